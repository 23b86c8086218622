"""The pH at which a polymer, body or molecule has no net charge."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.results.answer import Answer, Found, Line, tabulated
from grxmpi.results.independent_sites import GRID, Sites, charges_at, ph_for
from grxmpi.statistics.shift_prior import Titration


class IsoelectricPoint(Answer):
    name, label, rank = "isoelectric_point", "isoelectric point", 1

    def along(self, line: Line) -> Iterator[tuple[str, Found]]:
        for side, name, sites, _ in line.carriers:
            yield name, _isoelectric(line, f"results/{side}", name, sites)


def _isoelectric(line: Line, side: str, name: str, sites: Sites) -> Found:
    if not math.isfinite(intrinsic := float(ph_for(sites, np.zeros(1))[0])):
        return Found(message="Its charge cannot change sign.")
    mean, error = line.result(f"{side}/charge/{name}")
    low, middle, high = (ph_for(sites, one) - intrinsic for one in (mean + error, mean, mean - error))
    titration = Titration(
        intrinsic, line.ln_strength, line.implicit_salt, species_shift=_species_shift(line, side, sites)
    )
    return line.crossing(middle, low, high, titration)


def _species_shift(line: Line, side: str, sites: Sites) -> Callable[[Floats], Floats]:
    """The rms shift of these species against pH. Each counts by its capacitance."""
    squares, capacitance = np.zeros(len(line.ph)), np.full(len(line.ph), 1e-300)
    for species, number in sites:
        if species.pka:
            alone = ((species, 1),)
            ph = ph_for(alone, line.result(f"{side}/charge/{species.name}")[0])
            seen = np.isfinite(ph)
            below, above = (np.interp(ph[seen] + step, GRID, charges_at(alone)) for step in (-0.1, 0.1))
            squares[seen] += number * (below - above) * (ph - line.ph)[seen] ** 2
            capacitance[seen] += number * (below - above)
    return tabulated(line.ph, np.sqrt(squares / capacitance))
