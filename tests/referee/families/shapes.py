"""Ideal rings, stars, combs, microgels, bond graphs and stiff chains, against their exact sizes."""

from tests.referee.draw import Check, Draw, any_angle, any_bond, any_box, effort, pick, site
from tests.referee.truths import beads, contacts, graphs, ideal

SHARE = 2


def draw(rng):
    ph, (entry, graph, model) = 7, pick(rng, _ring, _star, _comb, _microgel, _structure, _stiff, _stiff)(rng)
    species = {"A": site(rng, ph, "acid", "base")}
    sweep = {
        "species": species,
        "reservoir": {"pH": ph},
        "system": {
            "polymers": [{"name": "p", "count": pick(rng, 1, 1, 3)} | entry],
            "box": any_box(rng, pick(rng, 12, 40, 3000), "sigma", 9.5),
            "ensemble": "constant-pH",
        },
        "model": {"interactions": "ideal"} | model,
        "run": effort(rng, (0.01, 0.02), (2000,)),
    }
    r, weights = beads.bond_lengths(model["bond"], False)
    if "angle" in model:
        gyration = contacts.stiff_sizes(graph[0], weights @ r, weights @ r**2, model["angle"])[0]
    else:
        gyration = contacts.ideal_gyration(*graph, weights @ r**2)
    share = 1 - ideal.ladder(species["A"], ph)[0]

    def checks(run):
        yield Check(run("system/radius_of_gyration/p"), gyration * ideal.SIGMA)
        yield Check(run("system/ionization/A"), share, variance=graph[0] * share * (1 - share))

    return Draw("stiff chain" if "angle" in model else next(iter(entry)), [sweep], checks)


def _gaussian(rng):
    return {"bond": {"type": "harmonic", "k": pick(rng, 3, 10)}}


def _ring(rng):
    length = pick(rng, 3, 4, 9, 30)
    return {"ring": f"A*{length}"}, graphs.ring(length), _gaussian(rng)


def _star(rng):
    arms, length = pick(rng, 1, 2, 3, 7, 20), pick(rng, 1, 2, 6)
    entry = {"star": {"core": "A", "arm": f"A*{length}", "arms": arms}}
    return entry, graphs.star(arms, length), {"bond": any_bond(rng)}


def _comb(rng):
    backbone, length, every = pick(rng, 1, 2, 7, 16), pick(rng, 1, 3), pick(rng, 1, 2, 5)
    entry = {"comb": {"backbone": f"A*{backbone}", "side": f"A*{length}", "every": every}}
    return entry, graphs.comb(backbone, length, every), {"bond": any_bond(rng)}


def _microgel(rng):
    radius, length = pick(rng, 0.5, 0.75, 0.9), pick(rng, 1, 2)
    entry = {"microgel": {"strand": f"A*{length}", "node": "A", "radius": radius}}
    return entry, graphs.microgel(radius, length), _gaussian(rng)


def _structure(rng):
    """A random tree with up to three further bonds, in a shuffled order."""
    count = pick(rng, 2, 5, 14)
    pairs = [(int(rng.integers(bead)), bead) for bead in range(1, count)]
    pairs += [rng.choice(count, 2, replace=False) for _ in range(pick(rng, 0, 1, 3))]
    order = rng.permutation(count)
    bonds = sorted({tuple(sorted(order[list(pair)].tolist())) for pair in pairs})
    keys = {
        "species": f"A*{count}",
        "bonded": " ".join(f"{a}-{b}" for a, b in bonds),
        "places": " ".join(f"{x:.3f}" for x in rng.normal(size=3 * count)),
    }
    return {"structure": keys}, (count, bonds), _gaussian(rng)


def _stiff(rng):
    length = pick(rng, 2, 3, 8, 25)
    bond = pick(
        rng,
        {"type": "harmonic", "k": 100, "r0": "1.2 sigma"},
        {"k": 30, "r0": "1 sigma", "max_extension": "0.5 sigma"},
    )
    return {"sequence": f"A*{length}"}, (length, None), {"bond": bond, "angle": any_angle(rng)}
