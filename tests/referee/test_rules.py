"""The referee fails what it should, and only that."""

import math

import numpy as np
import pytest

from tests.referee import runner, verdict
from tests.referee.draw import Check, Draw, Measured
from tests.referee.families import FAMILIES

SWEEP = {
    "species": {"A": {"type": "acid", "pKa": 4}},
    "reservoir": {"pH": 4.5, "salt": 0.1},
    "system": {"polymers": [{"name": "p", "count": 1, "sequence": "A*5"}], "box": "50 nm"},
    "model": {"electrostatics": "debye-huckel"},
}


def record(score, flags=(), kind="statistical", bulk=False):
    numbers = dict.fromkeys(("mean", "error", "truth", "truth_error", "cycles"), 1.0)
    check = numbers | {"name": "x", "kind": kind, "bulk": bulk, "score": score}
    which = {"seed": 0, "family": "slope", "number": 0, "label": "", "seconds": 0}
    return which | {"flags": list(flags), "faults": [], "checks": [check]}


def normal(scale=1.0, flags=()):
    scores = np.random.default_rng(0).normal(size=600)
    return [record(score, flags) for score in scale * scores / np.sqrt(np.mean(scores**2))]


def test_errors_must_be_neither_too_small_nor_too_large():
    assert verdict.summary(normal()).endswith("Passed.")
    assert verdict.failures(normal(1.2))
    assert verdict.failures(normal(0.8))
    assert verdict.failures(normal() + normal(1.5, ["few-ions"]))


def test_flagging_everything_fails():
    assert verdict.failures(normal(flags=["not-converged"]))


@pytest.mark.parametrize(
    ("outlier", "fails"),
    [
        (record(5.1), True),
        (record(-5.1, kind="rare"), True),
        (record(math.inf, kind="constant"), True),
        (record(6, ["few-ions", "pH-shift"]), True),
        (record(6, ["few-ions"], bulk=True), False),
        (record(6, ["few-ions", "not-converged"]), False),
    ],
)
def test_only_a_flag_that_explains_it_excuses_an_outlier(outlier, fails):
    assert bool(verdict.failures([*normal(), outlier])) == fails
    assert ("FAILED" in verdict.summary([*normal(), outlier])) == fails


def test_the_kind_of_a_comparison_ignores_its_gap():
    for mean in (0.5, 0.9):
        found = Measured("x", mean, 0.01, cycles=1000)
        assert Check(found, 0.5, variance=0.25).kind == "statistical"
        assert Check(found, 0.5, variance=0.01).kind == "rare"
        assert Check(found, 0.5, doubt=0.01).kind == "echo"


def test_a_missing_result_and_a_wrong_constant_are_infinitely_far():
    assert Check(Measured("x", math.nan, 0.1, 100), 1).score == math.inf
    assert Check(Measured("x", 1, math.nan, 100), 1).score == math.inf
    assert Check(Measured("x", 1.001, 0.1, 100), 1, constant=True).score == math.inf


@pytest.mark.parametrize(
    ("changes", "reason", "fault"),
    [
        ({"run": {"cycles": 0}}, "", "refused"),
        ({"run": {"cycles": 10**9}}, "", "unfinished"),
        ({"run": {"precision": 0.03}}, "it is asked for", "no flag"),
    ],
)
def test_a_draw_that_goes_wrong_is_a_fault(changes, reason, fault):
    draw = Draw("", [SWEEP | changes], lambda run: [], reason)
    assert runner.judge(draw, limit=0.5 if fault == "unfinished" else 60)["faults"][0].startswith(fault)


def test_a_draw_repeats_and_each_family_has_its_share():
    turns = runner.schedule(sum(family.SHARE for family in FAMILIES.values()))
    assert set(turns) == {(name, n) for name, family in FAMILIES.items() for n in range(family.SHARE)}
    for which in turns:
        assert runner.make(1, *which).sweeps == runner.make(1, *which).sweeps != runner.make(2, *which).sweeps
