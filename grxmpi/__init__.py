"""Grand-reaction Monte Carlo for weak polyelectrolytes.

The names in `__all__` are the public Python API. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING

from grxmpi.errors import InputError

__version__ = "0.2.0"
__all__ = [
    "Curve",
    "InputError",
    "Profile",
    "Result",
    "Results",
    "Sweep",
    "__version__",
    "load_results",
    "load_sweep",
]

if TYPE_CHECKING:
    from grxmpi.api.results import Curve, Profile, Result, Results, load_results
    from grxmpi.api.sweeps import Sweep, load_sweep
else:
    # Loaded on first use: the command line must limit NumPy's threads before NumPy is imported.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'grxmpi' has no attribute '{name}'")
        home = "sweeps" if name in ("Sweep", "load_sweep") else "results"
        return getattr(importlib.import_module(f"grxmpi.api.{home}"), name)

    def __dir__() -> list[str]:
        return sorted(__all__)
