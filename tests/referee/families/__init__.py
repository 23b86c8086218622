"""The families of draws. A new feature adds a module, and names it here."""

from tests.referee.families import (
    agreement,
    answers,
    binding,
    bodies,
    few_beads,
    free_bodies,
    ideal_box,
    ideal_closed,
    ideal_gel,
    neutral_dimer,
    shapes,
    slope,
    sticky,
    walls,
)

FAMILIES = {
    module.__name__.rpartition(".")[2].replace("_", "-"): module
    for module in (
        ideal_box,
        ideal_closed,
        ideal_gel,
        few_beads,
        neutral_dimer,
        slope,
        agreement,
        shapes,
        sticky,
        bodies,
        binding,
        answers,
        walls,
        free_bodies,
    )
}
