"""What a titration curve may do between its points.

On the scale of log odds, independent sites lie on the line pH − pKa, and interactions shift them from it.
Each neighbour that titrates adds a step of the Henderson–Hasselbalch shape to that shift, and the ionic
strength scales it. So the shift is taken as a sum of such steps at random places, plus a multiple of ln I.

The constants marked as fitted maximise the likelihood of the gaps to the true curves, on grids with steps of
1 to 2.5. docs/titration.md names the systems, and has the figures for those that were held out.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats

BEND_PER_TILT = 0.65
"""Fitted: the size of the steps, over the shift's slope against pH."""
BEND_PER_SHIFT = 0.07
"""Fitted to pKa values: the size of the steps, over the shift itself. It covers steps whose slopes cancel."""
BEND_PER_NET_SHIFT = 0.3
"""The same, fitted to isoelectric points. Their shift is the remainder of the acids' and the bases'."""
SCREENING = 0.32
"""Fitted: the share of a shift that implicit salt removes for each unit of ln I."""
SCREENING_SPREAD = 0.3
"""Fitted: its standard deviation. The slope that it leaves in doubt also counts towards the steps."""
MEAN_FIELD_POWER = 5
"""Fitted: `Titration.alike` to this power tells how far the steps are as wide as the curve itself."""
FLATTEST = 0.1
"""The least slope from which the steps take their width."""
SHARP = 0.1
"""Points whose errors are well below this count alike in the shift's size and slope."""
SIZES = 2.0 ** np.arange(-1, 4)
"""The steps may be so many times their estimate. The points decide, from the odds in `LN_PRIORS`."""
LN_PRIORS = -4 * np.abs(np.log(SIZES))


class Titration(NamedTuple):
    """What is known of a curve beside its points."""

    intrinsic: float
    """The pH at which independent sites cross zero."""
    ln_strength: Callable[[Floats], Floats] = np.zeros_like
    """ln I at any pH."""
    implicit_salt: bool = False
    """Salt then only screens. Explicit ions also favour a lone charge, so more salt may shift either way."""
    alike: float = 0.0
    """The share of the titrating sites that are further sites of the same species."""
    species_shift: Callable[[Floats], Floats] | None = None
    """For a net charge: the rms shift of the species that titrate at a point's pH."""


def prior(
    titration: Titration, x: Floats, y: Floats, errors: Floats, places: Floats, near: float
) -> tuple[Floats, Floats]:
    """The mean and the covariances over `x` and then `places`, apart from a free line.

    The curve crosses zero `near` that pH, and `places` span the points about it. There is a covariance for
    each of `SIZES`. All of them vanish with the shift, so an ideal system keeps the error of a fitted line.
    """
    n, ph, shift = len(x), np.concatenate([x, places, [near]]), near - titration.intrinsic
    ln_strength = titration.ln_strength(ph)
    salted, ph = shift * (ln_strength[:-1] - ln_strength[-1]), ph[:-1]
    mean = SCREENING * titration.implicit_salt * salted
    doubt = salted * math.hypot(SCREENING_SPREAD, 0 if titration.implicit_salt else SCREENING)

    shifts, weights = x - titration.intrinsic - y + mean[:n], 1 / (errors**2 + SHARP**2)
    weights /= weights.sum()
    ends, span = np.searchsorted(x, places[[0, -1]]), places[-1] - places[0]
    tilt = (shifts[ends[1]] - shifts[ends[0]]) / span
    # The slope across the crossing and that over all points count alike, each less what noise gives it.
    across = max(tilt**2 - errors[ends] @ errors[ends] / span**2, 0)
    scatter = weights @ ((shifts - weights @ shifts) ** 2 - (1 - weights) * errors**2)
    overall = max(scatter, 0) / (weights @ (x - weights @ x) ** 2)
    shift_squared, per_shift = shift**2 + weights @ shifts**2, BEND_PER_SHIFT
    if titration.species_shift:
        shift_squared += weights @ titration.species_shift(x) ** 2
        per_shift = BEND_PER_NET_SHIFT
    width = _width(1 - tilt, titration.alike)
    size_squared = (
        BEND_PER_TILT**2 * (across + overall) / 2 / _slope_kept(span / width)
        + per_shift**2 * shift_squared
        + ((doubt[-1] - doubt[n]) / span) ** 2
    )
    steps = size_squared * _of_steps(ph, width)
    return mean, SIZES[:, None, None] ** 2 * steps + doubt[:, None] * doubt


def _width(slope: float, alike: float) -> float:
    """Of the neighbours' steps, over that of a lone site.

    Many like sites all follow the curve itself. So do the sites of a curve that is steeper than a lone
    site's, since they must titrate together.
    """
    return float(max(slope, FLATTEST) ** -(1 if slope > 1 else alike**MEAN_FIELD_POWER))


def _slope_kept(span: float) -> float:
    """The mean square slope of random steps across this span, over that at a point."""
    reduced = max(span * math.log(10) / 2, 1e-3)
    return 3 * (reduced / math.tanh(reduced) - 1) / reduced**2


def _of_steps(ph: Floats, width: float) -> Floats:
    """The generalised covariance of logistic steps with independent heights, spread evenly over pH."""
    apart = np.abs(ph[:, None] - ph) + 1e-12
    return np.asarray(-apart / np.tanh(apart * math.log(10) / (2 * width)))
