"""Lays out the results file."""

import functools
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
from grxmpi.storage.reading import FORMAT, FORMAT_VERSION, Checkpoint, batches, index_checksum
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
        _write_datasets(file, columns)
        curves = file.create_group("curves")
        curves.create_group("points", track_order=True)
        _write_datasets(curves, curves_of(sweep, columns))
        for axis in sweep.axes:
            if axis.key in curves["points"]:
                curves["points"][axis.key].attrs["units"] = axis.units
        _write_units(file, units)
        _write_checkpoint(file.create_group("checkpoint"), checkpoint, settings)
    return image.getbuffer()


def _write_datasets(group: Any, columns: Arrays) -> None:
    """As `group[name] = column`, which takes four times as long for a short column. Objects are text."""
    links, plain = h5py.h5p.create(h5py.h5p.LINK_CREATE), h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    links.set_create_intermediate_group(True)
    links.set_char_encoding(h5py.h5t.CSET_UTF8)
    plain.set_obj_track_times(False)
    space_of, parent = functools.cache(h5py.h5s.create_simple), group.id
    type_of = functools.cache(lambda dtype: h5py.h5t.py_create(dtype, logical=True))
    for name, column in columns.items():
        is_text = column.dtype == object
        column = np.ascontiguousarray(column.astype(h5py.string_dtype()) if is_text else column)
        stored = type_of(column.dtype)
        dataset = h5py.h5d.create(parent, name.encode(), stored, space_of(column.shape), plain, links)
        dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, column, None if is_text else stored)


def _write_units(file: Any, units: Mapping[str, str]) -> None:
    """As `file[name].attrs["units"] = unit`."""
    text, scalar = h5py.string_dtype(), h5py.h5s.create(h5py.h5s.SCALAR)
    stored, in_memory = h5py.h5t.py_create(text, logical=True), h5py.h5t.py_create(text)
    for name, unit in units.items():
        attribute = h5py.h5a.create(file.id, b"units", stored, scalar, obj_name=name.encode())
        attribute.write(np.array(unit, text), in_memory)
        attribute.close()


def _columns(rows: Sequence[Arrays]) -> Arrays:
    """A row that is missing or shorter than another is filled with NaN, 0 or empty text."""
    names: Arrays = {}
    for row in rows:
        names |= row
    return {name: _column([row.get(name) for row in rows]) for name in names}


def _column(values: list[Any]) -> Any:
    """A missing value is None."""
    first = next(value for value in values if value is not None)
    blank: Any = np.nan
    if isinstance(first, str) or (dtype := np.result_type(first)) == np.dtype(object):
        blank, dtype = "", h5py.string_dtype()
    elif isinstance(first, int):
        blank, dtype = 0, np.dtype(np.int64)
    if not np.ndim(first):
        return np.array([blank if value is None else value for value in values], dtype)
    column = np.full((len(values), max(len(value) for value in values if value is not None)), blank, dtype)
    for i, value in enumerate(values):
        if value is not None:
            column[i, : len(value)] = value
    return column


def _write_checkpoint(group: Any, checkpoint: Checkpoint, settings: str) -> None:
    keys = sorted(checkpoint.states)
    ends = list(itertools.accumulate(len(checkpoint.states[key]) for key in keys))
    seconds = [float(checkpoint.seconds[key]) for key in keys]
    group.attrs["checksum"] = index_checksum(settings, keys, seconds)
    group["task"] = np.array(keys, np.bytes_)
    group["end"] = np.array(ends, np.int64)
    group["seconds"] = np.array(seconds, float)
    data = group.create_dataset("state", (ends[-1] if ends else 0,), np.uint8)
    for batch, span in batches(ends):
        data[span] = np.frombuffer(b"".join([checkpoint.states[key] for key in keys[batch]]), np.uint8)
