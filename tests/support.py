"""What the tests of the physics share."""

from pathlib import Path

import h5py
import numpy as np
from scipy.stats import t as student

from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.cli import main
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.autocorrelation import long_run_variance
from grxmpi.sweep.load import parse_sweep

COMPARISONS, FAILING_RUNS = 2500, 1 / 100
"""The suite's comparisons within `SIGMAS` errors, and the share of its runs in which one may fail by chance.

That leaves as much again for the referee's slice and the bounds on scatter.
"""
SIGMAS = round(float(student.isf(FAILING_RUNS / COMPARISONS / 2, 100)), 1)
"""An error is itself an estimate, typically from about 100 independent samples. So this is Student's 4.9."""


def layout_of(text, *overrides):
    point = parse_sweep(text, Path("sweep.yaml"), overrides).points[0]
    return Layout(point.reservoir, point.system)


def sampler_of(text, *overrides, with_dynamics=False, pressure=0.0):
    """Filled, at the ideal activities."""
    layout = layout_of(text, *overrides)
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers)
    return Sampler(box, theory.ln_concentrations(layout.solution), with_dynamics, pressure)


def mean_and_error(series):
    series = np.reshape(series, (len(series), -1)).astype(float)
    return series.mean(axis=0).squeeze(), np.sqrt(long_run_variance(series) / len(series)).squeeze()


def assert_mean(series, expected, expected_error=0.0, sharper_than=np.inf):
    """`sharper_than` is the relative error that the series must beat for the test to mean something."""
    mean, error = mean_and_error(series)
    error = np.hypot(error, expected_error)
    assert np.all(error < sharper_than * np.abs(expected)), f"too noisy: {mean} ± {error}"
    assert np.all(np.abs(mean - expected) <= SIGMAS * error), f"{mean} ± {error}, expected {expected}"


def run(folder, text, *overrides):
    """Runs a sweep in this process, and returns every dataset by its path."""
    sweep = Path(folder, "sweep.yaml")
    sweep.write_text(text, encoding="utf-8")
    assert main([str(sweep), "--quiet", "--fresh", *(f"--set={override}" for override in overrides)]) == 0
    return datasets(sweep.with_suffix(".h5"))


def datasets(path):
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = item.asstr()[()] if h5py.check_string_dtype(item.dtype) else item[()]

    with h5py.File(path) as file:
        file.visititems(collect)
    return found
