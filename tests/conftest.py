import os
import signal

import pytest

from grxmpi.box.vector_path import VARIABLE, vector_path
from grxmpi.preview import pilot
from tests.seeds import seed_shift, shift_seeds


def pytest_configure():
    shift_seeds()
    # `nohup` ignores SIGHUP, and a shell's background job ignores SIGINT. The runs that the tests start would
    # inherit that. A handler is not inherited, so one that does nothing shields only pytest itself.
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_terminal_summary(terminalreporter):
    """What it takes to meet the same random numbers again."""
    shift = os.environ.get(seed_shift.VARIABLE) or 0
    terminalreporter.write_line(f"{seed_shift.VARIABLE}={shift} {VARIABLE}={vector_path()}")


@pytest.fixture(autouse=True)
def no_pilot(monkeypatch):
    """`check` times nothing unless a test asks for it."""
    monkeypatch.setattr(pilot, "SECONDS", 0.0)
