"""An accuracy bounds the rms error over configurations, which a single one may exceed."""

import numpy as np

MOST_DRAWS = 100


def rms_over_draws(error_of, scatter):
    """The rms of `error_of(0)`, `error_of(1)`, …, which are in units of their bound.

    It stops early only when the rms is below 1 by its standard error, given the `scatter` of one draw.
    So a case far from the bound costs one draw, and one that fails has had them all.
    """
    errors = []
    for draw in range(MOST_DRAWS):
        errors.append(error_of(draw))
        rms = np.sqrt(np.mean(np.square(errors)))
        if rms + scatter / np.sqrt(len(errors)) < 1:
            break
    return rms
