"""Lays out the results file."""

import io
import itertools
import json
import platform
from collections.abc import Mapping, Sequence
from typing import Any

import h5py
import numpy as np

from grxmpi import __version__
from grxmpi.analysis.curves import curves_of
from grxmpi.arrays import Arrays
from grxmpi.model.point import Sweep
from grxmpi.storage.reading import FORMAT, FORMAT_VERSION, Checkpoint, index_checksum
from grxmpi.storage.warnings import write_warnings

HDF5_FORMAT = ("v108", "v108")
"""The oldest HDF5 format whose metadata have checksums."""


def results_image(
    sweep: Sweep,
    rows: Sequence[Arrays],
    units: Mapping[str, str],
    checkpoint: Checkpoint,
    attributes: Mapping[str, Any],
) -> memoryview:
    """The file's bytes. `rows` has each point's values by their path."""
    # HDF5 does not recover from a failed write, so it only ever writes to memory.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=HDF5_FORMAT) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, version=__version__, **attributes)
        file.attrs.update(
            vector_path=", ".join(checkpoint.vector_paths),
            python=platform.python_version(),
            numpy=np.__version__,
            h5py=h5py.__version__,
            hdf5=h5py.version.hdf5_version,
        )
        settings = json.dumps(sweep.settings, ensure_ascii=False)
        file["input/text"] = sweep.text.replace("\0", "")
        file["input/settings"] = settings
        write_warnings(file, sweep.warnings)
        points = file.create_group("points", track_order=True)
        for axis in sweep.axes:
            points.create_dataset(
                axis.key, data=np.array(axis.values, float if axis.units else h5py.string_dtype())
            ).attrs["units"] = axis.units
        columns = _columns(rows)
        for name, column in columns.items():
            file[name] = column
        curves = file.create_group("curves")
        curves.create_group("points", track_order=True)
        for name, column in curves_of(sweep, columns).items():
            curves[name] = column.astype(h5py.string_dtype()) if column.dtype == object else column
        for axis in sweep.axes:
            if axis.key in curves["points"]:
                curves["points"][axis.key].attrs["units"] = axis.units
        for name, unit in units.items():
            file[name].attrs["units"] = unit
        _write_checkpoint(file.create_group("checkpoint"), checkpoint, settings)
    return image.getbuffer()


def _columns(rows: Sequence[Arrays]) -> Arrays:
    """A row that is missing or shorter than another is filled with NaN, 0 or empty text."""
    lengths: dict[str, int] = {}
    for row in rows:
        for name, value in row.items():
            if isinstance(value, np.ndarray) and value.ndim:
                lengths[name] = max(lengths.get(name, 0), len(value))
    columns: Arrays = {}
    for i, row in enumerate(rows):
        for name, value in row.items():
            if name not in columns:
                shape = (len(rows), lengths[name]) if name in lengths else len(rows)
                if isinstance(value, str) or np.result_type(value) == np.dtype(object):
                    columns[name] = np.full(shape, "", h5py.string_dtype())
                elif isinstance(value, int):
                    columns[name] = np.zeros(shape, np.int64)
                else:
                    columns[name] = np.full(shape, np.nan, np.result_type(value))
            columns[name][(i, slice(len(value))) if name in lengths else i] = value
    return columns


def _write_checkpoint(group: Any, checkpoint: Checkpoint, settings: str) -> None:
    keys = sorted(checkpoint.states)
    ends = list(itertools.accumulate(len(checkpoint.states[key]) for key in keys))
    seconds = [float(checkpoint.seconds[key]) for key in keys]
    group.attrs["checksum"] = index_checksum(settings, keys, seconds)
    group["task"] = np.array(keys, np.bytes_)
    group["end"] = np.array(ends, np.int64)
    group["seconds"] = np.array(seconds, float)
    data = group.create_dataset("state", (ends[-1] if ends else 0,), np.uint8)
    for key, start, end in zip(keys, [0, *ends], ends, strict=False):
        data[start:end] = np.frombuffer(checkpoint.states[key], np.uint8)
