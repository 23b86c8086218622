"""A sweep that is built, changed and run from Python."""

import copy
import dataclasses
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from grxmpi.api.recall import saved_settings
from grxmpi.errors import STOPPED, InputError
from grxmpi.model import point
from grxmpi.sweep import limits, load
from grxmpi.sweep.named_files import read_by_earlier_rules
from grxmpi.sweep.syntax.text import read_text

if TYPE_CHECKING:
    from grxmpi.api.results import Results


class Sweep:
    """A valid sweep. It never changes: `with_changes` makes another."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        """`settings` has the keys of a sweep file. Raises InputError with all that is wrong."""
        self._read(_as_json(settings, indent=1), None, ())

    def _read(self, text: str, path: Path | None, overrides: Sequence[str]) -> "Sweep":
        self._path, self._overrides = path, overrides
        try:
            self._sweep = load.parse_sweep(
                text, path or Path("sweep"), overrides, limits.SETTINGS_BYTES, saved_settings
            )
        except InputError as error:  # without a file or a command line, only the key says where
            places = r"(?m)^--set: " if path else r"(?m)^(--set|sweep(:\d+)?): "
            raise InputError(re.sub(places, "", str(error))) from None
        return self

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of every setting, with the defaults filled in. Saved as JSON, it is a sweep file."""
        return copy.deepcopy(self._sweep.settings)

    def with_changes(self, changes: Mapping[str, Any]) -> "Sweep":
        """As `--set` does: `{"reservoir.salt": "10 mM"}`. None removes a key."""
        overrides = [f"{key}={_as_json(value)}" for key, value in changes.items()]
        # On the settings, so that this may undo an earlier change, such as run.cycles with run.precision.
        text = _as_json(self._sweep.settings, indent=1) if self._overrides else self._sweep.text
        return copy.copy(self)._read(text, self._path, overrides)

    def describe(self) -> str:
        """What `grxmpi check --pilot 0` prints."""
        from grxmpi.preview.cautions import cautions
        from grxmpi.preview.outline import outline

        return "\n".join(
            [outline(self._sweep, pilot_seconds=0), *(f"warning: {line}" for line in cautions(self._sweep))]
        )

    def run(
        self, output: str | os.PathLike[str] | None = None, *, fresh: bool = False, quiet: bool = False
    ) -> "Results":
        """Runs into the file `output`, or carries on from it, and returns what that file then holds.

        Under mpirun every rank must call this, and each gets the same results or the same InputError.
        An interrupt saves a checkpoint before it raises KeyboardInterrupt.
        """
        from grxmpi.parallel.outcome import from_first_rank
        from grxmpi.parallel.request import Request, digest_of
        from grxmpi.parallel.stopping import Stop
        from grxmpi.run.entry import run_sweep

        sweep = self._for_run(self._sweep.output if output is None else Path(output), fresh)
        settings = json.dumps(sweep.settings | {"output": None}, sort_keys=True)
        request = Request(f"run({sweep.output.name!r})", digest_of(settings.encode()))
        stop, refusal = Stop(), None
        try:
            with stop.on_signals():
                run_sweep(lambda: _announced(sweep), stop, fresh, quiet, request)
        except InputError as error:
            refusal = error

        def outcome() -> "Results":
            from grxmpi.api.results import load_results

            if refusal:
                raise refusal
            if stop.asked:
                raise KeyboardInterrupt if stop.asked == "SIGINT" else SystemExit(STOPPED)
            return load_results(sweep.output)

        return from_first_rank(outcome)

    def _for_run(self, output: Path, fresh: bool) -> point.Sweep:
        """Which beads a structure file gives depends on the results file that the run carries on from."""
        sweep, elsewhere = self._sweep, output != self._sweep.output
        if (sweep.outdated and (fresh or elsewhere)) or (
            elsewhere and not fresh and read_by_earlier_rules(saved_settings(output))
        ):
            path, most = self._path or Path("sweep"), limits.SETTINGS_BYTES
            sweep = load.parse_sweep(
                sweep.text, path, self._overrides, most, lambda _: saved_settings(output), fresh
            )
        return dataclasses.replace(sweep, output=output)

    def __repr__(self) -> str:
        axes = ", ".join(axis.key for axis in self._sweep.axes)
        return f"<grxmpi.Sweep of {len(self._sweep.points)} point(s) over {axes}>"


def load_sweep(path: str | os.PathLike[str]) -> Sweep:
    """Reads a sweep file. Raises InputError with all that is wrong."""
    return Sweep.__new__(Sweep)._read(read_text(Path(path)), Path(path), ())


def _announced(sweep: point.Sweep) -> point.Sweep:
    from grxmpi.preview.cautions import announced  # only on rank 0, and once MPI has loaded

    return announced(sweep)


def _as_json(value: Any, indent: int | None = None) -> str:
    try:
        return json.dumps(value, indent=indent, ensure_ascii=False, default=_plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{error}; use text such as '10 mM', numbers, lists, arrays and dicts") from None


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "units") or hasattr(value, "unit"):  # as a bare number it would be misread
        raise TypeError(f"the units of a {type(value).__name__} cannot be read")
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range):
        return list(value[: limits.POINTS + 1])
    raise TypeError(f"a {type(value).__name__} cannot be a setting")
