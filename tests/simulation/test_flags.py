"""A chain notices what it has not sampled, and every reader of the results tells the same flags."""

import numpy as np
import pytest

import grxmpi
from grxmpi import flags
from grxmpi.analysis import convergence
from grxmpi.analysis.convergence import StoppingRule
from grxmpi.box.binding import Binding
from grxmpi.report.tables import status_table
from grxmpi.simulation import dynamics, tuning
from grxmpi.simulation.moves import polymers
from grxmpi.simulation.replica import Replica
from grxmpi.storage.packing import pack, unpack
from tests.cases.catalogue import INPUTS
from tests.simulation.test_replica import POLYACID, finished, replica_of
from tests.support import SIGMAS, run

COMPLEX = (INPUTS / "dilute-complex.yaml").read_text()
SHORTER = "system.polymers.0.sequence=A*8", "system.polymers.1.sequence=B*8", "run.sampler=mc"


def at(found, path):
    return found[f"results/{path}/mean"][0], found[f"results/{path}/error"][0]


def test_polymers_that_cannot_find_each_other_are_flagged_with_the_gap_as_their_error(tmp_path, monkeypatch):
    settings = (*SHORTER, "system.box=2000 nm", "model.bjerrum_length=2 nm")
    right = run(tmp_path, COMPLEX, *settings, "run.precision=3%")
    assert right["flags"][0] == ""
    monkeypatch.setattr(polymers.Association, "applies", lambda _: False)
    stuck = run(tmp_path, COMPLEX, *settings, "run.cycles=3000")
    assert flags.has(stuck["flags"][0], flags.TWO_STATES)
    (bound, _), (apart, error) = (at(found, "system/ionization/A") for found in (right, stuck))
    assert bound - apart > 0.3
    assert error == pytest.approx(bound - apart, rel=0.3)


def test_a_chain_with_two_starts_goes_on_bit_for_bit():
    unbroken, broken = (
        replica_of(COMPLEX, *SHORTER, sampler="mc", rule=StoppingRule(1, cycles=200)) for _ in range(2)
    )
    starts = 1
    while not broken.done:
        broken.advance()
        starts = max(starts, 1 + bool(broken.starts.second))
        state = unpack(pack(broken.state))
        broken = Replica(broken.first_layout, broken.activities, "mc", broken.rule, "1", state)
    assert starts == 2
    assert pack(broken.state) == pack(finished(unbroken).state)


def test_a_reaction_that_hardly_ever_happens_is_flagged(tmp_path, monkeypatch):
    """Without aimed insertions, the ion of this pair finds its site once in some 10,000 trials."""
    monkeypatch.setattr(Binding, "anchors", lambda _, reaction, gathered: np.full(len(reaction), -1))
    found = run(tmp_path, (INPUTS / "ion-pair-early-stop.yaml").read_text(), "run.cycles=2000")
    mean, error = at(found, "system/ionization/A")
    assert flags.has(found["flags"][0], flags.NOT_CONVERGED) or abs(mean - 0.210) < SIGMAS * error


def test_a_site_that_never_changed_is_not_exact(tmp_path):
    found = run(
        tmp_path,
        (INPUTS / "one-site-cph-ideal.yaml").read_text(),
        "species.A.pKa=13",
        "reservoir.pH=3",
        "run.cycles=500",
    )
    mean, error = at(found, "system/ionization/A")
    assert mean == 0
    assert 1 / 500 < error < 10 / 500


def test_the_heat_limit_holds_after_tuning():
    replica = replica_of(
        POLYACID, "system.polymers.0.count=20", sampler="langevin", rule=StoppingRule(1, cycles=300)
    )
    while replica.phase == "tuning":
        replica.advance()
    replica.sampler.langevin.step *= 1.4
    move = finished(replica).sampler.langevin
    move.heat = 0
    move.run(2000)  # The excess is then known to a sixth of the limit.
    assert dynamics.excess_temperature(replica.box, move, 2000) < 2 * tuning.HOTTEST


def test_the_file_the_api_and_the_status_have_the_same_flags(tmp_path, monkeypatch):
    monkeypatch.setattr(convergence, "CHEAP", 0.1)
    settings = "system.box=[10 nm, 100 nm]", "model.interactions=ideal", "run.precision=5%"
    found = run(tmp_path, (INPUTS / "few-ions.yaml").read_text(), *settings)
    assert found["flags"].tolist() == ["few-ions", ""]
    assert [bool(message) for message in found["message"]] == [True, False]
    assert list(grxmpi.load_results(tmp_path / "sweep.h5").flags) == ["few-ions", ""]
    assert ["few-ions" in row for row in status_table(tmp_path / "sweep.h5").splitlines()[1:3]] == [
        True,
        False,
    ]


def test_the_cure_for_few_ions_works(tmp_path):
    text = (INPUTS / "few-ions-ideal.yaml").read_text()
    small = run(tmp_path, text, "reservoir.pH=3.5")
    count = int(small["message"][0].split("count of ")[1].split()[0].replace(",", ""))
    large = run(tmp_path, text, "reservoir.pH=3.5", f"system.polymers.0.count={count}")
    mean, error = at(large, "system/ionization/A")
    assert large["flags"][0] == ""
    assert mean == pytest.approx(large["theory/system/ionization/A"][0], abs=0.02 * mean + SIGMAS * error)


@pytest.mark.parametrize("cycles", [None, 2000])
def test_a_bound_state_that_came_apart_in_tuning_is_waited_for_or_flagged(tmp_path, cycles):
    """The dimers stay bound for some 400 cycles, and apart for 1,300. By quadrature, A is 23.8% ionized."""
    text = """
    species: {A: {type: acid, pKa: 9}, B: {type: base, pKa: 7}, N: {}}
    reservoir: {pH: 7, salt: 0.003}
    system:
      polymers: [{name: a, count: 1, sequence: A N}, {name: b, count: 1, sequence: B N}]
      box: 662 sigma
    model: {electrostatics: debye-huckel, bjerrum_length: 32 sigma}
    """
    found = run(tmp_path, text, f"run.cycles={cycles}" if cycles else "run.precision=4%", "run.sampler=mc")
    mean, error = at(found, "system/ionization/A")
    if cycles:
        assert "not-converged" in found["flags"][0]
    else:
        assert found["results/system/ionization/A/count"][0] > 20_000
        assert mean == pytest.approx(0.2383, abs=SIGMAS * error)


def test_a_site_that_never_ionized_leaves_the_donnan_potential_an_error(tmp_path):
    text = """
    species: {A: {type: acid, pKa: 12}}
    reservoir: {pH: 7, salt: 0.001, particles: 100}
    system: {polymers: [{name: p, count: 1, sequence: A}], box: 37 nm}
    model: {interactions: ideal}
    run: {cycles: 500}
    """
    mean, error = at(run(tmp_path, text), "system/donnan_potential/total")
    assert abs(mean + 1e-5 / 61) < error  # its charge over that of the 61 ions


GLOBULE_OR_COIL = """
species: {A: {type: acid, pKa: 4, stickiness: {0: 3}}}
reservoir: {pH: 11, salt: 10 mM}
system: {polymers: [{name: p, count: 1, sequence: A*40}], box: 200 nm}
model: {electrostatics: debye-huckel}
run: {cycles: 300}
"""


def test_a_first_start_opens_before_its_sites_may_change():
    """Placed chains have an Rg of 4 ± 0.8 σ, and one in twenty of those would collapse at once."""
    replica = replica_of(GLOBULE_OR_COIL, sampler="mc")
    for key in "12345678":
        box = Replica(replica.layout, replica.activities, "mc", replica.rule, key).box
        assert box.unwrapped(0)[0].var(axis=0).sum() > 4**2


def test_a_globule_and_a_coil_that_both_last_are_flagged(tmp_path):
    found = run(tmp_path, GLOBULE_OR_COIL)
    assert "two-states" in found["flags"][0]
    assert found["results/system/radius_of_gyration/p/error"][0] > 1  # nm: most of the gap


def test_one_cycle_is_not_converged(tmp_path):
    found = run(tmp_path, (INPUTS / "one-cycle.yaml").read_text())
    assert list(found["flags"]) == [flags.NOT_CONVERGED] * 2
    assert "one cycle" in found["message"][0] and "Raise run.cycles" in found["message"][0]


def test_the_activity_scale_warms_up_only_as_far_as_the_precision_needs():
    def warm_up(precision):
        text = (INPUTS / "activity-scale.yaml").read_text()
        replica = replica_of(text, "system.pH_scale=activity", "reservoir.pH=6", rule=StoppingRule(precision))
        while replica.phase != "production":
            replica.advance()
        return replica.warm_up

    assert 2 * warm_up(0.05) < warm_up(0.005)
