"""Sticky bodies, pockets, ligands and cooperative sites. What the moves cannot sample must be flagged."""

import itertools
import math

import numpy as np

from tests.referee.draw import Check, Draw, any_box, effort, pick, polymer
from tests.referee.families.few_beads import ENERGY, ionization, kappa_of
from tests.referee.truths import bodies, contacts, ideal

SHARE = 4
CROWDING = 0.02
"""The share by which the salt's volume may change a binding volume."""


def draw(rng):
    return pick(rng, _bead_in_pocket, _ligand, _ligand, _molecule, _cooperative)(rng)


def _body(species, places):
    """From places in σ."""
    rows = (
        f"{name} {x:.5f} {y:.5f} {z:.5f} 0"
        for name, (x, y, z) in zip(species, places * ideal.SIGMA, strict=True)
    )
    return {"name": "b", "beads": "b.csv", "contents": {"table": "; ".join(rows)}}


def _pocket(rng):
    """One bead, a groove, a ring, or a cage that no short step enters. Each touches a guest at its centre."""
    axes = np.eye(3)[: pick(rng, 0, 1, 2, 2, 3)]
    return np.round(1.12 * np.vstack([axes, -axes]), 3) if len(axes) else np.zeros((1, 3))


def _depth(rng, places):
    """The stickiness of one pair, for a well that is usually within the moves' reach."""
    return round(pick(rng, 2, 3, 4, 5, 6, 9, 12, 14, 20) / len(places), 3)


def _bead_in_pocket(rng):
    """An acid that sticks only while it is neutral."""
    places, shift, edge = _pocket(rng), pick(rng, 0, 0, 1), pick(rng, 9, 9, 12, 20, 200)
    sweep = {
        "species": {"A": {"type": "acid", "pKa": 7 - shift}, "N": {"charge": 0}},
        "reservoir": {"pH": 7, "salt": 1},
        "system": {
            "bodies": [_body("N" * len(places), places)],
            "polymers": [polymer("p", 1, "A")],
            "box": any_box(rng, edge, "sigma", 9),
        },
        "model": {
            "electrostatics": "debye-huckel",
            "pairs": [{"between": "A[0] N", "stickiness": _depth(rng, places)}],
        },
        "run": effort(rng, (0.003, 0.01), (20_000,)),
    }

    def checks(run):
        neutral, charged = (contacts.pocket_volume(sweep, places, ("N", 0), ("A", z)) for z in (0, -1))
        odds = 10**shift * (edge**3 + charged) / (edge**3 + neutral)
        yield ionization(run, "A", odds / (1 + odds))

    return Draw(f"an acid in a pocket of {len(places)}", [sweep], checks)


def _uptake(rng, name, label, sweep, volume):
    """A scarce solute in salt without charges, beside one host. `volume` gives their binding volume."""
    edge, number = pick(rng, 12, 12, 16, 100), pick(rng, 0.02, 1e-5 if name == "L" else 0.05)
    molar = ideal.MOLAR * (edge * ideal.SIGMA) ** 3
    sweep["reservoir"] = {"pH": 7, "salt": 40 / molar, "solutes": {name: number / molar}, "particles": 40}
    sweep["reservoir"]["calibration"] = {"tolerance": 0.01}
    sweep["species"] |= {ion: {"diameter": "0.1 sigma"} for ion in ("Na+", "Cl-")}  # so they crowd little
    sweep["system"]["box"], sweep["model"]["electrostatics"] = any_box(rng, edge, "sigma", 9), "none"
    sweep["run"] = effort(rng, (), (3000, 10_000), ("auto", "mc"), by_precision=0)

    def checks(run):
        gain = volume() / edge**3
        # A host that holds one ligand has less room for a second.
        doubt = abs(gain) * (CROWDING + number * abs(gain))
        yield Check(run(f"system/partition/{name}"), 1 + gain, doubt=doubt / 2)

    return Draw(label, [sweep], checks)


def _ligand(rng):
    places = _pocket(rng)
    sweep = {
        "species": {"N": {"charge": 0}, "L": {"charge": 0}},
        "system": {"bodies": [_body("N" * len(places), places)]},
        "model": {"pairs": [{"between": "N L", "stickiness": _depth(rng, places)}]},
    }
    label = f"a ligand in a pocket of {len(places)}"
    return _uptake(rng, "L", label, sweep, lambda: contacts.pocket_volume(sweep, places, ("N", 0), ("L", 0)))


def _molecule(rng):
    host = pick(rng, {"polymers": [polymer("p", 1, "P")]}, {"bodies": [_body("P", np.zeros((1, 3)))]})
    sweep = {
        "species": {name: {"charge": 0} for name in "PLN"},
        "molecules": {"M": {"sequence": "L N"}},
        "system": host,
        "model": {"pairs": [{"between": "P L", "stickiness": pick(rng, 2, 4, 5, 6, 9, 14)}]},
    }
    beads = ("P", 0), ("L", 0), ("N", 0)
    return _uptake(rng, "M", "a molecule on a bead", sweep, lambda: contacts.dimer_volume(sweep, *beads))


def _cooperative(rng):
    """Acids and bases in a piece of rock salt, near the pKa values at which it is as often charged as not."""
    cells = np.array(
        list(itertools.product(*map(range, pick(rng, (1, 1, 2), (1, 2, 2), (2, 2, 2), (2, 2, 3)))))
    )
    names, places = ["AB"[sum(cell) % 2] for cell in cells], cells * ideal.SIGMA
    bjerrum, salt = pick(rng, 0.71, 2, 4, 7), 0.1
    debye = ideal.SIGMA / kappa_of(7, salt, bjerrum / ideal.SIGMA)
    coupling, signs = bodies.couplings(places, bjerrum, debye, 100), np.where(np.equal(names, "A"), -1, 1)
    gain = -signs @ coupling @ signs / 2 / len(names) / math.log(10)
    shift = round(gain + pick(rng, 0, 0, -0.2, 0.2), 3)
    species = {"A": {"type": "acid", "pKa": 7 + shift}, "B": {"type": "base", "pKa": 7 - shift}}
    sweep = {
        "species": species,
        "reservoir": {"pH": 7, "salt": salt},
        "system": {"bodies": [_body(names, cells)], "box": any_box(rng, 100, "nm", 25)},
        "model": {"electrostatics": "debye-huckel", "bjerrum_length": f"{bjerrum} nm", "accuracy": 1e-4},
        "run": effort(rng, (0.01, 0.03), (3000,)),
    }

    def checks(run):
        charges, weights = bodies.states([ideal.ladder(species[name], 7) for name in names], coupling)
        charged = np.mean(charges[:, signs < 0] != 0, axis=1)
        variance = weights @ (charged - weights @ charged) ** 2
        yield Check(run("system/ionization/A"), weights @ charged, doubt=ENERGY * variance, variance=variance)

    return Draw(f"{len(names)} cooperative sites", [sweep], checks)
