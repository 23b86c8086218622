"""A run's warnings. Where its release did not store them, they are found anew from its settings."""

import json
from pathlib import Path
from typing import Any

from grxmpi.errors import InputError
from grxmpi.storage.warnings import PATH, point_warnings, sweep_warnings


class Warnings:
    """What a results file says of its run's warnings. It outlives the open file."""

    def __init__(self, file: Any) -> None:
        self._of_sweep, self._of_points = sweep_warnings(file), point_warnings(file)
        self._settings = None if PATH in file else json.loads(file["input/settings"][()])

    def lines(self) -> list[str]:
        """Those about the sweep, and then those about its points."""
        if self._settings is None:
            return self._of_sweep + self._of_points
        from grxmpi.preview.cautions import cautions  # only such a file needs the parser and the kernels
        from grxmpi.sweep.load import from_settings

        try:
            return cautions(from_settings(self._settings, Path("results"))) + self._of_points
        except InputError as error:
            refusal = " ".join(line.partition(": ")[2] for line in str(error).splitlines())
            return [*self._of_sweep, f"this release would refuse the sweep: {refusal}", *self._of_points]
