"""The pH at which half of a species' sites have lost a proton, and that at which one site has."""

from collections.abc import Iterator

import numpy as np

from grxmpi.arrays import Arrays
from grxmpi.chemistry.species import LN10, Species
from grxmpi.results.answer import Answer, Found, Line

PROFILE = "profiles/system/ionization/{}"


class ApparentPka(Answer):
    name, label, rank = "apparent_pKa", "apparent pKa", 2

    def along(self, line: Line) -> Iterator[tuple[str, Found | list[Found]]]:
        solutes = [one.species for one in line.point.reservoir.solution.solutes if not one.species.beads]
        sides = dict.fromkeys(solutes, "reservoir")
        if line.closed:
            sides = {one: "system" for one in solutes if one in line.point.species}
        for carrier in line.carriers[::-1]:
            sides |= dict.fromkeys(carrier.titrating, carrier.side)
        for species, side in sides.items():
            if species.pka:
                yield species.name, _of_species(line, f"results/{side}", species)


class SitePka(Answer):
    name, label, rank = "site_pKa", "pKa", 3

    def along(self, line: Line) -> Iterator[tuple[str, list[Found]]]:
        for _, name, _, titrating in line.carriers:
            if line.read(f"{PROFILE.format(name)}/mean") is not None:
                yield name, _of_sites(line, PROFILE.format(name), titrating)

    def labels(self, line: Line, of: str) -> Arrays:
        path, count = PROFILE.format(of), next(len(one.titrating) for one in line.carriers if one.name == of)
        sampled = line.points[np.argmax(np.isfinite(line.result(path)[0][:, 0]))]
        datasets = {label: line.read(f"{path}/{label}") for label in ("x", "site", "species")}
        return {label: rows[sampled][:count] for label, rows in datasets.items() if rows is not None}


def _of_species(line: Line, side: str, species: Species) -> Found | list[Found]:
    if len(species.pka) == 1:
        mean, error = line.result(f"{side}/charge/{species.name}")
        return line.half(species.charge - mean, error, species)
    steps = []
    for step, state in enumerate(species.states[1:]):
        mean, error = line.result(f"{side}/log_ratio/{state.name}")
        error = np.where(error >= 1 / LN10, np.inf, error)  # a state that was hardly ever seen
        steps.append(line.crossing(mean, mean - error, mean + error, line.titration(species, step)))
    return steps


def _of_sites(line: Line, path: str, titrating: list[Species]) -> list[Found]:
    (means, errors), found = line.result(path), []
    for species, mean, error in zip(titrating, means.T, errors.T, strict=False):
        if len(species.pka) == 1 and species.charge in (0, 1):
            found.append(line.half(1 - mean if species.charge else mean, error, species))
        else:
            found.append(Found(message="Only a site with one charged and one neutral state has a pKa."))
    return found
