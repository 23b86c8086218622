"""Python imports this at its start, in each process that a test starts: conftest.py puts it on PYTHONPATH."""

import seed_shift

seed_shift.install()
