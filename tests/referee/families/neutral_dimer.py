"""A neutral dimer against an interacting reservoir: every partition coefficient is 1.

Under the Ewald sum, screening cancels the 1/N bias that neutrality gives to an ideal box. What remains is
each ion's screened energy with its own images, which falls as exp(−κL).
"""

import math

from tests.referee.draw import Check, Draw, any_edges, box_of, edge_for, effort, pick, polymer, state_name
from tests.referee.truths import beads, ideal

SHARE = 3
EXCLUDED = 7.3 * ideal.SIGMA**3
"""In nm³: the volume that the dimer denies to an ion."""
MOST_DOUBT = 0.005
"""A box whose images matter more than this is either flagged or wrong."""
SOLUTES = {
    "Ca": {"charge": 2},
    "La": {"charge": 3},
    "X": {"charge": -2},
    "Big": {"charge": 1, "diameter": "1.5 sigma"},
    "Ac": {"type": "acid", "pKa": 4.75},
    "Am": {"type": "base", "pKa": 9.25},
    "Ph": {"type": "acid", "pKa": [2.15, 7.2, 12.4]},
    "Ci": {"type": "acid", "pKa": [3.1, 4.75, 6.4]},
}


def draw(rng):
    method = pick(rng, *["auto"] * 6, "mu-tuning", "mu-tuning", "mu-tuning-exact", "widom", "davies", "given")
    ph, salt = pick(rng, 3, 4.75, 7, 7, 7.2, 9.25, 11), pick(rng, 1e-3, 0.01, 0.05, 0.1, 0.3)
    trace = pick(rng, 1e-6, 2e-3, 5e-3)
    shares = pick(
        rng,
        {},
        {pick(rng, "Ac", "Am", "Big"): pick(rng, 0.3, 1)},
        {pick(rng, "Ca", "X", "Ph"): pick(rng, 0.05, 0.2)},
        {pick(rng, "Ca", "X", "La", "Ph"): trace},
        {"Ca": trace, pick(rng, "Ci", "X"): trace},
    )
    if method == "mu-tuning-exact":
        shares = pick(rng, {}, {"Ac": 0.5})
    elif method == "mu-tuning":
        shares = {name: max(share, 5e-3) for name, share in shares.items()}
    elif method != "auto":  # These methods miss the target of a common multivalent ion, and are flagged.
        salt, shares = (
            min(salt, 0.3 if method == "widom" else 0.01),
            pick(rng, {}, {"Ca": trace}, {"X": trace}),
        )
    solutes = {name: float(f"{salt * share:.6g}") for name, share in shares.items()}
    if method == "auto" and max(shares.values(), default=0) > 0.1 and rng.random() < 0.3:
        salt = 0
    solution = ideal.reservoir(ph, salt, {n: (c, ideal.ladder(SOLUTES[n], ph)) for n, c in solutes.items()})
    strength, tiny = ideal.strength(solution), rng.random() < 0.15
    edge = edge_for(pick(rng, 1, 4, 12) if tiny else pick(rng, 300, 500), strength)
    edges = any_edges(rng, edge, max(edge / 2, 3))
    calibration = {"method": method}
    if method in ("auto", "widom"):
        calibration["tolerance"] = pick(rng, 0.005, 0.01)
    elif method.startswith("mu-tuning"):
        calibration["loops"] = 30_000
    elif method == "given":
        root = math.sqrt(strength / 2)
        calibration["activities"] = {
            name: float(f"{c * math.exp(-1.17 * z**2 * root / (1 + root)):.4g}")
            for name, states in solution.items()
            for z, c in states.items()
            if name not in ("H+", "OH-")
        }
    sweep = {
        "species": {"N": {"charge": 0}} | {name: SOLUTES[name] for name in solutes},
        "reservoir": {"pH": ph, "salt": salt, "particles": pick(rng, 60, 100), "calibration": calibration},
        "system": {"polymers": [polymer("p", 1, "NN")], "box": box_of(edges, "nm")},
        "run": effort(rng, (0.02, 0.03), (400, 800), ("auto", "mc", "mc")),
    }
    if solutes:
        sweep["reservoir"]["solutes"] = solutes

    def checks(run):
        molar, lost = ideal.MOLAR * edge**3, EXCLUDED / edge**3
        kappa = beads.inverse_debye_length(strength, 2) / ideal.SIGMA
        images = sum(2 * 0.71 / one * math.exp(-kappa * one) for one in edges)
        # Na+ and Cl- move together, and neutrality fixes the commoner from all the others.
        scarcer = min(("Na+", "Cl-"), key=lambda name: sum(solution.get(name, {0: math.inf}).values()))
        for name, states in solution.items():
            for z, c in states.items():
                found = run(f"system/partition/{state_name(name, z, len(states) > 1)}")
                own = (name == scarcer and salt > 0) or (name in solutes and c == max(states.values()))
                doubt = lost / 2 + min(z**2 * images, MOST_DOUBT)
                yield Check(found, 1 - lost, doubt=doubt, variance=c * molar, echo=not own, bulk=True)
        if method in ("auto", "mu-tuning", "mu-tuning-exact"):
            most = max(sum(states.values()) for states in solution.values())
            for name, c in (({"total": salt} if salt else {}) | solutes).items():
                found = run(f"reservoir/{'salt' if name == 'total' else 'solute'}_miss/{name}")
                yield Check(found, 0, variance=c / most * sweep["reservoir"]["particles"])
        size = math.sqrt(beads.square_bond({}, repelling=True)) * ideal.SIGMA
        yield Check(run("system/end_to_end/p"), size, doubt=1e-4 * size)

    return Draw(f"{method}, {'tiny' if tiny else 'large'} box", [sweep], checks)
