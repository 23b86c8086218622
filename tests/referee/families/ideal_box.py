"""Ideal grand-reaction boxes, against the exact sum over all neutral compositions."""

import math

from tests.referee.draw import (
    Check,
    Draw,
    any_bond,
    any_box,
    edge_for,
    effort,
    pick,
    polymer,
    site,
    state_name,
)
from tests.referee.truths import beads, ideal

SHARE = 6
FLAGGED_BIAS = 0.03
"""A box that differs from bulk by more than this share must be flagged."""


def draw(rng):
    ph = pick(rng, 2.5, 4, 5.5, 7, 7, 8, 10, 11.5)
    salt = pick(rng, 1e-4, 1e-3, 0.01, 0.01, 0.1)
    species, solutes, molecules = {}, {}, {}
    mixture = pick(
        rng, "salt", "salt", "multivalent", "trace", "weak", "weak", "divalent", "molecule", "water"
    )
    if mixture in ("multivalent", "trace"):
        species["M"] = {"charge": pick(rng, 2, 2, -2, 3, -3)}
        solutes["M"] = salt * (pick(rng, 0.05, 0.5) if mixture == "multivalent" else pick(rng, 1e-7, 1e-3))
    elif mixture == "weak":
        species["W"], solutes["W"] = site(rng, ph), salt * pick(rng, 1e-3, 0.3, 1)
    elif mixture == "divalent":
        species |= {"M": {"charge": 2}, "X": {"charge": -2}}
        solutes = pick(rng, {"M": salt, "X": salt}, {"M": salt, "X": salt}, {"M": salt}, {"X": salt})
    elif mixture == "molecule":
        species["W"], solutes["m"] = site(rng, ph, "acid", "base"), salt * pick(rng, 0.02, 0.1)
        molecules["m"] = ["W"] * pick(rng, 2, 3)
    ladders = {name: ideal.ladder(one, ph) for name, one in species.items()}
    ladders |= {name: ideal.joined([ladders[b] for b in own]) for name, own in molecules.items()}
    solutes = {name: float(f"{c:.6g}") for name, c in solutes.items()}
    if mixture in ("water", "divalent") or (mixture in ("multivalent", "weak") and rng.random() < 0.3):
        salt = 0
    solution = ideal.reservoir(ph, salt, {name: (c, ladders[name]) for name, c in solutes.items()})

    tiny = rng.random() < (0.6 if mixture == "divalent" else 0.22)
    highest = max(abs(z) for z in ideal.by_charge(solution))
    squares = pick(rng, 0.01, 0.5, 3, 20, 60) if tiny else pick(rng, 300, 600) * highest
    unit = pick(rng, ["A"], ["A"], ["A"], ["A", "N"], ["A", "B"], ["A", "S"], ["S"], ["S"])
    repeats, count = pick(rng, 1, 1, 2, 5, 11, 21), pick(rng, 1, 1, 3) if tiny else pick(rng, 1, 3, 5)
    bound = {"A": site(rng, ph), "B": site(rng, ph), "N": {"charge": 0}}
    bound["S"] = {"charge": pick(rng, -1, -1, 1, 3)}
    bound = {name: bound[name] for name in unit}
    length, bond = repeats * len(unit), any_bond(rng)
    edge = edge_for(squares, ideal.strength(solution), least=4)
    molar = ideal.MOLAR * edge**3
    box = ideal.Box(
        {z: c * molar for z, c in ideal.by_charge(solution).items()},
        {name: (count * repeats, ideal.ladder(one, ph)) for name, one in bound.items()},
    )
    weak = [name for name, one in bound.items() if "pKa" in one]
    sweep = {
        "species": species | bound,
        "reservoir": {"pH": ph, "salt": salt, "particles": pick(rng, 30, 100, 100)},
        "system": {"polymers": [polymer("p", count, unit, repeats)], "box": any_box(rng, edge, "nm", 2.5)},
        "model": {"interactions": "ideal", "bond": bond},
        "run": effort(rng, (0.01, 0.02, 0.03), (1000, 2000), ("auto", "mc", "mc", "langevin")),
    }
    if solutes:
        sweep["reservoir"]["solutes"] = solutes
    if molecules:
        sweep["molecules"] = {name: {"sequence": " ".join(own)} for name, own in molecules.items()}

    def total(name, partition):
        return sum(c * partition(z) for z, c in solution[name].items()) / sum(solution[name].values())

    def checks(run):
        for name in weak:
            share, variance = box.ionization(name)
            yield Check(run(f"system/ionization/{name}"), share, variance=variance)
        if not weak:
            charge = repeats * sum(one["charge"] for one in bound.values())
            yield Check(run("system/charge/p"), charge, constant=True)
        yield from _of_ions(run, box, solution, molar, molecules)
        for name in solutes:
            truth = total(name, box.partition)
            variance = min(truth * solutes[name] * molar, sum(box.number(z)[1] for z in solution[name]))
            yield Check(run(f"system/partition/{name}"), truth, variance=variance, echo=name not in molecules)
            yield Check(run(f"reservoir/solute_miss/{name}"), 0, doubt=1e-6, echo=True)
        if salt:
            yield Check(run("reservoir/salt_miss/total"), 0, doubt=1e-6, echo=True)
        if length > 1:
            gyration, ends = beads.ideal_sizes(length, bond)
            yield Check(run("system/radius_of_gyration/p"), gyration * ideal.SIGMA)
            yield Check(run("system/end_to_end/p"), ends * ideal.SIGMA, echo=True)

    biases = {f"ionization/{n}": box.ionization(n)[0] / box.bulk_ionization(n) - 1 for n in weak}
    biases |= {f"partition/{n}": total(n, box.partition) / total(n, box.bulk_partition) - 1 for n in solution}
    worst = max(biases, key=lambda name: abs(biases[name]))
    reason = f"{worst} differs from bulk by {biases[worst]:+.1%}" if abs(biases[worst]) > FLAGGED_BIAS else ""
    return Draw(f"{mixture}, {'tiny' if tiny else 'large'} box", [sweep], checks, reason)


def _of_ions(run, box, solution, molar, molecules):
    """States of one charge share one count, so the commonest of each charge stands for them."""
    points = {name: states for name, states in solution.items() if name not in molecules}
    totals = ideal.by_charge(points)
    # Neutrality fixes the count that varies most from all the others.
    fixed = max(totals, key=lambda z: z**2 * box.number(z)[1])
    for z, c in totals.items():
        name = max(points, key=lambda name, z=z: points[name].get(z, 0))
        state, truth = state_name(name, z, len(points[name]) > 1), box.partition(z)
        variance = min(box.number(z)[1], truth * c * molar)
        # A test insertion of a neutral particle into an ideal box has nothing to fluctuate.
        echo = z == fixed or (z == 0 and c * molar < 10)
        yield Check(run(f"system/partition/{state}"), truth, variance=variance, echo=echo)
        inside = truth * points[name][z]
        yield Check(run(f"system/concentration/{state}"), inside, variance=variance, echo=True)
    if min(box.number(1)[0], box.number(-1)[0]) > 1:
        potential = math.log(box.partition(-1) / box.partition(1)) / 2
        yield Check(run("system/donnan_potential/total"), potential, echo=True)
