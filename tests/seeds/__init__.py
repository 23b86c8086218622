"""Shifts the seeds of this process, and of each process that it starts, by GRXMPI_TEST_SEED."""

import os
from pathlib import Path

from tests.seeds import seed_shift

SITE = Path(__file__).parent
"""A process has the shift if this folder is on its PYTHONPATH."""


def shift_seeds() -> None:
    seed_shift.install()
    inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, dict.fromkeys([str(SITE), *inherited])))
