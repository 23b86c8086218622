"""Keeps Python's garbage collector away from the libraries, which last as long as the process."""

import atexit
import contextlib
import gc
import sys
from collections.abc import Iterator


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """For the imports of a command. Searching their objects for cycles would cost a quarter as much again."""
    modules, collecting = len(sys.modules), gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
            atexit.register(gc.freeze)  # the search at exit would only free what the system takes back anyway
        if collecting:
            gc.enable()
