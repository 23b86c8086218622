"""Sites that do not feel each other, at constant pH, against Henderson–Hasselbalch."""

from tests.referee.draw import Check, Draw, any_bond, any_box, edge_for, effort, pick, polymer, site
from tests.referee.truths import beads, ideal

SHARE = 3
RESIDUES = {"H": ("base", 6.0), "D": ("acid", 3.65), "E": ("acid", 4.25), "K": ("base", 10.54)}


def draw(rng):
    return pick(rng, _ideal, _ideal, _ideal, _lone_sites, _lone_residue)(rng)


def _ionization(run, name, species, ph, number):
    share = 1 - ideal.ladder(species, ph)[0]
    return Check(run(f"system/ionization/{name}"), share, variance=number * share * (1 - share))


def _ideal(rng):
    ph, salt, bond = pick(rng, 4, 5.5, 7, 9), pick(rng, 1e-3, 0.01, 0.1), any_bond(rng)
    unit = pick(rng, ["A"], ["A"], ["A", "N"], ["A", "B"])
    repeats, count = pick(rng, 1, 1, 1, 2, 3, 10, 25), pick(rng, 1, 1, 2, 3)
    species = {name: {"charge": 0} if name == "N" else site(rng, ph) for name in unit}
    numbers = {name: count * repeats for name in unit if name != "N"}
    edge = edge_for(pick(rng, 0.2, 6, 60, 100, 100, 200), salt, least=4)
    molar = ideal.MOLAR * edge**3
    sweep = {
        "species": species,
        "reservoir": {"pH": ph, "salt": salt},
        "system": {
            "polymers": [polymer("p", count, unit, repeats)],
            "box": any_box(rng, edge, "nm", 2.5),
            "ensemble": "constant-pH",
        },
        "model": {"interactions": "ideal", "bond": bond},
        "run": effort(rng, (0.01, 0.02, 0.03), (1000, 2001)),
    }
    chloride = round(salt * molar) + sum(n * max(ideal.ladder(species[s], ph)) for s, n in numbers.items())
    if salt * molar > 50 and rng.random() < 0.3:
        species["W"], sweep["reservoir"]["solutes"] = site(rng, ph), {"W": salt / 2}
        numbers["W"] = round(salt / 2 * molar)
        chloride += numbers["W"] * max(ideal.ladder(species["W"], ph))
    activity = rng.random() < 0.2
    if activity:
        sweep["system"]["pH_scale"] = "activity"

    if rng.random() < 0.3:
        sweep["run"]["targets"] = [pick(rng, "ionization", "charge/p", "system/ionization/A")]

    def checks(run):
        for name, number in numbers.items():
            yield _ionization(run, name, species[name], ph, number)
        yield Check(run("system/concentration/Cl-"), chloride / molar, constant=True)
        if activity:
            yield Check(run("system/pH/total"), ph, echo=True)
        if repeats * len(unit) > 1:
            gyration, ends = beads.ideal_sizes(repeats * len(unit), bond)
            yield Check(run("system/radius_of_gyration/p"), gyration * ideal.SIGMA)
            yield Check(run("system/end_to_end/p"), ends * ideal.SIGMA, echo=True)

    return Draw("ideal, activity scale" if activity else "ideal", [sweep], checks)


def _screened(rng, ph, polymers):
    """The box is so large that other polymers and images shift ln K by less than 1e-4."""
    return {
        "reservoir": {"pH": ph, "salt": pick(rng, 0.01, 0.1, 0.5)},
        "system": {"polymers": polymers, "box": any_box(rng, pick(rng, 300, 1000, 10_000), "nm", 100)},
        "model": {"electrostatics": "debye-huckel"},
        "run": effort(rng, (0.01, 0.02), (1000, 2001)),
    }


def _lone_sites(rng):
    ph, count = pick(rng, 4, 7, 9), pick(rng, 1, 1, 2, 3)
    species = {"A": site(rng, ph), "N": {"charge": 0}}
    unit = pick(rng, ["A"], ["A"], ["A", "N"], ["N", "N", "A", "N"])
    sweep = {"species": species} | _screened(rng, ph, [polymer("p", count, unit)])
    return Draw("lone sites", [sweep], lambda run: [_ionization(run, "A", species["A"], ph, count)])


def _lone_residue(rng):
    code = pick(rng, *RESIDUES)
    sort, pka = RESIDUES[code]
    ph, count = round(pka + pick(rng, 0, 0, 0, -0.01, 0.5, -1), 2), pick(rng, 1, 1, 2)
    peptide = pick(rng, "GG{}GG", "{}", "AS{}G").format(code)
    sweep = _screened(rng, ph, [{"name": "p", "count": count, "peptide": peptide}])
    species = {"type": sort, "pKa": pka}
    return Draw("lone residue", [sweep], lambda run: [_ionization(run, code, species, ph, count)])
