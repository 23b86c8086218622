"""Where a noisy titration curve crosses zero, and how well that is known."""

import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.statistics import kriging, shift_prior

CLEAR = 3.0
"""The standard errors by which a point must differ from zero to lie clearly on one side."""
WIDEST_GAP = 2.5 + 1e-9
"""The farthest apart that the two points about a crossing may be, with room for rounding."""
NEIGHBOURS = 2
"""The further points that count on each side of those about a crossing."""
PLACES = 24
"""About how many intervals the curve is tabulated on."""
REACH = 2.0
"""The error comes from where a band of so many standard deviations holds zero, so a plateau widens it."""
BELOW, ABOVE, COARSE, SEVERAL = "below", "above", "coarse", "several"


class Crossing(NamedTuple):
    place: float = math.nan
    error: float = math.nan
    problem: str = ""
    """Without a place: whether it lies BELOW or ABOVE all points, they are too COARSE, or it has SEVERAL."""
    used: tuple[int, ...] = ()
    """The points that it rests on. If they are too coarse, the two about it."""


def crossing(x: Floats, y: Floats, errors: Floats, titration: shift_prior.Titration) -> Crossing:
    """`x` is the pH and ascends, and `y` is in log odds. A point with an infinite error tells only its side.

    The curve is kriged from the last point clearly below zero to the first clearly above. Its uncertainty
    there holds both the noise of the points and the bends that they cannot show.
    """
    if not np.any(y <= 0) or not np.any(y >= 0):
        return Crossing(problem=BELOW if np.any(y > 0) else ABOVE)
    first, last = _bracket(y, errors)
    if first > last:
        return Crossing(problem=SEVERAL)
    usable, errors = np.isfinite(errors) & np.isfinite(y), np.maximum(errors, 1e-7)
    inner = [i for i in range(first, last + 1) if usable[i]]
    coarse = Crossing(problem=COARSE, used=(first, last))
    if len(inner) < 2 or np.diff(x[first : last + 1]).max() > WIDEST_GAP or x[inner[0]] == x[inner[-1]]:
        return coarse
    used = [
        i
        for i in range(max(first - NEIGHBOURS, 0), min(last + NEIGHBOURS + 1, len(x)))
        if usable[i] and x[first] - WIDEST_GAP <= x[i] <= x[last] + WIDEST_GAP
    ]
    gaps = len(inner) - 1
    places = np.interp(np.linspace(0, gaps, gaps * max(PLACES // gaps, 1) + 1), range(gaps + 1), x[inner])
    near = float(np.interp(0, _rising(y[inner]), x[inner]))
    points, values, noise = x[used], y[used], errors[used]
    expected, covariances = shift_prior.prior(titration, points, values, noise, places, near)
    curve, spread = kriging.interpolate(
        points, values - expected[: len(used)], noise, places, covariances, shift_prior.LN_PRIORS
    )
    place, error = _root(places, curve + expected[len(used) :], spread)
    if not x[first] - CLEAR * error <= place <= x[last] + CLEAR * error:
        return coarse
    return Crossing(place, error, "", tuple(used))


def _bracket(y: Floats, errors: Floats) -> tuple[int, int]:
    """The last point that is clearly below zero, and the first clearly above; or the ends."""
    clear = np.abs(y) > CLEAR * np.where(np.isfinite(errors), errors, 0)
    return (
        max(np.flatnonzero(clear & (y < 0)).tolist(), default=0),
        min(np.flatnonzero(clear & (y > 0)).tolist(), default=len(y) - 1),
    )


def _rising(y: Floats) -> Floats:
    """The same values, with any dip levelled."""
    return np.asarray((np.maximum.accumulate(y) + np.minimum.accumulate(y[::-1])[::-1]) / 2)


def _root(x: Floats, y: Floats, spread: Floats) -> tuple[float, float]:
    """The zero of a tabulated curve, and its error. Beyond its ends the curve goes on at its mean slope."""
    rise, far = y[-1] - y[0], 1e6
    if not rise > 0:
        return math.nan, math.nan
    wide_x = np.concatenate([x[:1] - far * (x[-1] - x[0]), x, x[-1:] + far * (x[-1] - x[0])])
    low, place, high = (
        float(np.interp(0, np.concatenate([[band[0] - far * rise], band, [band[-1] + far * rise]]), wide_x))
        for band in (_rising(y + side * REACH * spread) for side in (1, 0, -1))
    )
    return place, math.hypot(place - low, high - place) / (REACH * math.sqrt(2))
