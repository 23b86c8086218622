"""Answers along the pH axis, on coarse and fine grids: against enumeration, and Henderson–Hasselbalch."""

import itertools

import numpy as np
from scipy.interpolate import CubicSpline

from tests.referee.draw import SIGHTINGS, Check, Draw, any_box, effort, pick
from tests.referee.families.few_beads import kappa_of
from tests.referee.truths import bodies, ideal

SHARE = 3
STEPS = 0.25, 0.5, 1, 1.5, 2, 2.5
KINDS = "site_pKa", "apparent_pKa", "isoelectric_point"
TRUTHS = 81
"""The pH values at which the true charges are worked out. A spline joins them."""
EDGE = 200
"""In nm."""
BJERRUM = 0.71
MARGIN = 0.05
"""A curve that starts or ends nearer than this to its crossing may miss it by chance."""


def draw(rng):
    return pick(rng, _body, _body, _body, _independent)(rng)


def _species(rng):
    """Two acids and a base. Their pKa values may coincide, or lie where the titrant swamps the salt."""
    pka = round(rng.uniform(2.5, 10), 2)
    return {
        name: {"type": sort, "pKa": round(min(pka + above, 11.5), 2)}
        for name, sort, above in (
            ("A", "acid", 0),
            ("E", "acid", pick(rng, 0.6, 2)),
            ("B", "base", pick(rng, -1, 0, 1, 3)),
        )
    }


def _grid(rng, pka, most):
    """Up to `most` pH values about this one, at any offset."""
    step = pick(rng, *STEPS)
    ph = pka + step * (np.arange(most) - most / 2 + rng.random())
    return step, [round(float(one), 3) for one in ph if 0.5 <= one <= 13.5 and abs(one - pka) < 5]


def _effort(rng):
    """Twelve virtual ranks for each of many points would outlast the draw's time."""
    return effort(rng, (0.01,), (2000, 5000), ("auto", "mc")) | {"replicas": pick(rng, 1, 1, 2)}


def _body(rng):
    """Up to eight sites, from loosely to strongly coupled. The salt may be a second axis."""
    species = _species(rng)
    names = ["A"] + [pick(rng, *pick(rng, "A", "AB", "AEB", "AEBB")) for _ in range(pick(rng, 1, 3, 5, 7))]
    lattice = rng.permutation(list(itertools.product(range(3), repeat=3)))
    places = np.round(pick(rng, 0.4, 0.6, 0.9) * lattice[: len(names)], 2)
    salts = sorted(rng.choice([0.003, 0.02, 0.1, 0.5], pick(rng, 1, 1, 2), replace=False).tolist())
    step, grid = _grid(rng, species["A"]["pKa"], 12 // len(salts))
    table = "; ".join(f"{name} {x} {y} {z} 0" for name, (x, y, z) in zip(names, places, strict=True))
    sweep = {
        "species": {name: species[name] for name in names},
        "reservoir": {"pH": grid, "salt": salts if len(salts) > 1 else salts[0]},
        "system": {
            "bodies": [{"name": "p", "beads": "p.csv", "contents": {"table": table}}],
            "box": any_box(rng, EDGE, "nm", EDGE / 2),
        },
        "model": {"electrostatics": "debye-huckel", "bjerrum_length": f"{BJERRUM} nm", "accuracy": 1e-4},
        "run": _effort(rng),
    }
    counted = pick(rng, *KINDS)

    def charges(ph, salt):
        debye = ideal.SIGMA / kappa_of(ph, salt, BJERRUM / ideal.SIGMA)
        ladders = [ideal.ladder(species[name], ph) for name in names]
        states, weights = bodies.states(ladders, bodies.couplings(places, BJERRUM, debye, EDGE))
        return weights @ states

    def checks(run):
        fine = np.linspace(grid[0], grid[-1], TRUTHS)
        for line, salt in enumerate(salts):
            truth = CubicSpline(fine, [charges(ph, salt) for ph in fine])
            yield from _compared(run, line, names, grid, truth, counted)

    return Draw(f"{len(names)} sites, steps of {step}, {len(salts)} salt(s)", [sweep], checks)


def _independent(rng):
    """An ideal chain. Its sequence may be a second axis."""
    species = _species(rng)
    chains = rng.choice(["A", "AB", "ABA", "AEBB", "AAAA"], pick(rng, 1, 2), replace=False).tolist()
    step, grid = _grid(rng, species["A"]["pKa"], 12 // len(chains))
    sequences = [" ".join(chain) for chain in chains]
    sweep = {
        "species": {name: species[name] for name in "".join(chains)},
        "reservoir": {"pH": grid, "salt": 0.1},
        "system": {
            "polymers": [{"name": "p", "sequence": sequences if len(chains) > 1 else sequences[0]}],
            "box": any_box(rng, EDGE, "nm", EDGE / 2),
        },
        "model": {"interactions": "ideal", "electrostatics": "debye-huckel"},
        "profiles": {"ionization": ["p"]},
        "run": _effort(rng),
    }
    counted = pick(rng, *KINDS)

    def checks(run):
        fine = np.linspace(grid[0], grid[-1], TRUTHS)
        for line, chain in enumerate(chains):
            ladders = [[ideal.ladder(species[name], ph) for name in chain] for ph in fine]
            charges = [[sum(z * p for z, p in ladder.items()) for ladder in row] for row in ladders]
            yield from _compared(run, line, list(chain), grid, CubicSpline(fine, charges), counted)

    return Draw(f"ideal {' and '.join(chains)}, steps of {step}", [sweep], checks)


def _compared(run, line, names, grid, charges, counted):
    """Each answer that the grid must give. `charges` is the true charge of each site against pH.

    The three kinds of answer repeat one fluctuation, so only the `counted` kind is no echo. A second line
    has the same grid as the first, and so repeats its error of interpolation.
    """
    names = np.array(names)
    bases, each = names == "B", np.eye(len(names))
    answers = [("site_pKa", "p", i, own, bases[i] - 0.5) for i, own in enumerate(each)]
    for name in dict.fromkeys(names.tolist()):
        answers.append(("apparent_pKa", name, None, each[names == name].mean(axis=0), (name == "B") - 0.5))
    if bases.any():
        answers.append(("isoelectric_point", "p", None, np.ones(len(names)), 0))
    for kind, name, site, weights, level in answers:
        curve = CubicSpline(charges.x, charges(charges.x) @ weights - level)
        roots = curve.roots(extrapolate=False)
        if len(roots) != 1 or curve(grid[0]) < MARGIN or curve(grid[-1]) > -MARGIN:
            continue
        found, after = run.answer(f"{kind}/{name}", line, site), np.searchsorted(grid, roots[0])
        shares = np.abs(charges(grid[after - 1 : after + 1]))
        # A point at which the sites hardly ever change tells only its side, and then there may be no answer.
        if (shares * (1 - shares) @ (weights > 0)).min() * found.cycles >= SIGHTINGS:
            yield Check(found, roots[0], echo=kind != counted or line > 0)
