"""The pH of a box whose reactions count the concentration of H+, as those at constant pH do.

That of the activity is higher by −log10 γ, where γ is the mean of the ensemble's `ph_ions` in the box, as in
a reservoir. The `activity` scale puts that γ into the reactions' constants.
"""

import math

import numpy as np

from grxmpi.analysis import insertions
from grxmpi.analysis.columns import Columns
from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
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
    return bool(layout.ensemble.ph_ions) and insertions.meets_energy(layout)


def is_shifted(layout: Layout) -> bool:
    """Whether the box is at another pH on the activity's scale than the one that was asked for."""
    return has_gamma(layout) and not follows_activity(layout)


def davies_ln_gamma(layout: Layout) -> float:
    return layout.ensemble.ln_gamma_by_theory(layout.ideal.numbers, layout.model)


def ln_gamma(layout: Layout, columns: Columns, means: Floats) -> Floats:
    """The mean ln γ of those ions for each row of mean samples, from their test insertions."""
    factors = means[:, [columns.of_insertions[ion] for ion in layout.ensemble.ph_ions]]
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
