"""Interacting systems without an exact result: two runs that differ in seed, sampler or ensemble agree."""

import copy
import math

from tests.referee.draw import MESH_RATIO, Check, Draw, any_box, edge_for, effort, pick, polymer, site
from tests.referee.truths.ideal import MOLAR

SHARE = 3
RESERVOIR = {"particles": 60, "calibration": {"tolerance": 0.01}}


def draw(rng):
    if rng.random() < 0.12:
        return _ensembles(rng)
    system = pick(rng, _polymers, _screened, _opposite, _uptake, _peptide, _molecule)
    return two_runs(rng, system.__name__[1:], *system(rng))


def two_runs(rng, label, sweep, sites, solutes, thinnest=4):
    """`sites` has the number of beads of each species to compare, and `solutes` their concentrations.

    The sweep's cube may give way to another shape, whose edges are at least `thinnest` nm.
    """
    edge = float(sweep["system"]["box"].split()[0])
    sweep["system"]["box"] = any_box(rng, edge, "nm", thinnest, MESH_RATIO)
    samplers = pick(rng, ("mc", "langevin"), ("mc", "langevin"), ("auto", "auto"), ("mc", "mc"))
    sweeps = [sweep | {"run": effort(rng, (0.02, 0.03), (1000,), (sampler,))} for sampler in samplers]
    molar = MOLAR * edge**3

    def checks(first, second):
        for name, number in sites.items():
            yield _ionization(first, second, name, number)
        for name, concentration in solutes.items():
            pair = first(f"system/partition/{name}"), second(f"system/partition/{name}")
            yield _agree(*pair, variance=(pair[0].mean + pair[1].mean) / 2 * concentration * molar)
        for one in sweep["system"]["polymers"]:
            for size in ("radius_of_gyration", "end_to_end"):
                name = f"system/{size}/{one['name']}"
                yield _agree(first(name), second(name), echo=size == "end_to_end")
        yield _agree(first("system/energy/total"), second("system/energy/total"), echo=True)

    return Draw(f"{label}, {' and '.join(samplers)}", sweeps, checks)


def _agree(first, second, **rules):
    """The shorter run is the one that is judged, since its length decides what is rare."""
    first, second = sorted((first, second), key=lambda one: one.cycles)
    return Check(first, second.mean, second.error, **rules)


def _ionization(first, second, name, number, shift=0.0, **rules):
    """The mean of both runs stands in for the truth. `shift` bounds a difference in ln K between them."""
    pair = first(f"system/ionization/{name}"), second(f"system/ionization/{name}")
    share = (pair[0].mean + pair[1].mean) / 2
    return _agree(*pair, variance=number * share * (1 - share), doubt=shift * share * (1 - share), **rules)


def _open(rng, ph, salt, species, polymers, solutes=None):
    edge = edge_for(pick(rng, 10, 120, 120, 160), salt, least=6)
    return {
        "species": species,
        "reservoir": {"pH": ph, "salt": salt} | RESERVOIR | ({"solutes": solutes} if solutes else {}),
        "system": {"polymers": polymers, "box": f"{edge} nm"},
    }


def _implicit(ph, salt, species, polymers, edge):
    return {
        "species": species,
        "reservoir": {"pH": ph, "salt": salt},
        "system": {"polymers": polymers, "box": f"{edge} nm"},
        "model": {"electrostatics": "debye-huckel"},
    }


def _polymers(rng):
    ph, salt, count, length = pick(rng, 4, 7, 10), pick(rng, 0.01, 0.1), pick(rng, 1, 3), pick(rng, 5, 9, 16)
    species = {"A": site(rng, ph, "acid", "base")}
    sweep = _open(rng, ph, salt, species, [polymer("p", count, "A", length)])
    return sweep, {"A": count * length}, {"Cl-" if species["A"]["type"] == "acid" else "Na+": salt}


def _screened(rng):
    ph, count, length = 7, pick(rng, 1, 2), pick(rng, 8, 15, 30)
    species, polymers = {"A": site(rng, ph)}, [polymer("p", count, "A", length)]
    sweep = _implicit(ph, pick(rng, 1e-3, 0.01, 0.1), species, polymers, pick(rng, 30, 100, 1000))
    return sweep, {"A": count * length}, {}


def _opposite(rng):
    length, ph = pick(rng, 4, 7, 12, 20), pick(rng, 4, 4, 5, 7)
    species = {"A": {"type": "acid", "pKa": 4}, "B": {"type": "base", "pKa": 10}}
    polymers = [polymer("a", 1, "A", length), polymer("b", 1, "B", length)]
    sweep = _implicit(ph, pick(rng, 0.01, 0.1), species, polymers, pick(rng, 20, 100, 300))
    return sweep, {"A": length}, {}


def _uptake(rng):
    salt, length, charge = pick(rng, 5e-3, 0.02), pick(rng, 7, 11, 14), pick(rng, 2, 3, 3)
    species = {"A": {"type": "acid", "pKa": pick(rng, 4, 6)}, "M": {"charge": charge}}
    solutes = {"M": pick(rng, 1e-9, 1e-7, 1e-5)}
    return _open(rng, 7, salt, species, [polymer("p", 1, "A", length)], solutes), {"A": length}, solutes


def _peptide(rng):
    peptide, ph, code = pick(
        rng, ("KKDD", 3.65, "D"), ("HGHEH", 6, "H"), ("EEKEE", 4.25, "E"), ("KYK", 10, "Y")
    )
    polymers = [{"name": "p", "count": 2, "peptide": peptide, "ends": pick(rng, "neutral", "charged")}]
    salt = pick(rng, 0.01, 0.1)
    sweep = pick(rng, _open(rng, ph, salt, {}, polymers), _implicit(ph, salt, {}, polymers, 50))
    del sweep["species"]
    return sweep, {code: 2 * peptide.count(code)}, {}


def _molecule(rng):
    salt, ph, solutes = 0.05, pick(rng, 5, 6, 7), {"m": pick(rng, 1e-4, 2e-3)}
    sweep = _open(rng, ph, salt, {"P": {"type": "acid", "pKa": 5}}, [polymer("p", 2, "P", 8)], solutes)
    return sweep | {"molecules": {"m": {"peptide": pick(rng, "H", "HH", "KG", "KD")}}}, {"P": 16}, solutes


def _ensembles(rng):
    """Constant pH on the activity scale is grand-reaction without a Donnan shift. Much salt removes that."""
    ph, salt, pairs = pick(rng, 5, 7, 9), pick(rng, 0.05, 0.2), 150
    unit, count = pick(rng, ("AN", 1), ("AN", 2), ("AA", 1), ("A", 2))
    species = {"A": {"type": pick(rng, "acid", "base"), "pKa": ph + pick(rng, 0, 0, 0.3)}, "N": {"charge": 0}}
    edge = edge_for(pairs, salt)
    system = {"polymers": [polymer("p", count, unit)], "box": any_box(rng, edge, "nm", edge / 2)}
    constant_ph = {"species": species, "reservoir": {"pH": ph, "salt": salt}, "system": system}
    exchanging = copy.deepcopy(constant_ph)
    exchanging["reservoir"] |= RESERVOIR
    system |= {"ensemble": "constant-pH", "pH_scale": "activity"}
    sweeps = [one | {"run": effort(rng, (0.01, 0.02), (1000,), ("mc",))} for one in (constant_ph, exchanging)]
    number = count * unit.count("A")

    def checks(first, second):
        shift = (number + 1) / (2 * pairs)
        yield _ionization(first, second, "A", number, shift, bulk=True)
        yield Check(first("system/pH/total"), ph, doubt=shift / math.log(10), echo=True, bulk=True)

    return Draw("constant pH on the activity scale, and grand-reaction", sweeps, checks)
