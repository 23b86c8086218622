"""The model in plain NumPy: a textbook Ewald sum, WCA and bonds. It shares nothing with the kernels."""

import numpy as np
from scipy.special import erfc

SPLIT, TOP = 8.0, 11
"""α times the shortest edge, and the largest wave along it. Both halves are then good to 1e-7.

Each `box` is a cube's edge, or an array of three edges."""


def volume(box):
    return np.prod(box * np.ones(3))


def waves(box):
    top = TOP + 1e-6  # rounding must not change the waves as the box scales
    x, y, z = (top * box * np.ones(3) / np.min(box)).astype(int)
    n = np.mgrid[-x : x + 1, -y : y + 1, 0 : z + 1].reshape(3, -1).T
    n = n[(((n * np.min(box) / box) ** 2).sum(axis=1) <= top**2) & n.any(axis=1)]
    k = 2 * np.pi / box * n
    k2, alpha = (k**2).sum(axis=1), SPLIT / np.min(box)
    return k, np.where(n[:, 2] > 0, 2, 1) * 4 * np.pi / volume(box) / k2 * np.exp(-k2 / alpha**2 / 4)


def separations(a, b, box):
    apart = a[:, None] - b
    apart -= box * np.rint(apart / box)
    distance = np.linalg.norm(apart, axis=-1)
    return apart, np.where(distance > 0, distance, 1e9)


def coulomb(positions, charges, box):
    """Energy and forces at a unit Bjerrum length. A net charge sits in a uniform background."""
    alpha, (k, weight) = SPLIT / np.min(box), waves(box)
    apart, r = separations(positions, positions, box)
    pair = np.outer(charges, charges) * erfc(alpha * r) / r
    slope = pair + np.outer(charges, charges) * 2 * alpha / np.sqrt(np.pi) * np.exp(-((alpha * r) ** 2))
    phases = np.exp(1j * positions @ k.T)
    structure = charges @ phases
    energy = pair.sum() / 2 + weight @ np.abs(structure) ** 2 / 2
    energy -= alpha / np.sqrt(np.pi) * charges @ charges + np.pi * charges.sum() ** 2 / (
        2 * alpha**2 * volume(box)
    )
    forces = np.einsum("ij,ijk->ik", slope / r**2, apart)
    return energy, forces + charges[:, None] * ((phases * structure.conj()).imag * weight) @ k


def added_charge(places, positions, charges, box):
    """The energy of one more unit charge at each of the places."""
    alpha, (k, weight) = SPLIT / np.min(box), waves(box)
    r = separations(places, positions, box)[1]
    structure = charges @ np.exp(1j * positions @ k.T)
    potential = erfc(alpha * r) / r @ charges + (np.exp(-1j * places @ k.T) * structure).real @ weight
    potential -= np.pi * charges.sum() / (alpha**2 * volume(box))
    return potential + coulomb(np.zeros((1, 3)), np.ones(1), box)[0]


def wca_pair(r, contact=1.0):
    s6 = (contact / r) ** 6
    return np.where(r < 2 ** (1 / 6) * contact, 4 * (s6**2 - s6) + 1, 0)


def wca(positions, diameters, box):
    apart, r = separations(positions, positions, box)
    contact = np.add.outer(diameters, diameters) / 2
    s6 = (contact / r) ** 6
    slope = np.where(r < 2 ** (1 / 6) * contact, 48 * s6**2 - 24 * s6, 0) / r**2
    return wca_pair(r, contact).sum() / 2, np.einsum("ij,ijk->ik", slope, apart)


def spring(r, bond):
    """Energy and its slope."""
    stretch = r - bond.r0
    if bond.type == "harmonic":
        return bond.k / 2 * stretch**2, bond.k * stretch
    slack = 1 - (stretch / bond.max_extension) ** 2
    return -bond.k / 2 * bond.max_extension**2 * np.log(slack), bond.k * stretch / slack


def bonded(positions, pairs, bond, box):
    apart = positions[pairs[:, 0]] - positions[pairs[:, 1]]
    apart -= box * np.rint(apart / box)
    r = np.linalg.norm(apart, axis=1)
    energy, slope = spring(r, bond)
    forces = np.zeros_like(positions)
    np.add.at(forces, pairs[:, 0], -(slope / r)[:, None] * apart)
    np.add.at(forces, pairs[:, 1], (slope / r)[:, None] * apart)
    return energy.sum(), forces


def edges_of(box):
    return box.particles.edge * np.array(box.layout.cell.aspect)


def configuration(box):
    """Positions, charges and diameters of a `Box`."""
    saved, kinds = box.particles.save(), box.layout.kinds
    positions = saved["position"] * (edges_of(box) / 2**32)
    return positions, kinds.charges[saved["kind"]].astype(float), kinds.diameters[saved["kind"]]


def bonds_of(box):
    """The pairs of slots that each sort of bond joins. Molecules follow the fixed beads."""
    sorts, first, pairs = box.configuration.get("sorts", ()), 0, {}
    for topology in (box.layout.groups.topology, *(box.layout.groups.molecules[i].topology for i in sorts)):
        for pair, number in zip(topology.bonds, topology.type_of_bond, strict=True):
            pairs.setdefault(topology.springs[number], []).append(first + pair)
        first += len(topology.parents)
    return pairs


def everything(box, scale=1.0):
    """Energy and forces of a `Box`, with all its lengths stretched by `scale`."""
    (positions, charges, diameters), layout = configuration(box), box.layout
    positions, edge = positions * scale, edges_of(box) * scale
    energy, forces = 0.0, np.zeros_like(positions)
    for bond, pairs in bonds_of(box).items():
        more = bonded(positions, np.array(pairs), bond, edge)
        energy, forces = energy + more[0], forces + more[1]
    terms = [(layout.model.interactions == "full", wca, diameters), (layout.model.coupling, coulomb, charges)]
    for strength, term, parameters in terms:
        if strength:
            more = term(positions, parameters, edge)
            energy, forces = energy + strength * more[0], forces + strength * more[1]
    return energy, forces
