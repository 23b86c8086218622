"""A seeded slice of the referee: one round of all families, judged by the rules for a short run."""

import pytest

from tests.referee import runner, verdict
from tests.referee.families import FAMILIES

SEED = 1


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.long)])
def test_a_slice_of_the_referee_passes(whole):
    """The short slice has the first draw of each family."""
    schedule = runner.schedule(sum(family.SHARE for family in FAMILIES.values()))
    records = [runner.referee(SEED, family, number) for family, number in schedule if whole or not number]
    draws = len(records)
    assert not verdict.failures(records), verdict.summary(records)
    assert len(verdict.scores(verdict.unflagged(records), "statistical")) >= draws / 2, verdict.summary(
        records
    )
