"""Shows whether a change has left the results of small sweeps of every kind bit for bit as they were.

Run it with `--save` before the change, and without after it. It uses only the public API.
"""

import argparse
import contextlib
import io
import sys
from pathlib import Path

import h5py
import numpy as np

import grxmpi

FOLDER = Path("build", "identical")
SPECIES = {"A": {"type": "acid", "pKa": 4}, "B": {"type": "base", "pKa": 9}, "La": {"charge": 3}}
RESERVOIR = {"pH": 5, "salt": "50 mM", "particles": 30, "calibration": {"tolerance": 0.05}}
ACID, BASE = ({"name": name, "count": 2, "sequence": f"{name.upper()}*9"} for name in "ab")
POLYMERS = {"polymers": [ACID], "box": "9 nm"}
PEPTIDE = {"polymers": [{"name": "p", "count": 2, "peptide": "KGDHE", "ends": "charged"}], "box": "9 nm"}
GEL = {"network": {"strand": "A*8", "node": "A"}, "box": "equilibrium"}
SPHERE = {"name": "s", "sphere": {"diameter": "2 nm", "sites": "A*20"}}
KINDS = Path(__file__).parents[1] / "formats" / "kinds"
PROFILES = {"rdf": ["A Na+"], "bins": 8, "ionization": ["a"]}


def sweep(system=None, reservoir=(), run=(), **sections):
    length = {} if "precision" in run else {"cycles": 150}
    settings = {"species": SPECIES, "reservoir": RESERVOIR | dict(reservoir), "system": system}
    return settings | {"run": {"replicas": 1} | length | dict(run)} | sections


SWEEPS = {
    "reservoir": sweep(reservoir={"solutes": {"phosphate": "10 mM", "Ca2+": "0.1 mM"}}),
    "mu-tuning": sweep(reservoir={"calibration": {"method": "mu-tuning", "loops": 2000}}),
    "mu-tuning-exact": sweep(reservoir={"calibration": {"method": "mu-tuning-exact", "loops": 2000}}),
    "widom": sweep(reservoir={"calibration": {"method": "widom", "tolerance": 0.05}}),
    "given": sweep(reservoir={"calibration": {"method": "given", "activities": {"Na+": 0.04, "Cl-": 0.04}}}),
    "mc": sweep(POLYMERS, run={"sampler": "mc", "precision": "3%", "replicas": 2}, profiles=PROFILES),
    "langevin": sweep(POLYMERS | {"box": "25 nm"}, {"calibration": "davies"}, {"sampler": "langevin"}),
    "auto": sweep(POLYMERS, run={"trajectory": 2}, model={"bond": "harmonic"}),
    "ideal": sweep(POLYMERS, model={"interactions": "ideal"}),
    "bridging": sweep(POLYMERS, {"solutes": {"La": "0.1 mM"}, "calibration": "davies"}, {"sampler": "mc"}),
    "constant-pH": sweep(
        PEPTIDE | {"ensemble": "constant-pH", "pH_scale": "activity"},
        {"particles": None, "calibration": None},
    ),
    "debye-huckel": sweep(
        {"polymers": [ACID, BASE], "box": "30 nm"},
        {"particles": None, "calibration": None},
        model={"electrostatics": "debye-huckel"},
    ),
    "peptide": sweep(PEPTIDE, run={"sampler": "mc"}),
    "gel": sweep(GEL, run={"cycles": 70}),
    "fixed gel": sweep(GEL | {"box": "7 nm"}, run={"cycles": 70, "sampler": "mc"}),
    "coacervate": sweep(
        {"polymers": [ACID | {"count": 6}, BASE | {"count": 6}], "box": "equilibrium"},
        {"pH": 6.5},
        {"cycles": 70},
    ),
    "molecule": sweep(
        POLYMERS,
        {"solutes": {"KH": "10 mM", "M": "10 mM"}},
        {"sampler": "langevin"},
        molecules={"KH": {"peptide": "KH"}, "M": {"sequence": "B*3"}},
    ),
    "pairing": sweep(reservoir={"solutes": {"MgSO4": "20 mM"}}, model={"bjerrum_length": "1 nm"}),
    "adsorbing": sweep(
        {"polymers": [BASE], "bodies": [SPHERE], "box": "10 nm"}, {"pH": 7}, profiles={"radial": ["s B"]}
    ),
    "cooperative": sweep(
        {"bodies": [SPHERE | {"sphere": {"diameter": "1 nm", "sites": "(A B)*15"}}], "box": "20 nm"},
        {"particles": None, "calibration": None},
        {"precision": "2%"},
        model={"electrostatics": "debye-huckel"},
    ),
} | {f"kind {path.stem}": path for path in sorted(KINDS.glob("*.yaml"))}


def datasets(path):
    found = {}

    def note(name, item):
        if (
            isinstance(item, h5py.Dataset)
            and "seconds" not in name
            and not name.startswith(("input", "checkpoint"))
        ):
            found[name] = item[:]

    with h5py.File(path) as file:
        file.visititems(note)
    return found


def differences(before, after):
    """The largest relative gap of each dataset that differs."""
    for name in sorted(before | after):
        if name not in before or name not in after or before[name].shape != after[name].shape:
            yield name, np.inf
        elif before[name].dtype == object:
            yield from [(name, np.inf)] * (before[name].tolist() != after[name].tolist())
        elif not np.array_equal(before[name], after[name], equal_nan=True):
            with np.errstate(all="ignore"):
                yield name, np.nanmax(np.abs(after[name] / before[name] - 1), initial=0)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.identical", description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SWEEPS))
    parser.add_argument("--save", action="store_true")
    options, changed = parser.parse_args(), False
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in options.names:
        saved, path = FOLDER / f"{name}.h5", FOLDER / f"{name}{'' if options.save else '.now'}.h5"
        path.unlink(missing_ok=True)
        with contextlib.redirect_stderr(io.StringIO()):
            results = (grxmpi.load_sweep if isinstance(SWEEPS[name], Path) else grxmpi.Sweep)(
                SWEEPS[name]
            ).run(path, quiet=True)
        gaps = dict(differences(datasets(saved), datasets(path)))
        worst = max(gaps, key=gaps.get, default="")
        outcome = f"{len(gaps)} datasets differ, most {worst}, by {gaps[worst]:.1e}" if gaps else "identical"
        print(f"{name}: {outcome if results.status[0] == 'done' else results.message[0]}", flush=True)
        changed |= bool(gaps)
    return int(changed)


if __name__ == "__main__":
    sys.exit(main())
