"""Configurations with a network, peptides and molecules, in a box whose edge changes."""

import re
from collections import Counter

import gsd.hoomd
import numpy as np
import pytest

from grxmpi import Sweep
from grxmpi.export.folders import write_structures
from grxmpi.export.gsd_file import ABSENT
from grxmpi.export.saved import read_saved, saved_replicas

SETTINGS = {
    "species": {"A": {"type": "acid", "pKa": 4}, "X": {}, "N": {}},
    "molecules": {"HH": {"peptide": "HH"}, "N3": {"sequence": "N*3"}},
    "reservoir": {
        "pH": 6,
        "salt": "0.1 M",
        "solutes": {"HH": "40 mM", "N3": "0.2 M"},
        "particles": 20,
        "calibration": {"tolerance": 0.1},
    },
    "system": {
        "network": {"strand": "A*6", "node": "X"},
        "polymers": [{"name": "p", "count": 2, "peptide": "KGD", "ends": "charged"}],
        "box": "equilibrium",
    },
    "run": {"cycles": 24, "trajectory": 12},
}
FIXED = 2 * 7 + 16 * 6 + 8
LENGTHS = {"bond": 0.35, "backbone": 0.4, "side-K": 0.558, "side-D": 0.37, "side-H": 0.452}
"""In nm, where the springs and the beads' repulsion balance."""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("bonded") / "s.h5"
    Sweep(SETTINGS).run(path, quiet=True)
    write_structures(path)
    return path


@pytest.fixture(scope="module")
def frames(results):
    with gsd.hoomd.open(results.with_suffix(".trajectories") / "pH=6.gsd") as file:
        return list(file)


def names(group):
    return np.array(group.types)[group.typeid]


def test_each_frame_has_its_edge_and_its_molecules(results, frames):
    (chain,) = saved_replicas(read_saved(results))
    counts = set()
    for frame in frames:
        saved = f"frames/{frame.configuration.step}"
        assert frame.configuration.box[0] == pytest.approx(chain.state[f"{saved}/edge"] * 0.355)
        types, sorts = (
            Counter(names(frame.particles)),
            np.bincount(chain.state[f"{saved}/sorts"], minlength=2),
        )
        assert (types["H[+1]"] + types["H[0]"], types["N"], types["X"]) == (2 * sorts[0], 3 * sorts[1], 8)
        assert frame.particles.charge.sum() == 0
        assert np.array_equal(frame.bonds.group, frames[0].bonds.group)
        counts.add(tuple(sorts))
    assert len({frame.configuration.box[0] for frame in frames}) > 1
    assert all(len(set(column)) > 1 for column in zip(*counts, strict=True))
    assert not any(name.startswith(("HH", "N3")) for name in frames[0].particles.types)


def test_every_bond_joins_its_beads_at_its_length(frames):
    for frame in frames:
        edge, pairs, types = frame.configuration.box[0], frame.bonds.group, names(frame.bonds)
        steps = np.diff(frame.particles.position[pairs], axis=1)[:, 0]
        lengths = np.linalg.norm(steps - edge * np.rint(steps / edge), axis=1)
        ends = names(frame.particles)[pairs]
        assert np.array_equal(ends == ABSENT, np.c_[types, types] == ABSENT)
        there = types != ABSENT
        assert lengths[there] == pytest.approx(
            [LENGTHS[name] for name in types[there]], abs=0.25
        )  # 5σ of a peptide's
        for name, (first, second) in zip(types, ends, strict=True):
            if name.startswith("side-"):
                assert (first, second[0]) == ("CA", name[-1])
        degrees = np.bincount(pairs.ravel(), minlength=frame.particles.N)
        assert set(degrees[14 : FIXED - 8]) == {2} and set(degrees[FIXED - 8 : FIXED]) == {4}


def test_images_make_each_body_whole_and_join_each_strand_to_a_node(frames):
    for frame in frames:
        particles, pairs, edge = frame.particles, frame.bonds.group, frame.configuration.box[0]
        whole = particles.position + edge * particles.image
        short = np.linalg.norm(np.diff(whole[pairs], axis=1)[:, 0], axis=1) < 0.85
        molecule = frame.log["particles/molecule"]
        first, second = molecule[pairs].T
        assert short[first == second].all() and np.sum(first != second) == 32
        assert set(range(2, 18)) <= set(molecule[pairs[short & (first != second)]].ravel())
    assert any(frame.particles.image[FIXED:].any() for frame in frames)


def test_the_data_file_holds_the_same_as_the_gsd_file(results):
    folder = results.with_suffix(".structures")
    with gsd.hoomd.open(folder / "pH=6.gsd") as file:
        (frame,) = file
    text, particles, edge = (folder / "pH=6.data").read_text(), frame.particles, frame.configuration.box[0]
    atoms, bonds = (
        np.loadtxt(part.splitlines()) for part in text.split("Atoms # full\n")[1].split("Bonds\n")
    )
    assert ABSENT not in particles.types + frame.bonds.types
    assert float(re.search(r"0 (\S+) xlo", text)[1]) * 0.355 == pytest.approx(edge)
    assert np.array_equal(atoms[:, 1:3].T - 1, [frame.log["particles/molecule"], particles.typeid])
    assert np.array_equal(particles.body, -1 - atoms[:, 1])
    assert np.allclose(atoms[:, 4:7] * 0.355 - edge / 2, particles.position, atol=1e-5)
    assert np.array_equal(bonds[:, 1:] - 1, np.c_[frame.bonds.typeid, frame.bonds.group])
    assert f"{len(bonds)} bonds\n5 bond types\n" in text
    assert re.findall(r"# bond type \d is (\S+):", text) == frame.bonds.types
    assert f"side-K: harmonic k=50.41 r0={0.558 / 0.355:.12g}\n" in text
