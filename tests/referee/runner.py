"""Makes one draw, runs it through the public interface, and returns its record."""

import contextlib
import io
import itertools
import json
import math
import signal
import tempfile
import threading
import time
import zlib
from pathlib import Path

import numpy as np

import grxmpi
from grxmpi.analysis.convergence import PATIENCE
from grxmpi.sweep.load import parse_sweep
from tests.cluster import virtual
from tests.referee.draw import Measured
from tests.referee.families import FAMILIES
from tests.support import datasets

CPU_LIMIT = 12 * PATIENCE
"""Seconds for one draw. Each of three replicas may wait its `PATIENCE` for a rare state,
and a tiny box takes up to four times its counted seconds."""
RANKS = 12
"""Virtual ones, for a sweep with `replicas: auto`."""


class OutOfTime(BaseException):
    """It is no Exception, so that grxmpi does not take it for a failed point."""


class Run:
    """The results file of one sweep. Calling it with a result's name gives a `Measured`."""

    def __init__(self, found):
        self._found = found
        self.messages = [str(message) for message in found["message"]]
        stand_ins = ["message" if message else "" for message in self.messages]
        words = [str(words) for words in found.get("flags", stand_ins)]
        self.flags = {flag for joined in words for flag in joined.split(",") if flag}
        self.replicas, self.faults = int(max(found.get("progress/replicas", [1]))), []
        for status, flags, message in zip(found["status"], words, self.messages, strict=True):
            if status != "done":
                self.faults.append(f"a point is {status}: {message}")
            elif flags and not message:
                self.faults.append(f"a point has the flags {flags} and no message")

    def __call__(self, name, point=0):
        def read(path):
            return float(self._found[f"results/{path}"][point])

        mean, error, cycles = read(f"{name}/mean"), read(f"{name}/error"), read("system/energy/total/count")
        sampled = f"results/{name}/tau" in self._found
        spread = (read(f"{name}/variance"), read(f"{name}/tau")) if sampled else ()
        return Measured(name, mean, error, cycles, *spread)

    def answer(self, name, line=0, site=None):
        """One under `curves/`. A `line` is a value of the other axes; `site` also counts a species' steps."""
        where = (line,) if site is None else (line, site)
        mean, error = (float(self._found[f"curves/{name}/{part}"][where]) for part in ("mean", "error"))
        cycles = float(min(self._found["results/system/energy/total/count"]))
        return Measured(f"{name}{list(where)}", mean, error, cycles)


def schedule(draws, families=()):
    """The family and the number of each draw. The families take turns, each as often as its share."""
    turns = sorted(
        ((turn + 0.5) / FAMILIES[name].SHARE, name)
        for name in dict.fromkeys(families or FAMILIES)
        for turn in range(FAMILIES[name].SHARE)
    )
    counters = {name: itertools.count() for name in FAMILIES}
    return [(name, next(counters[name])) for _, name in itertools.islice(itertools.cycle(turns), draws)]


def make(seed, family, number):
    """A draw depends on these three alone, so a new family changes no other's draws."""
    return FAMILIES[family].draw(np.random.default_rng([seed, zlib.crc32(family.encode()), number]))


def run_sweep(settings):
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        path = Path(folder, "sweep.h5")
        if settings.get("run", {}).get("replicas") == "auto":
            virtual.run(parse_sweep(json.dumps(settings), path.with_suffix(".yaml")), RANKS)
        else:
            grxmpi.Sweep(settings).run(path, quiet=True)
        return Run(datasets(path))


@contextlib.contextmanager
def cpu_limit(seconds):
    def stop(*_):
        raise OutOfTime

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def judge(draw, limit=CPU_LIMIT):
    record = {"label": draw.label, "flags": [], "messages": [], "faults": [], "checks": []}
    started = time.process_time()
    try:
        with cpu_limit(limit):
            runs = [run_sweep(sweep) for sweep in draw.sweeps]
        record["flags"] = sorted({flag for run in runs for flag in run.flags})
        record["messages"] = [message for run in runs for message in run.messages if message]
        record["forked"] = any(
            run.replicas > 1 and sweep.get("run", {}).get("replicas") == "auto"
            for run, sweep in zip(runs, draw.sweeps, strict=True)
        )
        record["faults"] = [fault for run in runs for fault in run.faults]
        if not record["faults"]:
            record["checks"] = [_row(check) for check in draw.checks(*runs)]
            if draw.needs_flag and not record["flags"]:
                record["faults"].append(f"no flag, though {draw.needs_flag}")
    except OutOfTime:
        record["faults"].append(f"unfinished after {limit:g} CPU seconds")
    except grxmpi.InputError as error:
        record["faults"].append(f"refused: {error}")
    except Exception as error:
        record["faults"].append(f"{type(error).__name__}: {error}")
    return record | {"seconds": round(time.process_time() - started, 3)}


def referee(seed, family, number, limit=CPU_LIMIT):
    return {"seed": seed, "family": family, "number": number} | judge(make(seed, family, number), limit)


def _row(check):
    return {
        "name": check.found.name,
        "kind": check.kind,
        "bulk": check.bulk,
        "mean": check.found.mean,
        "error": check.found.error,
        "truth": float(check.truth),
        "truth_error": math.hypot(check.truth_error, check.doubt),
        "cycles": check.found.cycles,
        "score": float(check.score),
    }
