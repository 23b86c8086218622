"""Which vector instructions the kernels use."""

import os

from grxmpi._kernels.vector.paths import available
from grxmpi.errors import InputError

VARIABLE = "GRXMPI_VECTOR"


def vector_path() -> str:
    """The fastest vector path that this CPU has, unless the environment names another."""
    usable: tuple[str, ...] = available()
    name = os.environ.get(VARIABLE, "").strip().lower() or usable[0]
    if name not in usable:
        raise InputError(
            f"{VARIABLE}={name}: this CPU has no such vector path. "
            f"Unset it, or choose from {', '.join(usable)}."
        )
    return name
