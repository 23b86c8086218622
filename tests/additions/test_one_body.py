"""A field by height and an energy by site, each added as one file, against exact results."""

import dataclasses
import itertools
from pathlib import Path

import numpy as np
import pytest

from grxmpi.box.box import Box
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.errors import InputError
from grxmpi.model.point import physics_key
from grxmpi.simulation import second_start
from grxmpi.simulation.sampler import Sampler
from grxmpi.sweep.load import parse_sweep
from tests.additions.ramp import Ramp
from tests.additions.ripple import Ripple
from tests.cluster import harness as h
from tests.support import SIGMAS, assert_mean, datasets, layout_of

EDGE, BJERRUM, DEBYE = 8.0, 0.71, 0.7
"""In nm."""
SITES = np.array([[0, 0, -1.0], [0.6, 0, 0.2], [0, 0, 0.8]])
BODY = {
    "name": "b",
    "beads": "b.csv",
    "position": [0.5, 0.5, 0.25],
    "contents": {"table": "; ".join(f"A {x} {y} {z} 0" for x, y, z in SITES)},
}
IDEAL = {
    "species": {"A": {"type": "acid", "pKa": 4}, "C": {"type": "acid", "pKa": 4}, "N": {}},
    "reservoir": {"pH": 4.5, "salt": "10 mM"},
    "system": {
        "polymers": [
            {"name": "p", "count": 6, "sequence": "A N"},
            {"name": "q", "count": 2, "sequence": "C*3"},
        ],
        "bodies": [BODY],
        "box": f"{EDGE} nm",
        "ensemble": "constant-pH",
        "ripple": {"acts_on": "A[0]", "amplitude": 2},
        "ramp": {"along": "b", "step": 0.7},
    },
    "model": {"interactions": "ideal"},
    "run": {"cycles": 2000, "replicas": 1},
}
ODDS = 10**0.5
CHAINS = """
species: {A: {type: acid, pKa: 4}, N: {}, S: {}, M: {type: acid, pKa: 4.5}}
molecules: {dimer: {sequence: M*2}}
reservoir: {pH: 4.5, salt: 20 mM, solutes: {S: 50 mM, dimer: 20 mM}}
system:
  polymers: [{name: p, count: 4, sequence: A*4}, {name: q, count: 8, sequence: N*3}]
  box: {x: 14 sigma, y: 16 sigma, z: 12 sigma}
"""
SPHERE = "system.bodies=[{name: b, sphere: {diameter: 1.2 nm, sites: A*4}}]"
IS_IDEAL = "model.interactions=ideal"


@pytest.fixture(scope="module")
def installed(install):
    return install({f"model/terms/{name}.py": f"{name}.py" for name in ("ripple", "ramp")})


def with_terms(terms, *overrides, text=CHAINS):
    plain = layout_of(text, *overrides)
    return Layout(plain.reservoir, dataclasses.replace(plain.system, terms=(*plain.system.terms, *terms)))


def sampler_for(layout, with_dynamics=False):
    box = Box(layout, "1")
    box.fill(layout.ideal.numbers)
    return Sampler(box, theory.ln_concentrations(layout.solution), with_dynamics)


def cosines(box):
    return np.cos(2 * np.pi * box.configuration["position"][:, 2] / 2**32)


def mean_cosine(amplitude):
    """Under the Boltzmann distribution of amplitude × cos."""
    values = np.cos(np.linspace(0, 2 * np.pi, 200, endpoint=False))
    return np.average(values, weights=np.exp(-amplitude * values))


def enumerated(couplings):
    """The ionization of each of the body's sites."""
    field = 2 * np.cos(2 * np.pi * (0.25 + (SITES - SITES.mean(axis=0))[:, 2] / EDGE))
    states = np.array(list(itertools.product((0, 1), repeat=3)))
    own = states @ (0.7 * np.arange(1, 4) - np.log(ODDS)) + (1 - states) @ field
    return np.average(states, 0, np.exp(-own - np.sum(states @ couplings * states, axis=1) / 2))


def assert_result(found, path, expected):
    mean, error = (found[f"{path}/{part}"][0] for part in ("mean", "error"))
    assert np.all(error < 0.02) and np.all(np.abs(mean - expected) < SIGMAS * error), (mean, error, expected)


@pytest.mark.parametrize("sampler", ["mc", "langevin"])
def test_ideal_polymers_beside_a_body_titrate_as_the_two_terms_say(installed, tmp_path, sampler):
    found = datasets(installed.run(h.write_sweep(tmp_path, IDEAL, {"run.sampler": sampler})))
    on_body, on_polymers = enumerated(np.zeros((3, 3))), ODDS / (ODDS + np.i0(2))
    assert_result(found, "profiles/system/ionization/b", on_body)
    assert_result(found, "results/system/ionization/A", (6 * on_polymers + on_body.sum()) / 9)
    assert_result(found, "results/system/ionization/C", ODDS / (ODDS + 1))


def test_a_body_alone_in_implicit_salt_matches_enumeration_and_the_report_tells_of_both(installed, tmp_path):
    model = {"electrostatics": "debye-huckel", "debye_length": f"{DEBYE} nm"}
    results = installed.run(h.write_sweep(tmp_path, IDEAL, {"model": model, "system.polymers": None}))
    distances = np.linalg.norm(SITES[:, None] - SITES, axis=2) + np.diag([np.inf] * 3)
    couplings = BJERRUM * np.exp(-distances / DEBYE) / distances
    assert_result(datasets(results), "profiles/system/ionization/b", enumerated(couplings))
    script = (
        "import sys; from pathlib import Path; from grxmpi.report.methods.paragraph import methods\n"
        "import h5py; from grxmpi.report.reading.source import Source\n"
        "print(methods(Source(h5py.File(sys.argv[1]))).paragraph)"
    )
    paragraph = installed.python("-c", script, results).stdout
    assert "A[0] had the energy 2" in paragraph and "nth bead of b cost n × 0.7" in paragraph


def test_a_run_with_both_terms_goes_on_bit_for_bit(installed, tmp_path):
    changes = {"model": None, "run.cycles": 60, "run.sampler": "langevin", "system.ramp.along": "q"}
    whole, broken = (h.write_sweep(tmp_path / name, IDEAL, changes) for name in ("whole", "broken"))
    assert any("production" in phase for phase in installed.run_in_steps(broken, 5))
    assert not h.differences(installed.run(whole), broken.with_suffix(".h5"))


def test_a_term_that_cannot_be_built_is_refused_and_an_idle_one_is_told_of(installed, tmp_path):
    sweep = h.write_sweep(tmp_path, IDEAL, {"system.ripple.acts_on": "Na+"})
    said = installed.grxmpi(sweep, status=2).stderr
    assert "system.ripple: at constant pH" in said and "Traceback" not in said
    sweep = h.write_sweep(tmp_path, IDEAL, {"system.ramp.along": "nobody", "run.cycles": 1})
    assert "system.ramp: gives no particle" in installed.grxmpi(sweep).stderr


@pytest.mark.parametrize("with_dynamics", [False, True])
def test_beads_follow_the_boltzmann_distribution(with_dynamics):
    """Only one bead of each dimer feels the field, so its partner does not bias it."""
    dimers = "system.polymers=[{name: p, count: 20, sequence: N S}]"
    layout = with_terms([Ripple(acts_on="N", amplitude=1.5)], IS_IDEAL, dimers, "reservoir.solutes={}")
    sampler = sampler_for(layout, with_dynamics)
    if with_dynamics:
        sampler.schedule({}, 400)
    series = [(sampler.run(1), cosines(sampler.box)[:40:2].mean())[1] for _ in range(1500)]
    assert_mean(series[100:], mean_cosine(1.5), sharper_than=0.03)


def test_an_open_box_takes_in_what_the_field_attracts():
    """A neutral solute, and a molecule with one bead that feels the field."""
    text = CHAINS.replace("M*2", "N S").replace("N*3", "A")
    layout = with_terms([Ripple(acts_on="S", amplitude=1.5)], IS_IDEAL, text=text)
    sampler = sampler_for(layout)
    numbers = sampler.run(12000)[200:, sampler.columns["number"]]
    for name, concentration in (("S", 0.05), ("dimer", 0.02)):
        kind = layout.kinds.of_state[[state.name for state in layout.kinds.states].index(name)]
        assert_mean(numbers[:, kind], concentration * layout.ensemble.molar * np.i0(1.5), sharper_than=0.02)


def test_every_move_keeps_count_of_both_energies_among_all_other_terms():
    terms = [Ripple(acts_on=name, amplitude=1.5) for name in ("A[-1]", "M[0]", "Na+", "N")]
    layout = with_terms([*terms, Ramp(along="p", step=0.4)], SPHERE)
    sampler, states = sampler_for(layout), layout.kinds.examples
    box = sampler.box
    assert {"hop", "exchange", "reptation", "association"} <= sampler.moves.keys()
    for name, move in sampler.moves.items():
        move.kernel.run(400)
        running = box.system.energy
        box.system.refresh()
        assert running == pytest.approx(box.system.energy, abs=0.01), name
    kinds, energy = box.configuration["kind"], box.system.energy
    feels = np.array([state.name in ("A[-1]", "M[0]", "Na+", "N") for state in states])[kinds]
    charges = np.abs(layout.kinds.charges[kinds[:16]]).reshape(4, 4)
    expected = 1.5 * cosines(box) @ feels + 0.4 * np.sum(charges * np.arange(1, 5))
    idle = [dataclasses.replace(term, amplitude=0) for term in terms]
    without = Box(with_terms(idle, SPHERE), "1")
    without.restore(box.state)
    assert energy - without.system.energy == pytest.approx(expected, abs=0.03)


def test_only_polymers_whose_beads_are_alike_reptate():
    layout = with_terms([Ramp(along="p", step=1)])
    assert sampler_for(layout).moves["reptation"].polymers(layout).tolist() == [False] * 4 + [True] * 8


def test_a_deep_well_brings_moves_of_whole_polymers_and_a_second_start_inside_it():
    text = CHAINS.replace("N*3", "N*8").replace("count: 8", "count: 1").replace("z: 12", "z: 60")
    shallow, deep = (with_terms([Ripple(acts_on="N", amplitude=a)], IS_IDEAL, text=text) for a in (0.5, 3))
    assert not with_terms([], IS_IDEAL, text=text).binding.between_polymers
    assert "association" in sampler_for(shallow).moves and not shallow.binding.two_states
    assert deep.binding.two_states
    sampler = sampler_for(deep)
    second_start.start_bound(sampler, deep.ideal.numbers)
    assert cosines(sampler.box)[deep.groups["q"].slots].mean() < -0.7


def test_the_reservoir_knows_nothing_of_a_field_and_the_system_has_no_pressure():
    layout = with_terms([Ripple(acts_on="Na+", amplitude=1)])
    point = parse_sweep(CHAINS, Path("sweep.yaml"), ()).points[0]
    assert physics_key(layout.system) != physics_key(point.system)
    reservoir = Layout(layout.reservoir)
    assert not reservoir.terms.optional and reservoir.terms.has_pressure and not layout.terms.has_pressure
    assert layout.kinds.of_state[0] != layout.kinds.of_state[2], "H+ and Na+ feel different forces"
    assert "Donnan potential" in layout.terms.optional[layout.system.terms[0]].caution


@pytest.mark.parametrize(
    ("methods", "overrides", "cause"),
    [
        ({"energy": lambda _, state, z, top: 0.1 * z}, [], "jumps at the height 12"),
        ({"energy": lambda _, state, z, top: 1.0 * (np.abs(z - 5) < 2)}, [], "jumps at the height"),
        ({"energy": lambda _, state, z, top: np.where(z < 1, np.inf, 0)}, [], "not finite"),
        ({"particle_parameters": lambda _, state: None}, [], "do not tell Na. apart"),
        ({}, ["system.box=equilibrium"], "give system.box a length"),
        ({}, ["system.walls=soft"], "cannot act between walls"),
    ],
)
def test_a_field_that_would_be_sampled_wrongly_is_refused(methods, overrides, cause):
    field = type("Odd", (Ripple,), methods)(acts_on="Na+", amplitude=1)
    with pytest.raises(InputError, match=cause):
        Box(with_terms([field], *overrides), "1")
