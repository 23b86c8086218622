"""Whether the bodies that are free have gone everywhere, and turned every way."""

import numpy as np

from grxmpi import flags
from grxmpi.analysis.point_results import PointResults
from grxmpi.flags import Note
from grxmpi.results.observables.mixing import Memory, by_sort

MOST_UNMIXED = 0.2
"""Of 16 places and orientations, the worst passes this by chance with fewer than some 20 samples."""
LEAST_CROSSING, LEAST_TURNING = 0.005, 0.05
"""Between walls: the least variance of the half of the gap that a body is in, and of the z of its axes.
A body that feels no wall has 1/4 and 1/3."""


def notes(results: PointResults, more: str) -> list[Note]:
    box, found = results.boxes["system"], []
    if Memory.name not in box.columns:
        return []
    variances = np.diag(box.pool.moments.covariance)[box.columns[Memory.name]]
    for name, own in by_sort(box.layout, variances).items():
        if box.layout.cell.walled and (own[:, 4].min() < LEAST_CROSSING or own[:, 5:].min() < LEAST_TURNING):
            cause = "has hardly left one wall, or turned over on it, so the results are those of that pose"
        elif results.at("system", Memory.name, name)[0] > MOST_UNMIXED:
            cause = "has kept its place or its orientation for much of the run, as in a cluster that lasts"
        else:
            continue
        text = f"Not converged: a copy of {name} {cause}. {more} More salt or less stickiness may free it."
        found.append(Note((flags.NOT_CONVERGED, flags.UNMIXED), text))
    return found
