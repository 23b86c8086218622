"""Where a noisy, rising curve crosses zero, and how well that is known."""

import math
from typing import NamedTuple

import numpy as np

from grxmpi.arrays import Floats

CLEAR = 3.0
"""The standard errors by which a point must differ from zero to lie clearly on one side."""
BENT = 2.5
"""The standard errors by which a cubic's crossing must differ from a line's to be taken in its place."""
WIDEST_GAP = 2.5
"""The farthest apart that the two points about a crossing may be."""
UNKNOWN_BEND = 0.5
"""The share of a correction for curvature that counts as its error."""
BELOW, ABOVE, COARSE, SEVERAL = "below", "above", "coarse", "several"


class Crossing(NamedTuple):
    place: float = math.nan
    error: float = math.nan
    problem: str = ""
    """Without a place: whether it lies BELOW or ABOVE all points, they are too COARSE, or it has SEVERAL."""
    used: tuple[int, ...] = ()
    """The points that it rests on. If they are too coarse, the two about it."""


def crossing(x: Floats, y: Floats, errors: Floats) -> Crossing:
    """`x` ascends, and `y` should rise about as fast. A point with an infinite error tells only its side.

    A weighted line runs through the points from the last clearly below zero to the first clearly above.
    A cubic through one more on each side shows whether the curve bends too much for that.
    """
    if not np.any(y <= 0) or not np.any(y >= 0):
        return Crossing(problem=BELOW if np.any(y > 0) else ABOVE)
    first, last = _bracket(y, errors)
    if first > last:
        return Crossing(problem=SEVERAL)
    usable, errors = np.isfinite(errors) & np.isfinite(y), np.maximum(errors, 1e-7)
    inner = [i for i in range(first, last + 1) if usable[i]]
    coarse = Crossing(problem=COARSE, used=(first, last))
    if len(inner) < 2 or np.diff(x[first : last + 1]).max() > WIDEST_GAP:
        return coarse
    place, weights = _root(x, y, errors, inner, 1, float(x[inner].mean()))
    if not x[first] - CLEAR * np.linalg.norm(weights) <= place <= x[last] + CLEAR * np.linalg.norm(weights):
        return coarse
    if len(inner) > 3:
        # The end points were picked for lying far from zero, which makes the line too steep.
        # So the points are picked again, by where that line lies.
        line = np.polyval(np.polyfit(x[inner], y[inner], 1, w=1 / errors[inner]), x)
        first, last = _bracket(np.where(usable, line, y), errors)
        inner = [i for i in range(first, last + 1) if usable[i]]
        if len(inner) < 2:
            return coarse
        place, weights = _root(x, y, errors, inner, 1, place)
    outer = [i for i in (first - 1, last + 1) if 0 <= i < len(x) and usable[i]]
    outer = [i for i in outer if min(abs(x[i] - x[first]), abs(x[i] - x[last])) <= WIDEST_GAP]
    used, bend = sorted(inner + outer), 0.0
    if len(used) > 2:
        curved, own = _root(x, y, errors, used, min(len(used) - 1, 3), place)
        if abs(curved - place) > BENT * np.linalg.norm(own - weights):
            place, weights, bend = curved, own, abs(curved - place)
    if len(inner) == 2:
        # A bend that the points do not show may be as large as the slope's departure from 1.
        # Points on both sides leave less room for one, the closer they are.
        (a, b), width = inner, float(np.ptp(x[inner]))
        excess = abs(y[b] - y[a] - width) - BENT * math.hypot(*errors[inner])
        room = 1 if len(outer) < 2 else (width / WIDEST_GAP) ** 2
        bend = max(bend, room * excess * abs(place - x[a]) * abs(x[b] - place) / width**2)
    error = math.hypot(float(np.linalg.norm(weights)), UNKNOWN_BEND * bend)
    return Crossing(place, error, "", tuple(used)) if math.isfinite(place + error) else coarse


def _bracket(y: Floats, errors: Floats) -> tuple[int, int]:
    """The last point that is clearly below zero, and the first clearly above; or the ends."""
    clear = np.abs(y) > CLEAR * np.where(np.isfinite(errors), errors, 0)
    return (
        max(np.flatnonzero(clear & (y < 0)).tolist(), default=0),
        min(np.flatnonzero(clear & (y > 0)).tolist(), default=len(y) - 1),
    )


def _root(
    x: Floats, y: Floats, errors: Floats, used: list[int], degree: int, near: float
) -> tuple[float, Floats]:
    """The root of a fitted polynomial nearest to `near`, and what each point's error adds to it."""
    solution = np.linalg.pinv(np.vander(x[used] - near, degree + 1) / errors[used, None])
    coefficients, weights = solution @ (y[used] / errors[used]), np.zeros(len(x))
    roots = [float(root.real) for root in np.roots(coefficients) if abs(root.imag) < 1e-9]
    root = min(roots, key=abs, default=math.nan)
    slope = float(np.polyval(np.polyder(coefficients), root))
    weights[used] = np.vander([root], degree + 1)[0] @ solution / (slope if slope > 0 else math.nan)
    return near + root, weights
