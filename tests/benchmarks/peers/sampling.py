"""The timed loop that the LAMMPS and OpenMM jobs share."""

import time
from collections.abc import Callable

import numpy as np

LEAST_SAMPLES = 4
"""Fewer have no autocorrelation time."""


def collect(sample: Callable[[], dict], seconds: float) -> dict:
    """Call `sample` until `seconds` of CPU time are spent, and gather each of its values in a series."""
    rows = []
    began = time.process_time()
    while len(rows) < LEAST_SAMPLES or time.process_time() - began < seconds:
        rows.append(sample())
    cpu_seconds = time.process_time() - began
    series = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return {
        "cpu_seconds": cpu_seconds,
        "seconds_per_sample": cpu_seconds / len(rows),
        "means": {name: values.mean() for name, values in series.items() if values.ndim == 1},
        "series": series,
    }


def timed(action: Callable[..., object], *arguments: object) -> float:
    """The CPU seconds that a call takes."""
    began = time.process_time()
    action(*arguments)
    return time.process_time() - began


def discount(result: dict, seconds_per_sample: float) -> None:
    """Take off the time LAMMPS spends setting up for each sample, where one long run would not."""
    result["setup_seconds_per_sample"] = seconds_per_sample
    samples = result["cpu_seconds"] / result["seconds_per_sample"]
    result["seconds_per_sample"] -= seconds_per_sample
    result["cpu_seconds"] = samples * result["seconds_per_sample"]
