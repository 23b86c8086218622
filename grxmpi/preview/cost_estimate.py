"""The sizes of a sweep's boxes, and the time and memory that it will take."""

import functools
import math
import random
from typing import NamedTuple

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.box.layout import Layout
from grxmpi.model.cell import CUBE
from grxmpi.model.point import Reservoir, Sweep, System
from grxmpi.preview.pilot import Pilot
from grxmpi.run import joining, memory
from grxmpi.simulation.cost import calibration_cost, replica_phases
from grxmpi.simulation.replica import FORGETTING
from grxmpi.storage.task_keys import sampler_of

SAMPLE = 200
"""Of more boxes than this, a sample stands for the rest."""
BUSY = 0.9
"""The share of a long allocation that goes on the work itself, and not on waiting or on forks' overhead."""
RANK_BYTES = 60e6
"""Python and the libraries."""
BoxKey = tuple[Reservoir, System | None]


class BoxForecast(NamedTuple):
    edges_nm: list[float]
    """One for a cube."""
    particles: float
    """A molecule counts by its beads."""
    seconds: float
    """Of CPU, for all its replicas. A reservoir's include its calibration."""
    soonest: float
    """The seconds from the start of a run to this box's end, with any number of ranks."""
    memory: float
    """The bytes that it takes on a rank, with a saved state."""


class Forecast:
    def __init__(self, sweep: Sweep, pilot_seconds: float) -> None:
        self.sweep, self._pilot = sweep, Pilot(sweep.points, sweep.run, pilot_seconds)
        self._boxes: dict[BoxKey, BoxForecast] = {}

    def of_box(self, reservoir: Reservoir, system: System | None) -> BoxForecast:
        if (reservoir, system) not in self._boxes:
            self._boxes[reservoir, system] = self._forecast(reservoir, system)
        return self._boxes[reservoir, system]

    def _forecast(self, reservoir: Reservoir, system: System | None) -> BoxForecast:
        run, layout = self.sweep.run, Layout(reservoir, system)
        replicas, factor = run.replicas or 1, self._pilot.factor("system" if system else "reservoir")
        rule = StoppingRule(run.precision * math.sqrt(replicas), run.cycles)
        warm_up, production, slowest = (
            factor * s for s in replica_phases(layout, sampler_of(system, run), rule)
        )
        calibration = self._pilot.factor("calibration") * calibration_cost(reservoir)
        shared = (
            production
            if run.replicas
            else joining.shortest_production(warm_up, production, FORGETTING * slowest)
        )
        return BoxForecast(
            [
                edge * layout.model.sigma_nm
                for edge in layout.cell.edges[: 1 if layout.cell.aspect == CUBE else 3]
            ],
            layout.ideal.particles.sum(),
            replicas * (warm_up + production) + (0 if system else calibration),
            calibration + warm_up + shared,
            memory.peak_bytes(layout) + memory.STATE * layout.ideal.particles.sum(),
        )

    @functools.cached_property
    def _sample(self) -> list[tuple[BoxForecast, float]]:
        """Some of the distinct boxes, each with the number that it stands for."""
        points, sample = self.sweep.points, []
        reservoirs: list[BoxKey] = [(point.reservoir, None) for point in points if None in point.simulated]
        for boxes in (reservoirs, [(point.reservoir, point.system) for point in points if point.system]):
            distinct = list(dict.fromkeys(boxes))
            chosen = random.Random(0).sample(distinct, min(len(distinct), SAMPLE))
            sample += [(self.of_box(*box), len(distinct) / len(chosen)) for box in chosen]
        return sample

    @property
    def total(self) -> float:
        """CPU seconds. Points that share a box pay for it once."""
        return sum(box.seconds * weight for box, weight in self._sample)

    @property
    def soonest(self) -> float:
        return max(box.soonest for box, _ in self._sample)

    def wall_time(self, ranks: int) -> float:
        return min(max(self.total / ranks / BUSY, self.soonest), self.total)

    @property
    def most_ranks(self) -> int:
        """With more, the slowest point sets the time."""
        return math.ceil(self.total / self.soonest)

    @property
    def memory(self) -> tuple[float, float]:
        """The bytes of a rank that has the largest box, and of rank 0."""
        rank = RANK_BYTES + max(box.memory for box, _ in self._sample)
        states = (
            memory.STATE * (self.sweep.run.replicas or 1) * sum(box.particles * n for box, n in self._sample)
        )
        return rank, rank + memory.FILE_COPIES * (states + memory.BOX_BYTES * sum(n for _, n in self._sample))
