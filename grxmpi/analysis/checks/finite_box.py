"""How far a system's box is from the bulk solution that it stands for, and what would cure that."""

import math

import numpy as np

from grxmpi.analysis.columns import Columns
from grxmpi.box.finite_size import box_shift
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import BUILT_IN_IONS
from grxmpi.model.shapes.shape import MOST_BEADS
from grxmpi.results import registry
from grxmpi.results.observable import Means
from grxmpi.results.observables.composition import Composition

WORST_BIAS = 0.02
"""The largest tolerated bias of an amount or an ionization, as a share of its bulk value."""
LEAST_BIAS = {"concentration": 0.01, "ionization": 0.003, "capacitance": 0.03}
"""A finished point also reports a bias beyond three errors, if it is above this share or this difference."""
LARGEST_FACTOR = 2**20
MANY_IONS, NEGLIGIBLE_BIAS = 20, 1e-3
"""Biases are not worked out with more monovalent ions than this, if their rough size is below this."""


def _unscreened(layout: Layout, factor: int) -> float:
    """The share of the cost of a charge's neutralisation that the box has, and the bulk has not.

    It passes 1 in a box so thin that a charge's own images repel it.
    """
    cell, kappa = layout.cell.enlarged(factor).without_walls, layout.ideal.kappa
    return max(1 + box_shift(kappa, cell) * kappa**2 * cell.volume / (2 * math.pi), 0)


def capacitance_biases(layout: Layout, factor: int = 1) -> dict[registry.Name, float]:
    """The share of each carrier's capacitance that a neutral box lacks, by ideal theory."""
    shares = layout.ensemble.capacitance_biases(layout.ideal.numbers, _unscreened(layout, factor), factor)
    return {("capacitance", name): share for name, share in shares.items()}


def biases(layout: Layout, factor: int = 1) -> dict[registry.Name, tuple[float, float]]:
    """Ionizations and concentrations in the box and in bulk, by the exact ideal sum.

    The box has `factor` times the polymers and the volume.

    Screening restores neutrality within a few Debye lengths in bulk too. So with electrostatics only the
    part that the periodic images leave is counted, by Debye–Hückel theory, and all that whole valencies add.
    """
    kinds, unscreened = layout.kinds, _unscreened(layout, factor)
    monovalent = factor * layout.ensemble.molar * np.exp(layout.ideal.ln_c[BUILT_IN_IONS]).sum()
    if monovalent > MANY_IONS and unscreened * np.max(kinds.charges**2) / monovalent < NEGLIGIBLE_BIAS:
        return {}
    bulk = factor * layout.ideal.numbers
    if (box := layout.ensemble.neutral_numbers(bulk, unscreened)) is None:
        return {}
    with np.errstate(divide="ignore", invalid="ignore"):
        c = np.array([box, bulk])[:, kinds.of_state] * kinds.shares(layout.ideal.ln_c)
        means = Means(layout, Columns.restored(layout, {}), np.empty((2, 0)), c)
        values = registry.evaluate(means, lambda observable: isinstance(observable, Composition))
    names = [("ionization", site.species.name) for site in layout.groups.sites if site.species.pka]
    names += [("concentration", one.name) for one in layout.solution.species]
    return {name: (values[name][0], values[name][1]) for name in names if values[name][1] > 0}


def few_ions(layout: Layout, errors: dict[registry.Name, float] | None = None) -> str:
    """The cause and cure of a finite-size bias, or nothing. `errors` are relative, but for ionizations."""
    if not layout.system:
        return ""
    own = layout.ensemble.size_caution(layout.volume, layout.model.sigma_nm)
    return own or _neutrality(layout, errors) or _images(layout)


def _thinness(layout: Layout) -> str:
    lengths = layout.ideal.kappa * layout.cell.shortest
    return f"the box's shortest edge is {lengths:.2g} Debye lengths, so each charge feels its own images"


def _images(layout: Layout) -> str:
    """For a thin box whose ensemble has no estimate of its numbers. In a cube the shift is never positive."""
    shift = layout.model.coupling * box_shift(layout.ideal.kappa, layout.cell.without_walls)
    if shift <= WORST_BIAS or not layout.kinds.charges.any():
        return ""
    return f"{_thinness(layout)}, which cost it about {shift:.2g} kT; lengthen that edge"


def _neutrality(layout: Layout, errors: dict[registry.Name, float] | None) -> str:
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
    groups = layout.groups
    factors = (
        (n**3 for n in range(2, 100))
        if groups.on_lattice and groups.counted
        else (2**n for n in range(1, 21))
    )
    factor = next((factor for factor in factors if not too_large(factor)), LARGEST_FACTOR)
    size = layout.volume.enlarged(factor, layout.model.sigma_nm)
    cure = f"take a box of {size}"
    if groups.counted:
        cure = f"take {groups.leading.enlarged(factor, groups.counted)}"
        cure += f" in a box of {size}, which keeps the concentration" * bool(size)
    if factor * (groups.beads + len(groups.rigid.species)) > MOST_BEADS:
        cure = "add salt, since no box within the limit on beads would cure it"
    ions = layout.ideal.numbers[: layout.kinds.free] @ (layout.kinds.charges[: layout.kinds.free] != 0)
    cause = f"the box holds about {ions:.3g} small ions and must stay neutral, which by ideal theory"
    if _unscreened(layout, 1) > 1:
        cause = f"{_thinness(layout)}, which by Debye–Hückel theory"
        cure = f"bring the edges closer together, or {cure}"
    return f"{cause} shifts {' and '.join(parts)} from bulk; {cure}"


def _percent(share: float) -> str:
    return f"{share:+.1%}" if share < 10 else f"a factor of {share + 1:.2g}"
