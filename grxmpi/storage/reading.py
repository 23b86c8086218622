"""Opens a results file, or says what else it is."""

import bisect
import contextlib
import errno
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py

from grxmpi import flags
from grxmpi.errors import InputError
from grxmpi.storage.packing import is_whole

FORMAT, FORMAT_VERSION = "grxmpi", 1
DAMAGE = (OSError, KeyError, ValueError, RuntimeError, TypeError, OverflowError)
"""The exceptions that h5py raises for a broken file."""
BATCH_BYTES = 1 << 20
"""Small states are read and written together, since each call to h5py costs as much as copying 200 kB."""


@dataclass(frozen=True)
class Checkpoint:
    settings: dict[str, Any] = field(default_factory=dict)
    states: dict[str, bytes] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    """The CPU time that each task has had."""
    vector_paths: tuple[str, ...] = ()
    """The vector paths of all the kernels that have had a part in the work."""


def index_checksum(settings: str, keys: list[str], seconds: list[float]) -> int:
    """The checksum of what a restart reads beside the states, which have their own."""
    return zlib.crc32(json.dumps([settings, keys, seconds]).encode())


def batches(ends: list[int]) -> Iterator[tuple[slice, slice]]:
    """Runs of the states that have these `ends`, each with its bytes. A large state is alone in its run."""
    first = 0
    while first < len(ends):
        start = ends[first - 1] if first else 0
        last = max(bisect.bisect_right(ends, start + BATCH_BYTES), first + 1)
        yield slice(first, last), slice(start, ends[last - 1])
        first = last


@contextlib.contextmanager
def open_results(path: Path) -> Iterator[Any]:
    """Takes no HDF5 lock, whatever the environment asks: a file is never changed once it has its name."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a results file, such as sweep.h5.")
        source = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    try:
        with source:
            if not h5py.is_hdf5(path):
                raise InputError(
                    f"{path} is not an HDF5 file, or its start is damaged. "
                    "Name a results file, such as sweep.h5."
                )
            with h5py.File(source, "r") as file:
                _check_format(file, path)
                yield file
    except BrokenPipeError:
        raise
    except DAMAGE as error:
        if getattr(error, "errno", None) == errno.ESTALE:  # NFS does not keep a replaced file for its readers
            raise InputError(f"{path} was replaced by a newer checkpoint just now. Try again.") from None
        raise InputError(f"{path} is damaged ({error}). Restore a copy of it.") from None


def _check_format(file: Any, path: Path) -> None:
    if "format" not in file.attrs or str(file.attrs["format"]) != FORMAT:
        raise InputError(f"{path} is an HDF5 file that grxmpi did not write. Check the path.")
    if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
        raise InputError(
            f"{path} has the newer format {version}, and this grxmpi reads up to {FORMAT_VERSION}. "
            "Upgrade grxmpi."
        )


def read_dataset(dataset: Any) -> Any:
    """Its values, with text decoded."""
    return dataset.asstr()[:] if h5py.check_string_dtype(dataset.dtype) else dataset[:]


class StatesInFile(Mapping[str, bytes]):
    """The packed states of an open file, each read only when it is asked for. A damaged one is missing."""

    def __init__(self, file: Any) -> None:
        self._data, ends = file["checkpoint/state"], file["checkpoint/end"][:].tolist()
        keys = [key.decode() for key in file["checkpoint/task"][:]]
        self._spans = dict(zip(keys, map(slice, [0, *ends], ends), strict=True))

    def __getitem__(self, key: str) -> bytes:
        if not is_whole(state := self._data[self._spans[key]].tobytes()):
            raise KeyError(key)
        return bytes(state)

    def __iter__(self) -> Iterator[str]:
        return iter(self._spans)

    def __len__(self) -> int:
        return len(self._spans)


def read_flags(file: Any) -> list[str]:
    """The flags of each point. In a file from before there were flags, they come from the messages."""
    if "flags" in file:
        return list(file["flags"].asstr()[:])
    return [flags.of_old_message(message) for message in file["message"].asstr()[:]]


def read_checkpoint(path: Path) -> Checkpoint:
    if not path.exists():
        return Checkpoint()
    try:
        with open_results(path) as file:
            return _checkpoint(file)
    except InputError as error:
        raise InputError(
            f"{error} It is left as it is: to run anyway, write elsewhere with --output, "
            "or set it aside with --fresh."
        ) from None


def _checkpoint(file: Any) -> Checkpoint:
    group, settings = file["checkpoint"], file["input/settings"][()].decode()
    keys, ends, data = [key.decode() for key in group["task"][:]], group["end"][:].tolist(), group["state"]
    seconds = group["seconds"][:].tolist()
    states = {}
    for batch, span in batches(ends):
        joined, own_ends = data[span], [end - span.start for end in ends[batch]]
        for key, start, end in zip(keys[batch], [0, *own_ends], own_ends, strict=False):
            states[key] = joined[start:end].tobytes()
    if group.attrs["checksum"] != index_checksum(settings, keys, seconds) or not all(
        map(is_whole, states.values())
    ):
        raise ValueError("its checkpoint fails a checksum")
    paths = tuple(filter(None, file.attrs["vector_path"].split(", "))) if states else ()
    return Checkpoint(json.loads(settings), states, dict(zip(keys, seconds, strict=True)), paths)
