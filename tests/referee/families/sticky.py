"""Attraction, exclusions and angles: a few beads against quadrature, and larger polymers across samplers."""

from tests.referee.draw import Draw, any_angle, any_box, edge_for, effort, pick, polymer, site
from tests.referee.families import agreement, few_beads
from tests.referee.truths import contacts, ideal

SHARE = 3


def draw(rng):
    return pick(rng, _trimer, _trimer, _bound_or_apart, _two_runs, _two_runs)(rng)


def _stickiness(rng, species, most=3):
    """The same for all states, or for the neutral one alone, or less for the charged one."""
    depth, charge = pick(rng, 0.2, 0.6, 1, most), -1 if species["type"] == "acid" else 1
    return species | {"stickiness": pick(rng, depth, {0: depth}, {0: depth, charge: 0})}


def _model(rng):
    model = {"epsilon": pick(rng, 0.05, 0.5, 1, 1, 2)}
    model |= pick(rng, {}, {}, {"cutoff": "2 sigma"}, {"cutoff": "4 sigma"}, {"repulsion": "offset"})
    model |= pick(rng, {}, {"angle": any_angle(rng)})
    stiff = {"type": "harmonic", "k": 100, "r0": pick(rng, "0.7 sigma", "1.2 sigma")}
    return model | pick(rng, {}, {"bond": stiff}, {"bond": stiff, "exclude_bonded": True})


def _trimer(rng):
    ph, salt, unit = 7, pick(rng, 1e-3, 0.1), pick(rng, "AAA", "ANA", "ANN", "ABA")
    species = {name: _stickiness(rng, site(rng, ph, "acid", "base")) for name in "AB"}
    species["N"] = {"charge": 0, "diameter": pick(rng, "0.8 sigma", "1.3 sigma"), "stickiness": 1}
    model = _model(rng) | pick(rng, {}, {"pairs": [{"between": "A[0] A", "stickiness": 2, "epsilon": 0.7}]})
    sweep = {
        "species": {name: species[name] for name in unit},
        "reservoir": {"pH": ph, "salt": salt},
        "system": {"polymers": [polymer("p", 1, unit)], "box": any_box(rng, 1000, "sigma", 400)},
        "model": {"electrostatics": "debye-huckel"} | model,
        "run": effort(rng, (0.005, 0.01), (3000,)),
    }

    def checks(run):
        ladders = [ideal.ladder(species[name], ph) for name in unit]
        kappa = few_beads.kappa_of(ph, salt, 2)
        return few_beads.chain_checks(run, unit, *contacts.titrating_trimer(sweep, unit, ladders, 2, kappa))

    return Draw(f"trimer {unit}", [sweep], checks)


def _bound_or_apart(rng):
    """An acid that sticks to a neutral partner only while it is neutral itself. The box sets the odds."""
    depth, shift = pick(rng, 3, 8, 14, 20), pick(rng, 0, 1)
    sweep = {
        "species": {
            "A": {"type": "acid", "pKa": 7 - shift, "stickiness": {0: depth}},
            "N": {"charge": 0, "stickiness": depth, "diameter": pick(rng, "1 sigma", "3 sigma")},
        },
        "reservoir": {"pH": 7, "salt": 0.1},
        "model": {"electrostatics": "debye-huckel", "repulsion": pick(rng, "scaled", "offset")},
        "run": effort(rng, (0.02, 0.03), (4000,), ("auto", "mc")),
    }
    neutral, charged = (contacts.binding_volume(sweep, ("A", charge), ("N", 0)) for charge in (0, -1))
    edge = max(round((neutral / 10**shift / pick(rng, 0.3, 1, 3)) ** (1 / 3)), 32)
    sweep["system"] = {
        "polymers": [polymer("a", 1, "A"), polymer("n", 1, "N")],
        "box": any_box(rng, edge, "sigma", 24),
    }
    odds = 10**shift * (edge**3 + charged) / (edge**3 + neutral)
    return Draw(
        "beads bound or apart", [sweep], lambda run: [few_beads.ionization(run, "A", odds / (1 + odds))]
    )


def _two_runs(rng):
    ph, salt, count = 7, pick(rng, 0.02, 0.1), pick(rng, 1, 1, 2)
    entry, number = pick(
        rng,
        ({"sequence": "A*12"}, 12),
        ({"sequence": "A*20"}, 20),
        ({"ring": "A*12"}, 12),
        ({"star": {"core": "A", "arm": "A*4", "arms": 4}}, 17),
        ({"comb": {"backbone": "A*6", "side": "A*2", "every": 2}}, 12),
        ({"microgel": {"strand": "A", "node": "A", "radius": 0.5}}, 9),
    )
    species = {"A": _stickiness(rng, site(rng, ph, "acid", "base"), most=1)}
    polymers, model = [{"name": "p", "count": count} | entry], _model(rng)
    model["epsilon"] = min(model["epsilon"], 1)
    sweep = {"species": species, "reservoir": {"pH": ph, "salt": salt}, "model": model}
    sweep["system"] = {"polymers": polymers, "box": f"{edge_for(120, salt)} nm"}
    sites, solutes, kind = (
        {"A": count * number},
        {},
        pick(rng, "implicit", "implicit", "explicit", "molecule", "protein"),
    )
    if kind == "protein":
        polymers[0] = {"name": "p", "count": count, "peptide": pick(rng, "HWH", "KHEYYFHD", "GHSFWYRDHHEK")}
        sweep |= {"species": {}, "model": {"preset": "calvados2"}}
        sites = (
            {"H": count * polymers[0]["peptide"][1:-1].count("H")} if len(polymers[0]["peptide"]) > 3 else {}
        )
    elif kind == "implicit":
        model["electrostatics"] = "debye-huckel"
    else:
        sweep["reservoir"] |= agreement.RESERVOIR
        solutes = {"m": 5e-3}
        species["S"] = {"charge": 0, "stickiness": 0.8}
        if kind == "molecule":
            sweep["molecules"] = {"m": {"sequence": "S*3"}}
        else:
            species["m"] = species.pop("S")
        sweep["reservoir"]["solutes"] = solutes
    thinnest = 8.5 if kind == "protein" else 4  # CALVADOS screens up to 4 nm
    return agreement.two_runs(rng, f"{kind} {next(iter(entry))}", sweep, sites, solutes, thinnest)
