"""The pH of a constant-pH box.

Its reactions leave out the neutralising ion's number but not its energy, so their pH counts the concentration
of H+. That of the activity is higher by −log10 γ, where γ is the mean of Na+ and Cl- in the box, as in a
reservoir. The `activity` scale puts that γ into the reactions' constants.
"""

import math

import numpy as np

from grxmpi.analysis import insertions
from grxmpi.analysis.columns import Columns
from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.chemistry.reactions import CHLORIDE, SODIUM
from grxmpi.chemistry.species import LN10
from grxmpi.statistics.autocorrelation import long_run_variance

SHARP = 0.6
"""The error of ln γ over `run.precision`. An ionization shifts by at most a quarter of a shift in ln γ."""


def sharp(precision: float) -> float:
    """The error of ln γ at which the warm-up may end."""
    return SHARP * precision


def follows_activity(layout: Layout) -> bool:
    return bool(layout.system and layout.system.ph_scale == "activity" and has_gamma(layout))


def has_gamma(layout: Layout) -> bool:
    """Whether the concentration and activity scales of pH differ in this box."""
    return layout.constant_ph and not layout.implicit and layout.model.interactions == "full"


def davies_ln_gamma(layout: Layout) -> float:
    """ln γ of a monovalent ion by the Davies equation, which needs no simulation."""
    free = slice(layout.kinds.free)
    root = math.sqrt(
        min(
            layout.kinds.charges[free] ** 2 @ layout.ideal.numbers[free] / layout.molar / 2,
            theory.DAVIES_LIMIT,
        )
    )
    return -theory.debye_slope(layout.model.coupling, layout.model.molar) * (
        root / (1 + root) - theory.DAVIES_LINEAR * root**2
    )


def davies_shift(layout: Layout) -> float:
    """The activity's pH less the nominal one, by the Davies equation."""
    return -davies_ln_gamma(layout) / LN10


def ln_gamma(layout: Layout, columns: Columns, means: Floats) -> Floats:
    """The mean ln γ of Na+ and Cl- for each row of mean samples, from their test insertions."""
    factors = means[:, [columns.of_insertions[SODIUM], columns.of_insertions[CHLORIDE]]]
    shift = insertions.periodic_shift(layout, means[0])
    return np.asarray(-np.log(np.maximum(factors, 1e-300)).mean(axis=1) - shift)


def recent_ln_gamma(layout: Layout, columns: Columns, blocks: Floats) -> tuple[float, float]:
    """ln γ and its error, from the later half of some block means."""
    recent = blocks[len(blocks) // 2 :]
    factors = recent[:, list(columns.of_insertions.values())]
    relative = (factors / np.maximum(factors.mean(axis=0), 1e-300)).mean(axis=1, keepdims=True)
    error = math.sqrt(long_run_variance(relative)[0] / len(recent))
    return float(ln_gamma(layout, columns, recent.mean(axis=0)[None])[0]), error


def activity_ph(layout: Layout, measured: Floats, used: float = 0.0) -> Floats:
    """The pH on the activity scale of a box whose ln γ was `measured`, and whose reactions `used` another."""
    return layout.solution.ph + (used - measured) / LN10
