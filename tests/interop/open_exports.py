"""Runs polymers and a gel with peptides, and opens what they export in gsd, MDAnalysis and LAMMPS."""

import argparse
import itertools
import re
import subprocess
import tempfile
from pathlib import Path

import gsd.hoomd
import MDAnalysis
import numpy as np

import grxmpi
from grxmpi.arrays import unnest
from grxmpi.box.box import Box
from grxmpi.cli import main as command
from grxmpi.export.saved import read_saved, saved_replicas
from grxmpi.export.snapshot import types_of

POLYMERS, LENGTH, SIGMA = 3, 12, 0.355
SETTINGS = {
    "species": {"A": {"type": "acid", "pKa": 4}},
    "reservoir": {
        "pH": [3, 7],
        "salt": "50 mM",
        "solutes": {"phosphate": "30 mM"},
        "calibration": "davies",
        "particles": 20,
    },
    "system": {"polymers": [{"name": "p", "count": POLYMERS, "sequence": f"A*{LENGTH}"}], "box": "6 nm"},
    "model": {"accuracy": 1e-4},
    "run": {"cycles": 30, "trajectory": 8},
}
GEL = {
    "species": {"MAA": {"type": "acid", "pKa": 4}},
    "molecules": {"HH": {"peptide": "HH"}},
    "reservoir": {
        "pH": 5,
        "salt": "0.1 M",
        "solutes": {"HH": "10 mM"},
        "calibration": {"tolerance": 0.05},
        "particles": 20,
    },
    "system": {
        "network": {"strand": "MAA*8", "node": "MAA"},
        "polymers": [{"name": "p", "count": 2, "peptide": "KGD"}],
        "box": "equilibrium",
    },
    "model": {"accuracy": 1e-4},
    "run": {"cycles": 30, "trajectory": 8},
}
# The default model. The FENE bond's own WCA term is off, because the pair style acts between all beads.
LAMMPS_INPUT = """
units lj
atom_style full
read_data {data}
pair_style lj/cut/coul/long 1.122462048 8
pair_modify shift yes table 0 mix arithmetic
bond_style hybrid fene harmonic
{coefficients}
special_bonds lj/coul 1 1 1
dielectric 0.5
kspace_style ewald 1e-7
thermo_style custom pe
thermo_modify norm no
run 0
print "found $(atoms) $(bonds) $(pe)"
"""


def in_gsd_and_mdanalysis(path, longest):
    """Returns the number of particles that are present in each frame."""
    universe, present = MDAnalysis.Universe(str(path)), []
    with gsd.hoomd.open(path) as frames:
        assert len(universe.bonds) == frames[0].bonds.N and "Na+" in universe.atoms.types
        _, sizes = np.unique(frames[0].particles.body, return_counts=True)
        assert [len(residue.atoms) for residue in universe.residues] == sizes.tolist()
        assert np.array_equal(universe.atoms.charges, frames[0].particles.charge)
        for frame, step in zip(frames, universe.trajectory, strict=True):
            assert np.array_equal(step.positions, frame.particles.position)
            assert np.allclose(step.dimensions, [*frame.configuration.box[:3], 90, 90, 90])
            there = frame.particles.diameter[universe.bonds.indices[:, 0]] > 0
            lengths = universe.bonds.values(pbc=True)[there] / SIGMA
            assert lengths.min() > 0.75 and lengths.max() < longest and frame.particles.charge.sum() == 0
            present.append(int(np.count_nonzero(frame.particles.diameter)))
    return present


def coefficients(data, layout):
    """The beads' diameters, and the bonds as the file's comments give them. LAMMPS's harmonic k is half."""
    diameters = [state.diameter for state in types_of(layout.groups)]
    for (i, a), (j, b) in itertools.combinations_with_replacement(enumerate(diameters, 1), 2):
        yield f"pair_coeff {i} {j} 1 {(a + b) / 2} {2 ** (1 / 6) * (a + b) / 2}"
    for number, style, k, r0 in re.findall(
        r"# bond type (\d+) is \S+ (\w+) k=(\S+) r0=(\S+)", data.read_text()
    ):
        yield f"bond_coeff {number} {style} " + (
            f"{k} 1.5 0 1" if style == "fene" else f"{float(k) / 2} {r0}"
        )


def in_lammps(lammps, data, layout):
    """Returns the numbers of atoms and bonds, and the energy."""
    script = LAMMPS_INPUT.format(data=data, coefficients="\n".join(coefficients(data, layout)))
    if "harmonic" not in data.read_text():  # LAMMPS refuses a style that no bond uses
        script = script.replace("fene harmonic", "fene")
    done = subprocess.run([lammps, "-log", "none"], input=script, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert ("Inconsistent image flags" in done.stdout) == any(
        one.percolates for one in layout.groups.polymers
    )
    return map(float, re.search(r"(?m)^found (.*)", done.stdout)[1].split())


def open_all(settings, longest, lammps, folder):
    """`longest` is the most that a bond may measure, in σ."""
    results = Path(folder, "s.h5")
    grxmpi.Sweep(settings).run(results, quiet=True)
    assert command(["export", str(results), "--structure"]) == 0
    for chain in saved_replicas(read_saved(results)):
        data = Path(folder, "s.structures", f"{chain.name}.data")
        (count,) = in_gsd_and_mdanalysis(data.with_suffix(".gsd"), longest)
        assert len(MDAnalysis.Universe(str(data)).atoms) == count
        atoms, bonds, energy = in_lammps(lammps, data, chain.layout)
        box = Box(chain.layout.resized(chain.state.get("design", 0)), chain.key)
        box.restore(unnest("box", chain.state))
        print(
            f"{chain.name}: {count} particles in gsd, MDAnalysis and LAMMPS; "
            f"energy {box.system.energy:.3f} kT, and {energy:.3f} kT in LAMMPS"
        )
        carried = sum(
            len(chain.layout.groups.molecules[sort]) - 1 for sort in chain.state.get("box/sorts", ())
        )
        assert (atoms, bonds) == (count, len(chain.layout.groups.topology.bonds) + carried)
        assert abs(energy - box.system.energy) < 0.05
        counts = in_gsd_and_mdanalysis(Path(folder, "s.trajectories", f"{chain.name}.gsd"), longest)
        print(f"  and a trajectory in gsd and MDAnalysis, with {counts} particles")
        assert len(counts) == 8 and len(set(counts)) > 1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lammps", default="lmp", help="the LAMMPS program")
    lammps = parser.parse_args().lammps
    for settings, longest in ((SETTINGS, 1.5), (GEL, 2.3)):
        with tempfile.TemporaryDirectory() as folder:
            open_all(settings, longest, lammps, folder)


if __name__ == "__main__":
    main()
