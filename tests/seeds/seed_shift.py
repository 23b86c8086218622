"""GRXMPI_TEST_SEED=N gives every seeded generator another stream. Unset or 0, it changes nothing.

The shift enters where a generator is made from its seed. So it reaches the kernels' streams, the tests' own
generators, Hypothesis and the referee's draws alike, while `run.seed` and the keys in old files stay as they
are. NumPy is not imported here, since some tests check what a command imports.
"""

import importlib.abc
import importlib.machinery
import os
import random
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

VARIABLE = "GRXMPI_TEST_SEED"
NUMPY_MAKERS = ("default_rng", "SFC64")
"""What the product and the tests make their generators with. test_shift.py checks that there is no other."""


def install() -> None:
    text = os.environ.get(VARIABLE) or "0"
    if not text.isdecimal():
        raise SystemExit(f"{VARIABLE} is {text!r}. Set it to a whole number, such as 1.")
    if not (shift := int(text)) or hasattr(random.Random, "shifted_by"):
        return
    _shift_python(shift)
    if "numpy.random" in sys.modules:
        _shift_numpy(sys.modules["numpy.random"], shift)
    else:
        sys.meta_path.insert(0, _WhenNumpyLoads(shift))


def _shift_python(shift: int) -> None:
    unshifted = random.Random.seed

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        unshifted(self, None if a is None else f"{a!r} shifted by {shift}", version)

    random.Random.seed, random.Random.shifted_by = seed, shift


def _shift_numpy(module: ModuleType, shift: int) -> None:
    def shifted(make: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def make_shifted(seed: Any = None) -> Any:
            if seed is None or isinstance(seed, module.Generator | module.BitGenerator | module.SeedSequence):
                return make(seed)
            return make(module.SeedSequence(seed, spawn_key=[shift]))

        return make_shifted

    for name in NUMPY_MAKERS:
        setattr(module, name, shifted(getattr(module, name)))


class _WhenNumpyLoads(importlib.abc.MetaPathFinder):
    def __init__(self, shift: int) -> None:
        self.shift = shift

    def find_spec(self, name: str, path: Any, target: Any = None) -> importlib.machinery.ModuleSpec | None:
        if name != "numpy.random":
            return None
        spec = importlib.machinery.PathFinder.find_spec(name, path)
        load = spec.loader.exec_module

        def load_and_shift(module: ModuleType) -> None:
            load(module)
            _shift_numpy(module, self.shift)

        spec.loader.exec_module = load_and_shift
        return spec
