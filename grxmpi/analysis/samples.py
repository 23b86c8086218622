"""All that the replicas of one box have seen in production, pooled."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from grxmpi.analysis.bulk import bulk_modes, has_bulk
from grxmpi.analysis.columns import Columns
from grxmpi.analysis.conditional import Sweeps
from grxmpi.analysis.other_state import OtherState
from grxmpi.arrays import Arrays, Floats, Ints, unnest
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import Reaction, stoichiometry
from grxmpi.memo import remembered
from grxmpi.statistics.accumulator import Accumulator
from grxmpi.statistics.pool import Pool


def is_unchecked(state: Arrays) -> bool:
    """Whether a replica's state comes from a release that did not check for blocked reactions."""
    return "sampler/tallies" not in state


def _pieces(rows: Floats, ends: Ints) -> list[Floats]:
    return [rows[first:end] for first, end in itertools.pairwise([0, *ends[:-1].tolist(), len(rows)])]


class Samples:
    def __init__(
        self,
        layout: Layout,
        activities: Activities,
        states: Sequence[Arrays],
        reactions: list[Reaction] | None = None,
    ) -> None:
        """`states` are those of the replicas. `reactions` saves generating the layout's again."""
        samples = [Accumulator.restored(unnest("samples", state)) for state in states]
        columns = [Columns.restored(layout, unnest("columns", state)) for state in states]
        self.columns = columns[0]
        if any(other != self.columns for other in columns[1:]):  # replicas that different releases began
            samples = [
                one.of_columns(own.at_end[own.plain]) for one, own in zip(samples, columns, strict=True)
            ]
            self.columns = Columns.restored(layout, {})
        self.sweeps = Sweeps.of(states, layout.model.accuracy) if self.columns.averaged else None
        self.pool = Pool(samples, self.columns.parts, self.columns.at_end, expected=bool(self.sweeps))
        self.mean: Floats = self.pool.moments.mean
        self.activities = activities
        self.layout = layout.resized(layout.volume.around(float(self.columns.volume(self.mean))).edge)
        """The layout at the mean volume."""
        reactions = layout.ensemble.reactions(activities.ln_a) if reactions is None else reactions
        self.changes = stoichiometry(reactions, len(layout.kinds))
        self.tallies: Floats = sum(
            (s.get("sampler/tallies", 0) for s in states), np.zeros((len(reactions), 3))
        )
        if has_bulk(layout, self.mean[: len(layout.kinds)]):
            trials = sum(
                s.get("sampler/trials/reaction", 0) * s["samples/count"] / s.get("weakness", 1)
                for s in states
            )
            reacting = self.changes, self.tallies, trials / self.pool.count
            self.pool.known = bulk_modes(layout, activities.ln_c, self.columns, self.pool.moments, *reacting)
        self.kept: int = states[0].get("kept", 0)
        """The cycles that production took over from the warm-up."""
        self.exchanged: Ints = np.add.reduce([state.get("sampler/exchanged", ()) for state in states])
        self.settled = all(state["settled"] for state in states)
        self.cycle_cost: float = states[0].get("cycle_cost", 0.0)
        """In counted seconds. It is 0 for the samples of a release that did not save it."""
        self.lifetime: float = max(state.get("lifetime", 0.0) for state in states)
        """The cycles for which a bound or a dispersed state has lasted before production."""
        self.unchecked = any(map(is_unchecked, states))
        self.other_states = [one for one in map(OtherState.restored, states) if one]
        self.longest_stay = max((one.lasted for one in self.other_states), default=0)
        """The most cycles that such a state has lasted."""
        self.surveys: list[Floats] = [
            rows
            for state in states
            if "surveys/ends" in state
            for rows in _pieces(state["surveys/wells"], state["surveys/ends"])
        ]
        """For each configuration that was surveyed, its wells as rows with the fields of `wells.Well`."""
        self.opposed = all(state.get("opposed", False) for state in states)
        """Whether each replica had a second start with the bodies' sites in other states."""
        weighted = (state.get("ln_gamma", 0.0) * state["samples/count"] for state in states)
        self.ln_gamma: float = sum(weighted) / self.pool.count
        """The ln γ of the neutralising ion that the reactions of a constant-pH box used."""

    @remembered
    def error(self, column: int) -> float:
        """The standard error of a column's mean, from its scatter alone."""
        weights = np.zeros((len(self.mean), 1))
        weights[column] = 1
        return math.sqrt(self.pool.squared_error(weights)[0])

    def relative_error(self, column: int) -> float:
        error = self.error(column)
        return error / float(self.mean[column]) if self.mean[column] > 0 and np.isfinite(error) else np.inf
