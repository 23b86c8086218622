"""Brings the replicas of earlier releases up to today's checks."""

from grxmpi.analysis import mixing
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.analysis.measuring import columns_wanted
from grxmpi.analysis.rare_states import RareInReservoir
from grxmpi.analysis.samples import Samples, is_unchecked
from grxmpi.arrays import Arrays, nest
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.simulation.replica import Replica
from grxmpi.simulation.wells.hosts import has_sticky_guests
from grxmpi.simulation.wells.record import FIRST_SURVEYS


def upgrade(replica: Replica, state: Arrays | None) -> None:
    """Keeps the unchecked samples of a `state` unless they may be wrong; then it tunes and warms up again."""
    if not (state and is_unchecked(state)) or replica.phase == "done":
        return
    if replica.phase == "production" and replica.samples.count:
        sampled = Samples(replica.layout, replica.activities, [state])
        if not mixing.may_be_stuck(sampled) and (
            replica.layout.system or not RareInReservoir(sampled).unverified
        ):
            replica.update_convergence()
            return
    replica.rebuild(replica.layout, columns_wanted(replica.first_layout, replica.activities))
    replica.start_tuning()


def with_survey(layout: Layout, activities: Activities, sampler: str, state: Arrays) -> Arrays:
    """A production state. If it is sticky and its release took no surveys, it gets some."""
    unsurveyed = "surveys/ends" not in state and not is_unchecked(state)
    if not (unsurveyed and has_sticky_guests(layout)):
        return state
    replica = Replica(layout, activities, sampler, StoppingRule(1.0), "1", state)
    for cycle in range(FIRST_SURVEYS):
        replica.survey(cycle)
    return state | nest("surveys", replica.surveys.state)
