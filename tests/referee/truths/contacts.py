"""Attraction and bending, straight from a sweep's own keys. Lengths are in σ, and energies in kT."""

import itertools
import math

import numpy as np

from tests.referee.truths.beads import CONTACT, gauss, yukawa
from tests.referee.truths.graphs import covariance


def number(setting):
    """Of a setting in σ or kT."""
    return float(str(setting).split()[0])


def pair_energy(r, sweep, first, second):
    """Of two particles, each a species' name and a charge."""
    model, entries = sweep.get("model", {}), [sweep["species"].get(name, {}) for name, _ in (first, second)]
    own = [entry.get("stickiness") for entry in entries]
    own = [
        one.get(z) if isinstance(one, dict) else one for one, (_, z) in zip(own, (first, second), strict=True)
    ]
    values = {
        "stickiness": 0 if None in own else sum(own) / 2,
        "diameter": sum(number(entry.get("diameter", 1)) for entry in entries) / 2,
        "epsilon": model.get("epsilon", 1),
    }
    names = [{name, f"{name}[{z:+d}]".replace("+0]", "0]")} for name, z in (first, second)]
    for entry in model.get("pairs", ()):
        a, b = entry["between"].split()
        if (a in names[0] and b in names[1]) or (a in names[1] and b in names[0]):
            values |= entry
    stickiness, d, epsilon = (number(values[key]) for key in ("stickiness", "diameter", "epsilon"))
    if model.get("repulsion") == "offset":
        r, d = r - (d - 1), 1
    cutoff = number(model.get("cutoff", 2.5 * d))

    def lennard_jones(x):
        return 4 * epsilon * ((d / x) ** 12 - (d / x) ** 6)

    full, shift = lennard_jones(np.maximum(r, 0.2 * d)), lennard_jones(max(cutoff, CONTACT * d))
    outside = np.where(r < cutoff, stickiness * (full - shift), 0)
    return np.where(r < CONTACT * d, full - stickiness * shift + epsilon * (1 - stickiness), outside)


def angle_energy(cosine, angle):
    if not angle:
        return 0 * cosine
    if angle["type"] == "cosine":
        return number(angle["k"]) * (1 - cosine)
    return number(angle["k"]) / 2 * (np.arccos(np.clip(cosine, -1, 1)) - angle.get("theta0", 0)) ** 2


def bends(angle):
    """Cosines of the bend, and the probability of each without other forces."""
    theta, weights = gauss(np.linspace(0, np.pi, 41), 4)
    weights = weights * np.sin(theta) * np.exp(-angle_energy(np.cos(theta), angle))
    return np.cos(theta), weights / weights.sum()


def _bond(bond):
    """Lengths, and the bare bond's weight of each."""
    k, r0, fene = bond.get("k", 30), number(bond.get("r0", 0)), bond.get("type", "fene") == "fene"
    reach = number(bond.get("max_extension", 1.5)) if fene else 1 + 7 / math.sqrt(k)
    r, weights = gauss(np.linspace(max(r0 - reach, 0), r0 + reach, 31), 4)
    energy = -k * reach**2 / 2 * np.log1p(-(((r - r0) / reach) ** 2)) if fene else k * (r - r0) ** 2 / 2
    return r, weights * r**2 * np.exp(-energy)


def trimer(sweep, beads, bjerrum=0.0, kappa=0.0):
    """A trimer's weight over that of its two bonds apart, the latter, and its mean Rg² and squared span.

    `beads` has each one's species and charge.
    """
    model = sweep.get("model", {})
    (r, bare), (cosine, turns) = _bond(model.get("bond", {})), bends(model.get("angle"))

    def boltzmann(i, j, distance):
        coulomb = beads[i][1] * beads[j][1] * yukawa(distance, bjerrum, kappa)
        return np.exp(-pair_energy(distance, sweep, beads[i], beads[j]) - coulomb)

    first, second = (bare * (1 if model.get("exclude_bonded") else boltzmann(i, i + 1, r)) for i in (0, 1))
    a, b = r[:, None, None], r[:, None]
    across2 = a**2 + b**2 + 2 * a * b * cosine
    weights = first[:, None, None] * second[:, None] * turns * boltzmann(0, 2, np.sqrt(across2))
    total, bonds = weights.sum(), first.sum() * second.sum()
    return (
        total / bonds,
        bonds,
        np.sum(weights * (a**2 + b**2 + across2)) / 9 / total,
        np.sum(weights * across2) / total,
    )


def titrating_trimer(sweep, unit, ladders, bjerrum, kappa):
    """The probability of each tuple of charges, and the root-mean-square Rg and end-to-end distance."""
    weights, squares = {}, 0
    for charges in itertools.product(*ladders):
        ratio, bonds, *sizes = trimer(sweep, list(zip(unit, charges, strict=True)), bjerrum, kappa)
        weights[charges] = (
            ratio * bonds * math.prod(site[z] for site, z in zip(ladders, charges, strict=True))
        )
        squares += weights[charges] * np.array(sizes)
    total = sum(weights.values())
    return {charges: weight / total for charges, weight in weights.items()}, *np.sqrt(squares / total)


def binding_volume(sweep, first, second):
    """∫ (exp(−U) − 1) dV of two particles without a Coulomb force."""
    r, weights = gauss(np.linspace(0, 8, 161), 6)
    return float(4 * np.pi * (weights * r**2) @ np.expm1(-pair_energy(r, sweep, first, second)))


def ideal_gyration(beads, bonds, square_bond):
    """Rg of Gaussian bonds on any graph, or of any free bonds on a tree, from the Kirchhoff matrix."""
    return math.sqrt(square_bond * np.trace(covariance(beads, bonds)) / beads)


def stiff_sizes(beads, mean_bond, square_bond, angle):
    """Rg and the end-to-end distance of an ideal row, whose bonds lose their direction by ⟨cos θ⟩ each."""
    index, (cosine, weights) = np.arange(beads - 1), bends(angle)
    products = mean_bond**2 * (weights @ cosine) ** np.abs(index[:, None] - index)
    np.fill_diagonal(products, square_bond)
    spans = [products[i:j, i:j].sum() for i in range(beads) for j in range(i + 1, beads)]
    return math.sqrt(sum(spans)) / beads, math.sqrt(products.sum())


def pocket_volume(sweep, places, host, guest):
    """∫ (exp(−U) − 1) dV about fixed beads of one species. They must be symmetric under each x → −x."""
    reach = np.abs(places).max() + 2.5
    x, weights = gauss(np.linspace(0, reach, 26), 4)
    grid = np.stack(np.meshgrid(x, x, x, indexing="ij"), axis=-1)
    energy = sum(pair_energy(np.linalg.norm(grid - place, axis=-1), sweep, host, guest) for place in places)
    return float(8 * np.einsum("ijk,i,j,k", np.expm1(-energy), weights, weights, weights))


def dimer_volume(sweep, host, head, tail):
    """The same for one bead and a flexible dimer."""
    (bonds, bare), (r, weights) = (
        _bond(sweep.get("model", {}).get("bond", {})),
        gauss(np.linspace(0, 4.5, 91), 4),
    )
    bond_weights = bare * np.exp(-pair_energy(bonds, sweep, head, tail))
    cosine, turns = gauss(np.linspace(-1, 1, 21), 4)
    b, c = bonds[:, None], cosine
    apart = np.sqrt(r[:, None, None] ** 2 + b**2 + 2 * r[:, None, None] * b * c)
    of_tail = np.exp(-pair_energy(apart, sweep, host, tail)) @ turns @ bond_weights / 2 / bond_weights.sum()
    return float(4 * np.pi * (weights * r**2) @ (np.exp(-pair_energy(r, sweep, host, head)) * of_tail - 1))
