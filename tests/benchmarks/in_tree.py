"""Measurements that need a tree's own internals. `against_release` runs this file with each tree's package.

So it imports only what the benchmarks of every release have. The last line of its output is the figure.
"""

import inspect
import json
import sys
from pathlib import Path

from tests.benchmarks import replay, workloads
from tests.cluster import harness as h
from tests.cluster import scaling

SIX_POINTS = [4, 7, 13], "system.monomer_concentration=[0.01 M, 0.1 M]"


def _warm_chain(name, **rule):
    if "size" in inspect.signature(workloads.warm_chain).parameters:
        from tests.benchmarks.size import Size

        rule["size"] = Size(1)
    return workloads.warm_chain(name, **rule)


def sample(name, seconds):
    """The seconds of an independent sample of Rg, and their relative error."""
    chain = _warm_chain(name)
    if name == "calvados":
        return workloads.seconds_per_independent(workloads.lone_chain(chain, seconds), "rg2")
    return workloads.seconds_per_independent(workloads.series(chain, seconds), "rg2_per_polymer")


def trial(name, seconds):
    """The seconds of a reaction trial."""
    return 1 / workloads.trials_per_second(_warm_chain(name).sampler.moves["reaction"].kernel, seconds), 0


def root(folder, points):
    """Rank 0's CPU seconds to plan a sweep of cheap points, work out its results and write them."""
    example = h.write_sweep(Path(folder, "one"), h.POLYACID, scaling.POINT)
    assert h.run_here(example) == 0
    points = max(points, scaling.BACKLOG + scaling.RANKS)  # so many are stale at its checkpoint
    axis = {"reservoir.pH": {"from": 4.9, "to": 5.1, "count": points}}
    sweep = h.write_sweep(Path(folder, "many"), h.POLYACID, scaling.POINT | axis)
    figures = scaling.last_line([*scaling.MODULE, "lead_alone", sweep, example])
    return sum(figures[part] for part in ("plan (s)", "results (s)", "checkpoint (s)")), 0


def wall(folder, ranks, *overrides):
    """The showcase's wall time at two concentrations, by a replay on the measured costs of six points."""
    load, (replay.MEASURED_PH, concentrations) = replay.load_sweep, SIX_POINTS
    replay.load_sweep = lambda path, own: load(path, [*own, concentrations, *overrides])
    replay.COSTS = Path(folder, "costs.json")
    replay.measure(*[replay.COSTS] * bool(inspect.signature(replay.measure).parameters))
    standing = replay.Replay.pooled_standing  # that of 11d6cd4 lacks the argument for the targets
    takes = len(inspect.signature(standing).parameters)
    replay.Replay.pooled_standing = lambda *arguments: standing(*arguments[:takes])
    sweep = replay.load_sweep(replay.SHOWCASE, [f"run.precision={replay.MEASURED_PRECISION}"])
    return replay.Replay(replay.MEASURED_PRECISION).run(sweep, ranks)[0], 0


if __name__ == "__main__":
    function, *arguments = json.loads(sys.argv[1])
    print(json.dumps(list(map(float, globals()[function](*arguments)))))
