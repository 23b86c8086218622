"""What production keeps of a costly warm-up."""

import numpy as np
import pytest

from grxmpi.analysis.convergence import StoppingRule
from grxmpi.simulation import replica as replicas
from grxmpi.simulation import tuning
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.simulation.test_replica import POLYACID, finished, replica_of


@pytest.fixture(autouse=True)
def costly(monkeypatch):
    """Any warm-up counts as costly, and any schedule as like that of production."""
    monkeypatch.setattr(replicas, "WORTH_KEEPING", 0)
    monkeypatch.setattr(replicas, "LIKE_PRODUCTION", np.inf)


def warm_up_of(replica):
    """Runs the replica into production, and returns the samples of its warm-up."""
    while replica.phase != "production":
        samples = replica.samples
        replica.advance()
    return samples.blocks


def test_the_settled_part_is_kept_and_survives_a_restart():
    replica = replica_of(POLYACID, sampler="mc", rule=StoppingRule(0.2, frames=3))
    samples = warm_up_of(replica)
    assert np.array_equal(replica.samples.blocks, samples[len(samples) // 4 :])
    again = Replica(replica.layout, replica.activities, "mc", replica.rule, "1", unpack(pack(replica.state)))
    assert pack(finished(again).state) == pack(finished(replica).state)
    assert len(replica.frames.kept) == 3
    assert replica.samples.count >= 2 * replica.kept > 0


def test_a_fork_keeps_nothing():
    replica = replica_of(POLYACID, sampler="mc")
    warm_up_of(replica)
    replica.fork()
    warm_up_of(replica)
    assert replica.samples.count == replica.kept == 0


def test_nothing_is_kept_of_a_run_of_fixed_length_or_of_weaker_cycles(monkeypatch):
    fixed = replica_of(POLYACID, sampler="mc", rule=StoppingRule(1, cycles=400))
    warm_up_of(fixed)
    monkeypatch.setattr(replicas, "LIKE_PRODUCTION", 1.5)
    targeted = replica_of(POLYACID, sampler="langevin", rule=StoppingRule(1e-4, targets=("ionization",)))
    first_reactions = []
    while targeted.phase != "production":
        first_reactions += [targeted.sampler.reaction_cost] * (targeted.phase == "warm-up")
        targeted.advance()
    assert targeted.sampler.reaction_cost > 1.5 * first_reactions[0]
    assert fixed.samples.count == targeted.samples.count == 0


def test_nothing_is_kept_from_before_a_shorter_time_step(monkeypatch):
    replica, shortened = replica_of(POLYACID, sampler="langevin"), []

    def hot_once(sampler, lenience=1.0):
        if hot := not shortened:
            sampler.langevin.step *= 0.9
            shortened.append(replica.samples.count)
        return hot

    monkeypatch.setattr(tuning, "shorten_if_hot", hot_once)
    samples = warm_up_of(replica)
    assert replica.kept <= len(samples) - shortened[0]
