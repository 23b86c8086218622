"""Two or three interacting charges, against enumeration of their states and quadrature over their places."""

import itertools
import math

from tests.referee.draw import Check, Draw, any_bond, any_box, effort, pick, polymer, site
from tests.referee.truths import beads, ideal

SHARE = 4
ENERGY = 2e-3
"""In kT: what the default `model.accuracy` may leave in the energy of two charges."""


def draw(rng):
    return pick(rng, _short_chain, _short_chain, _bound_or_apart, _counterion)(rng)


def kappa_of(ph, salt, bjerrum):
    return beads.inverse_debye_length(ideal.strength(ideal.reservoir(ph, salt, {})), bjerrum)


def ionization(run, name, share, doubt=ENERGY):
    """`doubt` is that of the logarithm of the odds."""
    variance = share * (1 - share)
    return Check(run(f"system/ionization/{name}"), share, doubt=doubt * variance, variance=variance)


def chain_checks(run, unit, states, gyration, ends):
    """`states` has the probability of each tuple of charges."""
    for name in sorted(set(unit) & {"A", "B"}):
        charged = {
            charges: sum(z != 0 for z, bead in zip(charges, unit, strict=True) if bead == name)
            for charges in states
        }
        mean = sum(p * charged[charges] for charges, p in states.items())
        variance = sum(p * (charged[charges] - mean) ** 2 for charges, p in states.items())
        found, number = run(f"system/ionization/{name}"), unit.count(name)
        yield Check(found, mean / number, doubt=ENERGY * variance / number, variance=variance)
    yield Check(run("system/radius_of_gyration/p"), gyration * ideal.SIGMA)
    yield Check(run("system/end_to_end/p"), ends * ideal.SIGMA, echo=True)


def _short_chain(rng):
    ph, salt = pick(rng, 3, 5, 7, 10), pick(rng, 0, 1e-3, 0.01, 0.1, 0.5)
    bjerrum, bond = pick(rng, 1, 2, 2, 4), any_bond(rng)
    unit = pick(rng, "AA", "AB", "AS", "AAA", "ABA", "ANA", "ANB", "SAS")
    species = {"A": site(rng, ph), "B": site(rng, ph, "acid", "base"), "N": {"charge": 0}}
    species["S"] = {"charge": pick(rng, -1, 1, 2)}
    kappa = kappa_of(ph, salt, bjerrum)
    edge = math.ceil(max(pick(rng, 14, 30, 100) / kappa, 30))
    sweep = {
        "species": {name: species[name] for name in unit},
        "reservoir": {"pH": ph, "salt": salt},
        "system": {
            "polymers": [polymer("p", 1, unit)],
            "box": any_box(rng, edge, "sigma", max(14 / kappa, 30)),
        },
        "model": {"electrostatics": "debye-huckel", "bjerrum_length": f"{bjerrum} sigma", "bond": bond},
        "run": effort(rng, (0.005, 0.01, 0.02), (1000, 3000)),
    }

    def checks(run):
        ladders = [ideal.ladder(species[name], ph) for name in unit]
        return chain_checks(run, unit, *beads.short_chain(ladders, bond, bjerrum, kappa))

    return Draw(f"chain {unit}", [sweep], checks)


def _bound_or_apart(rng):
    """An acid that is mostly neutral alone, and charged beside its partner. The box sets the odds of that."""
    odds, tails = pick(rng, 0.3, 1, 1, 3, 1e5), rng.random() < 0.4
    while True:
        ph, salt, bjerrum = 7, pick(rng, 1e-3, 3e-3, 0.01), int(rng.integers(6, 36))
        acid = {"type": "acid", "pKa": ph + pick(rng, 0, 1, 2)}
        partner = pick(rng, {"charge": 1}, {"charge": 2}, {"type": "base", "pKa": ph + pick(rng, 0, 2)})
        kappa, ladders = kappa_of(ph, salt, bjerrum), [ideal.ladder(one, ph) for one in (acid, partner)]
        alone = {(a, b): ladders[0][a] * ladders[1][b] for a, b in itertools.product(*ladders)}
        extra = {
            (a, b): p * beads.binding_volume(a * b, bjerrum, kappa, tails) for (a, b), p in alone.items()
        }
        edge = round((max(sum(extra.values()), 0) / odds) ** (1 / 3))
        if 16 / kappa < edge < 3000:
            break
    tail = ["N"] if tails else []
    sweep = {
        "species": {"A": acid, "B": partner, "N": {"charge": 0}},
        "reservoir": {"pH": ph, "salt": salt},
        "system": {
            "polymers": [polymer("a", 1, ["A", *tail]), polymer("b", 1, ["B", *tail])],
            "box": any_box(rng, edge, "sigma", 16 / kappa),
        },
        "model": {"electrostatics": "debye-huckel", "bjerrum_length": f"{bjerrum} sigma"},
        "run": effort(rng, (0.02, 0.03), (2000, 4000), ("auto", "mc")),
    }
    weights = {charges: p * edge**3 + extra[charges] for charges, p in alone.items()}
    share = sum(w for (a, _), w in weights.items() if a) / sum(weights.values())
    doubt = 0.01 if tails else 2 * ENERGY
    label = f"{'dimers' if tails else 'beads'} bound or apart"
    return Draw(label, [sweep], lambda run: [ionization(run, "A", share, doubt)])


def _counterion(rng):
    """One site at constant pH without salt, under the Ewald sum.

    An acid makes an ion pair as it ionizes. A base has one in either state, of itself or of Na+ with its Cl-,
    so only the volume that the neutral bead takes from the pair shifts its odds.
    """
    edge, bjerrum = pick(rng, 12, 20, 40, 100), pick(rng, 2, 2, 5, 8, 11, 14)
    sort, ph = pick(rng, "acid", "acid", "acid", "base"), 7
    pair = beads.ion_pair(edge, bjerrum)
    shift = pick(rng, 0, 0, -0.6, 0.6) + (round(math.log10(pair), 1) if sort == "acid" else 0)
    species = {"type": sort, "pKa": round(ph + shift, 1)}
    odds, doubt = 10 ** (ph - species["pKa"]) * pair, ENERGY * max(bjerrum / 2, 1)
    if sort == "base":
        odds, doubt = 10 ** (species["pKa"] - ph) / (1 - 8 / edge**3), doubt + 1 / edge**3
    sweep = {
        "species": {"A": species},
        "reservoir": {"pH": ph},
        "system": {"polymers": [polymer("p", 1, "A")], "box": f"{edge} sigma", "ensemble": "constant-pH"},
        "model": {"bjerrum_length": f"{bjerrum} sigma"},
        "run": effort(rng, (0.01, 0.02), (2000, 5000), ("auto", "mc")),
    }
    return Draw(
        f"{sort} and counterion", [sweep], lambda run: [ionization(run, "A", odds / (1 + odds), doubt)]
    )
