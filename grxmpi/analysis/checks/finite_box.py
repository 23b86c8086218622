"""How far a system's box is from the bulk solution that it stands for, and what would cure that."""

import math

import numpy as np

from grxmpi.analysis.columns import Columns
from grxmpi.arrays import Floats
from grxmpi.box.finite_size import box_shift
from grxmpi.box.layout import Layout
from grxmpi.chemistry.neutral_box import box_over_bulk
from grxmpi.chemistry.reactions import BUILT_IN_IONS
from grxmpi.chemistry.species import LN10
from grxmpi.model.point import Run
from grxmpi.model.shapes.shape import MOST_BEADS
from grxmpi.results import registry
from grxmpi.results.observable import Means
from grxmpi.results.observables.composition import Composition

WORST_BIAS = 0.02
"""The largest tolerated bias of an amount or an ionization, as a share of its bulk value."""
LEAST_BIAS = {"concentration": 0.01, "ionization": 0.003, "capacitance": 0.03}
"""A finished point also reports a bias beyond three errors, if it is above this share or this difference."""
TOLERATED_SHIFT = 0.005, 0.02
"""A pH shift may change a site's charge by `run.precision`, but within these limits."""
WORST_ROUNDING = 0.05
"""The largest tolerated relative error from rounding a constant-pH box's salt or solute to particles."""
LARGEST_FACTOR = 2**20
MANY_IONS, NEGLIGIBLE_BIAS = 20, 1e-3
"""Biases are not worked out with more monovalent ions than this, if their rough size is below this."""
MOST_CHARGE_VARIANCE = 1e8
"""The variance of the box's net charge beyond which the exact sum needs too many angles."""


def _unscreened(layout: Layout, factor: int) -> float:
    """The share of the cost of a charge's neutralisation that the box has, and the bulk has not."""
    if not layout.model.coupling:
        return 1.0
    edge, kappa = layout.box * factor ** (1 / 3), layout.ideal.kappa
    return max(1 + box_shift(kappa, layout.cell.resized(edge)) * kappa**2 * edge**3 / (2 * math.pi), 0)


def capacitance_biases(layout: Layout, factor: int = 1) -> dict[registry.Name, float]:
    """The share of each carrier's capacitance that a neutral box lacks, by ideal theory.

    The rest of the box has to make up for each change of its charge, and can do so only by its own variance.
    """
    numbers, charges = layout.ideal.numbers, layout.kinds.charges
    variances = np.zeros(len(layout.carriers))
    for site, (group, _, beads) in enumerate(layout.sites):
        own = layout.kinds_of_site(site)
        variances[group] += beads * np.cov(charges[own], aweights=numbers[own] + 1e-300, ddof=0)
    free = slice(layout.kinds.free)
    total = factor * (variances.sum() + numbers[free] @ charges[free] ** 2)
    return {
        ("capacitance", one.name): -_unscreened(layout, factor) * variances[group] / one.count / total
        for group, one in layout.named.items()
        if variances[group]
    }


def biases(layout: Layout, factor: int = 1) -> dict[registry.Name, tuple[float, float]]:
    """Ionizations and concentrations in the box and in bulk, by the exact ideal sum.

    The box has `factor` times the polymers and the volume.

    Screening restores neutrality within a few Debye lengths in bulk too. So with electrostatics only the
    part that the periodic images leave is counted, by Debye–Hückel theory, and all that whole valencies add.
    """
    kinds, unscreened = layout.kinds, _unscreened(layout, factor)
    monovalent = factor * layout.molar * np.exp(layout.ideal.ln_c[BUILT_IN_IONS]).sum()
    if monovalent > MANY_IONS and unscreened * np.max(kinds.charges**2) / monovalent < NEGLIGIBLE_BIAS:
        return {}
    sites = [layout.kinds_of_site(site) for site in range(len(layout.sites))]
    held = slice(kinds.free + sum(map(len, sites)))  # a molecule counts as one ion
    bulk, charges = factor * layout.ideal.numbers, kinds.charges[held]
    if not bulk[held] @ charges**2 < MOST_CHARGE_VARIANCE:
        return {}
    whole, smooth = (box_over_bulk(bulk[held], charges, sites, smooth) for smooth in (False, True))
    box = bulk.copy()
    box[held] *= np.maximum(1 + unscreened * (smooth - 1) + whole - smooth, 0) if unscreened < 1 else whole
    with np.errstate(divide="ignore", invalid="ignore"):
        c = np.array([box, bulk])[:, kinds.of_state] * kinds.shares(layout.ideal.ln_c)
        means = Means(layout, Columns.restored(layout, {}), np.empty((2, 0)), c)
        values = registry.evaluate(means, lambda observable: isinstance(observable, Composition))
    names = [("ionization", one.name) for _, one, _ in layout.sites if one.pka]
    names += [("concentration", one.name) for one in layout.solution.species]
    return {name: (values[name][0], values[name][1]) for name in names if values[name][1] > 0}


def few_ions(layout: Layout, errors: dict[registry.Name, float] | None = None) -> str:
    """The cause and cure of a finite-size bias, or nothing. `errors` are relative, but for ionizations."""
    if not layout.system or layout.implicit:
        return ""
    if layout.constant_ph:
        return _rounded(layout)

    lowered = [
        name
        for name, bias in (capacitance_biases(layout) if errors else {}).items()
        if -bias > max(3 * (errors or {}).get(name, math.inf), LEAST_BIAS["capacitance"])
    ]

    def too_large(factor: int) -> dict[registry.Name, float]:
        shares = capacitance_biases(layout, factor) if lowered else {}
        found = {name: float(shares[name]) for name in lowered if -shares[name] > LEAST_BIAS["capacitance"]}
        for name, (box, bulk) in biases(layout, factor).items():
            bias = box - bulk if name[0] == "ionization" else box / bulk - 1
            # A larger box will have smaller errors, so a cure must not count on them.
            error = (errors or {}).get(name, math.inf) if factor == 1 else 0
            limit = max(3 * error, LEAST_BIAS[name[0]])
            if abs(box / bulk - 1) > WORST_BIAS or abs(bias) > limit:
                found[name] = float(bias)
        return found

    if not (found := too_large(1)):
        return ""
    worst = {
        name[0]: name
        for name in sorted(found, key=lambda name: (abs(round(found[name], 6)), name[1] in ("Na+", "Cl-")))
    }
    parts = [
        f"the ionization of {of} by {found[kind, of]:+.2g}"
        if kind == "ionization"
        else f"the {'amount' if kind == 'concentration' else kind} of {of} by {_percent(found[kind, of])}"
        for kind, of in sorted(worst.values(), reverse=True)
    ]
    factors = (n**3 for n in range(2, 100)) if layout.gel or layout.bodies else (2**n for n in range(1, 21))
    factor = next((factor for factor in factors if not too_large(factor)), LARGEST_FACTOR)
    edge = f"{layout.box * factor ** (1 / 3) * layout.model.sigma_nm:.3g} nm"
    if layout.gel:
        cure = f"take {layout.gel.cells * round(factor ** (1 / 3))} cells"
    else:
        counts = " and ".join(f"{factor * one.count:,} of {one.name}" for one in layout.carriers)
        cure = f"take a count of {counts}"
    cure += "" if layout.isobaric else f" in a box of {edge}, which keeps the concentration"
    if factor * (layout.beads + len(layout.fixed.species)) > MOST_BEADS:
        cure = "add salt, since no box within the limit on beads would cure it"
    ions = layout.ideal.numbers[: layout.kinds.free] @ (layout.kinds.charges[: layout.kinds.free] != 0)
    return (
        f"the box holds about {ions:.3g} small ions and must stay neutral, which by ideal theory shifts "
        f"{' and '.join(parts)} from bulk; {cure}"
    )


def _percent(share: float) -> str:
    return f"{share:+.1%}" if share < 10 else f"a factor of {share + 1:.2g}"


def _rounded(layout: Layout) -> str:
    """The cause and cure, if a constant-pH box rounds its salt or a solute too coarsely."""
    wanted = {"salt": layout.solution.salt} | {
        s.species.name: s.concentration for s in layout.solution.solutes
    }
    numbers = {name: c * layout.molar for name, c in wanted.items() if c}
    off = {name: n for name, n in numbers.items() if abs(round(n) / n - 1) > WORST_ROUNDING}
    if not off:
        return ""
    factor = math.ceil(0.5 / WORST_ROUNDING / min(off.values()))
    factor = math.ceil(factor ** (1 / 3) - 1e-9) ** 3 if layout.bodies else factor
    parts = ", ".join(f"{name} from {n:.2g} to {round(n)}" for name, n in off.items())
    return (
        f"a constant-pH box holds whole particles, so it rounds {parts}; take a box of at least "
        f"{layout.box * factor ** (1 / 3) * layout.model.sigma_nm:.3g} nm, with {factor:,} times the "
        f"{'bodies' if layout.bodies else 'polymers'} to keep their concentration, or use "
        "'ensemble: grand-reaction'"
    )


def ph_shift(layout: Layout, shift: float, numbers: Floats, run: Run) -> str:
    """The cause and cure, if the activity's pH lies so far above the nominal one that a charge shows it."""
    species, charges = np.array([state.species for state in layout.kinds.states]), layout.kinds.charges
    variances = [0.0]  # of one particle's charge, which bounds the slope of its titration curve
    for own in (species == name for name in set(species)):
        if (weights := numbers[: len(charges)][own]).any():
            variances.append(float(np.cov(charges[own], aweights=weights, ddof=0)))
    change = abs(shift) * LN10 * max(variances)
    if change <= np.clip(run.precision, *TOLERATED_SHIFT):
        return ""
    return (
        f"at constant pH the activity coefficient of the neutralising ion is folded into the pH, so this "
        f"box is at pH {layout.solution.ph + shift:.2f} on the activity's scale, and a site's charge "
        f"is off by up to {change:.2g}; set 'system.pH_scale: activity'"
    )
