"""The claims of Beyer and Holm's paper, numbered as in docs/validation.md."""

import numpy as np

from tests.kernels.reference import wca_pair
from tests.validation.harness import JOBS, MOLAR, Row, above, difference, near

GRID = """
species: {a: {type: acid, pKa: 4}}
reservoir:
  pH: {from: 1, to: 13, step: 1}
  salt: [0.01, 0.03, 0.1]
  solutes: {a: [0.01, 0.03, 0.1]}
  particles: 200
  calibration: {method: mu-tuning, loops: 50000}
run: {cycles: 300}
"""
FINE = ["reservoir.salt=[0.01, 0.1]", "reservoir.solutes.a=0.1", "reservoir.particles=100", "run.cycles=2000"]
SHOWCASE = (JOBS / "polybase.yaml").read_text(encoding="utf-8")
EVERY = slice(None)


def agree(what, gaps, errors):
    """Many comparisons as one row: the rms of gap / error, which is 1 if all is well."""
    usable = np.isfinite(gaps) & (errors > 0)
    scores = gaps[usable] / errors[usable]
    rms, error = np.sqrt(np.mean(scores**2)), 1 / np.sqrt(2 * len(scores))
    title = f"{what}: rms of {len(scores)} gaps over their errors (worst {np.abs(scores).max():.1f})"
    # Errors are estimates too, and several gaps of one point move together. A quarter allows for both.
    return Row(title, "≤ 1.25", rms, error, bool(rms <= 1.25 + 3 * error))


def against_theory(found, side, observables, slack):
    """`slack` is a relative error added for the bias of a neutral box."""
    gaps, errors = [], []
    for path, exact in found.items():
        if path.startswith(tuple(f"theory/{side}/{observable}/" for observable in observables)):
            mean, error = found.at(path.removeprefix("theory/"), EVERY)
            counted = error > 1e-6 * np.abs(mean)  # not what is fixed by construction
            gaps.append((mean - exact)[counted])
            errors.append(np.hypot(error, slack * (1 if "ln_" in path else exact))[counted])
    return np.concatenate(gaps), np.concatenate(errors)


def excluded_volume():
    """Twice the second virial coefficient of two beads, in σ³."""
    r, step = np.linspace(1e-4, 1.2, 12000, retstep=True)
    return 4 * np.pi * np.sum(r**2 * -np.expm1(-wca_pair(r))) * step


def reservoirs(bench):
    for acid, pka in (("monoprotic", "4"), ("diprotic", "[4, 7]")):
        for model in ("ideal", "full"):
            found = bench.run(f"{acid}-{model}", GRID, f"species.a.pKa={pka}", f"model.interactions={model}")
            misses = np.hstack(
                [found.at(f"reservoir/{p}", EVERY) for p in ("salt_miss/total", "solute_miss/a")]
            )
            yield agree(f"1. {acid}, {model}: targets reached, to {np.abs(misses[0]).max():.1%}", *misses)
            if model == "ideal":
                gaps = against_theory(found, "reservoir", ("concentration", "ln_activity"), 1 / 400)
                yield agree(f"2. {acid}: closed forms", *gaps)
    yield from enhancement(bench)
    yield from schemes(bench)


def enhancement(bench):
    steps = ["reservoir.pH=[3, 4, 5]", "reservoir.calibration.loops=200000"]
    tuned = bench.run("enhanced", GRID, *FINE, *steps)
    widom = bench.run("widom", GRID, *FINE, steps[0], "reservoir.calibration=widom", "run.cycles=10")
    charge, error = tuned.at("reservoir/charge/a", EVERY)
    excess = tuned["theory/reservoir/charge/a"] - charge
    yield above(
        "3. one proton: ionization over the ideal, least of 6", 0, excess.min(), error[excess.argmin()]
    )
    # Widom's table of pure salt has the ions' excluded volume in γ(a-). The neutral acid feels it too.
    gamma, gamma_error = widom.at("reservoir/activity_coefficient/a[-1]", EVERY)
    cations = sum(np.exp(widom.at(f"reservoir/ln_activity/{ion}", EVERY)[0]) for ion in ("Na+", "H+")) / gamma
    neutral = np.exp(excluded_volume() * 2 * cations * MOLAR)
    plain, predicted = (1 / (1 + 10 ** (4 - widom["points/reservoir.pH"]) * gamma / g) for g in (1, neutral))
    yield agree(
        f"3. one proton: as Widom's γ predicts (off by {np.abs(charge + plain).max():.3f} if γ(Ha) = 1)",
        -charge - predicted,
        np.hypot(error, predicted * (1 - predicted) * gamma_error / gamma),
    )

    both = ["species.a.pKa=[4, 7]", "reservoir.pH=[4, 7]", "reservoir.salt=0.1", "reservoir.calibration=auto"]
    found = bench.run("two-steps", GRID, *FINE, *both)
    charge, error = found.at("reservoir/charge/a", EVERY)
    excess = found["theory/reservoir/charge/a"] - charge
    yield above(
        "3. two protons: excess at the second step, less the first", 0, np.diff(excess)[0], np.hypot(*error)
    )


def schemes(bench):
    settings = [*FINE, "reservoir.pH=[1, 2, 4, 12, 13]"]
    approximate, exact = (
        bench.run(method, GRID, *settings, f"reservoir.calibration={{method: {method}, loops: 100000}}")
        for method in ("mu-tuning", "mu-tuning-exact")
    )

    def ln_gamma(state):
        ln_a = approximate.at(f"reservoir/ln_activity/{state}", EVERY)[0]
        c, error = approximate.at(f"reservoir/concentration/{state}", EVERY)
        return np.array([ln_a - np.log(c), error / c])

    of_salt, of_water = (ln_gamma("Na+") + ln_gamma("Cl-")) / 2, (ln_gamma("H+") + ln_gamma("OH-")) / 2
    yield agree(
        "4. γ from K(NaCl) and from the pH", of_salt[0] - ln_gamma("H+")[0], np.hypot(of_salt[1], of_water[1])
    )
    paths = [f"reservoir/concentration/{state}" for state in ("Na+", "Cl-", "a[0]", "a[-1]")]
    a, b = (np.hstack([found.at(path, EVERY) for path in paths]) for found in (approximate, exact))
    yield agree("4. exact and approximate schemes", a[0] - b[0], np.hypot(a[1], b[1]))


def donnan(bench):
    found = bench.run("donnan", SHOWCASE, "model.interactions=ideal", "system.monomer_concentration=1 M")
    gaps = against_theory(found, "system", ("concentration", "ionization", "charge"), 1 / 1000)
    yield agree("5. the ideal polybase at 1 M follows Donnan", *gaps)


def showcase(bench):
    found = bench.run("showcase", SHOWCASE, "run.precision=3%", "reservoir.pH={from: 1, to: 13, step: 2}")

    def point(c, ph):
        here = np.isclose(found["points/system.monomer_concentration"], c)
        return np.flatnonzero(here & (found["points/reservoir.pH"] == ph))[0]

    def at(c, path, ph):
        return found.at(f"system/{path}", point(c, ph))

    def swelling(c, high, low):
        return difference(*(at(c, "radius_of_gyration/polybase", ph) for ph in (low, high)))

    for c in (0.1, 0.03, 0.01):
        yield above(f"6. {c} M: Rg grows from pH 13 to 9 (nm)", 0, *swelling(c, 13, 9))
        yield above(f"6. {c} M: Rg grows from pH 7 to 3 (nm)", 0, *swelling(c, 7, 3))
        yield above(f"6. {c} M: Rg drops from pH 3 to 1 (nm)", 0, *swelling(c, 1, 3))
        ionization, error = at(c, "ionization/B", 9)
        yield above(
            f"6. {c} M: ideal less real ionization at pH 9",
            0,
            found["theory/system/ionization/B"][point(c, 9)] - ionization,
            error,
        )
    charges = (at(c, "charge/H2a", 3) for c in (0.01, 0.1))
    yield above("6. the acid's |charge| at pH 3, 0.1 M less 0.01 M", 0, *difference(*charges))
    feet = (at(c, "radius_of_gyration/polybase", 7) for c in (0.01, 0.1))
    yield near("6. Rg at the foot of the second step, 0.01 M less 0.1 M (nm)", 0, *difference(*feet))
    # The tops differ by about 1%, which the sweep above is too coarse to show.
    finer = ["run.precision=0.3%", "reservoir.pH=3", "system.monomer_concentration=[0.01 M, 0.1 M]"]
    top = bench.run("showcase-top", SHOWCASE, *finer)
    tops = (top.at("system/radius_of_gyration/polybase", i) for i in (0, 1))
    yield above("6. Rg at the top of the second step, 0.01 M less 0.1 M (nm)", 0, *difference(*tops))
