"""An answer that is missing gives its own reason, and the cure for that."""

from pathlib import Path

import numpy as np
import pytest

from grxmpi.analysis.curves import curves_of
from grxmpi.sweep.load import parse_sweep

SWEEP = """
species: {A: {type: acid, pKa: 6}}
reservoir: {pH: [3, 4.5, 5.5, 6.5, 7.5, 9], salt: 0.1 M}
system: {polymers: [{name: p, sequence: A}], box: 20 nm}
"""
STATUS = {"+": "done", ".": "pending", "r": "running", "x": "failed"}


@pytest.mark.parametrize(
    ("points", "place", "cure"),
    [
        ("..r+++", "below pH 6.5", "Carry on"),
        ("+++...", "above pH 5.5", "Carry on"),
        ("++..++", "between pH 4.5 and 7.5", "Carry on"),
        ("+.....", "more pH values", "Carry on"),
        ("xxx+++", "below pH 6.5", "have failed"),
    ],
)
def test_points_that_are_not_done_are_not_asked_for_again(points, place, cure):
    sweep, status = parse_sweep(SWEEP, Path("s.yaml")), np.array([STATUS[one] for one in points], object)
    charge = -1 / (1 + 10 ** (6 - np.array(sweep.axes[0].values)))
    columns = {
        "status": status,
        "flags": [""] * len(status),
        "results/system/charge/A/mean": np.where(status == "done", charge, np.nan),
        "results/system/charge/A/error": np.where(status == "done", 1e-5, np.nan),
    }
    (message,) = curves_of(sweep, columns)["apparent_pKa/A/message"]
    assert place in message and cure in message and "add" not in message
