"""Warnings about bonds that do not do what their settings suggest."""

import dataclasses
import functools
import math
from collections.abc import Iterator

import numpy as np

from grxmpi._kernels.energy.pairs import contact_energies
from grxmpi.box.groups.molecules import MoleculeGroup
from grxmpi.box.groups.polymers import PolymerGroup
from grxmpi.box.groups.topology import Topology
from grxmpi.box.layout import Layout
from grxmpi.box.terms import springs
from grxmpi.model.shapes.shape import Polymer
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.contacts import NO_PAIR, Pair
from grxmpi.model.terms.term import Bond
from grxmpi.preview.no_effect import Found

STRETCHED, STRAINED = 1.25, 5.0
"""A bond is overstretched at this multiple of its own length, if that also costs so many kT."""
MOST_TENSION = 180.0
"""The energy of a bond without a rest length, in kT: ten times that of Kremer and Grest's."""
LEAST_BARRIER = 15.0
"""What it must cost one bond to pass through another, in kT, for a long run never to see it."""
Chain = PolymerGroup | MoleculeGroup


def usual_bond(layout: Layout) -> Bond:
    return layout.system.bond if layout.system else Bond()


def contour(polymer: Polymer, layout: Layout) -> tuple[int, float]:
    """The number of bonds along its backbone, and their length."""
    diameters = {species.name: species.diameter for species in layout.kinds.sites}
    backbone, rest = [polymer.sequence[0]], layout.system.bond.r0 if layout.system else 0
    if polymer.links:
        backbone += [
            bead for bead, link in zip(polymer.sequence[1:], polymer.links, strict=True) if not link.side
        ]
        rest = max((link.bond.r0 for link in polymer.links if not link.side), default=0)
    else:
        backbone += polymer.sequence[1:]
    touching = (
        0 if layout.model.contacts.exclude_bonded and rest else sum(map(diameters.__getitem__, backbone))
    )
    return min(len(backbone) - 1, polymer.contour), max(touching / len(backbone), rest)


@functools.lru_cache(64)
def _joined(polymer: Polymer, bond: Bond) -> list[tuple[str, str, Bond]]:
    """The distinct bonds of a polymer, with the species at their ends."""
    topology, names = Topology([dataclasses.replace(polymer, count=1)], bond), polymer.sequence
    bonds = zip(topology.bonds.tolist(), topology.type_of_bond.tolist(), strict=True)
    return list(dict.fromkeys((names[a], names[b], topology.springs[i]) for (a, b), i in bonds))


def _bonds(layout: Layout, chain: Chain) -> Iterator[tuple[str, str, Bond, Pair]]:
    """Each with the potential of its beads, were they not bonded. A strand's include those to its nodes."""
    known = {site.species.name: site.species for group in _chains(layout) for site in group.sites}
    bond = usual_bond(layout)
    for a, b, own in _joined(chain.polymer, bond) + [(*ends, bond) for ends in chain.outer_bonds]:
        yield a, b, own, layout.model.contacts.between(known[a].microstates[0], known[b].microstates[0])


def _chains(layout: Layout) -> list[Chain]:
    return [*layout.groups.polymers, *layout.groups.molecules]


def own_length(layout: Layout, chain: Chain) -> float:
    """That of its longest bond, where nothing pulls at it."""
    acting = () if layout.model.contacts.exclude_bonded else layout.terms.potentials
    return max(
        springs.likeliest(bond, pair if pair in acting else NO_PAIR).length
        for *_, bond, pair in _bonds(layout, chain)
    )


def _energy(bond: Bond, length: float) -> float:
    return float(potential_of(bond).energy(np.array([length]))[0])


def is_overstretched(bond: Bond, length: float, own: float) -> bool:
    return length > STRETCHED * own and _energy(bond, length) - _energy(bond, own) > STRAINED


def wide_beads(layout: Layout) -> Found:
    if layout.model.contacts.exclude_bonded:
        return
    nm = layout.model.sigma_nm
    for chain in _chains(layout):
        for first, second, bond, pair in _bonds(layout, chain):
            length, own = (springs.likeliest(bond, one).length for one in (pair, NO_PAIR))
            if is_overstretched(bond, length, own) if bond.r0 else _energy(bond, length) > MOST_TENSION:
                yield (
                    "species" if any(link.side for link in chain.polymer.links) else "model.bond",
                    f"{first} and {second} touch at {pair.diameter * nm:.3g} nm, which stretches their bond "
                    f"in {chain.name} from r0 = {bond.r0 * nm:.3g} nm to {length * nm:.3g} nm, with "
                    f"{_energy(bond, length):,.0f} kT; take smaller beads, or a bond that is as long as "
                    "they are wide",
                )
                return


def no_rest_length(layout: Layout) -> Found:
    if layout.model.contacts.exclude_bonded and any(
        not bond.r0 for chain in _chains(layout) for *_, bond in _joined(chain.polymer, usual_bond(layout))
    ):
        yield (
            "model.exclude_bonded",
            "nothing keeps bonded beads apart, since their bond has no rest length; give model.bond.r0",
        )


@functools.lru_cache(256)
def _barrier(bond: Bond, pair: Pair, bonded: Pair) -> float:
    """The least energy of two bonds that cross at right angles in one plane. Their ends make a square."""
    rest = springs.likeliest(bond, bonded).length
    lengths = np.linspace(rest, max(potential_of(bond).longest(pair.diameter), rest), 100, endpoint=False)
    stretching = potential_of(bond).energy(lengths) + contact_energies(bonded.parameters, lengths)
    return float(
        np.min(
            2 * (stretching - stretching[0]) + 4 * contact_energies(pair.parameters, lengths / math.sqrt(2))
        )
    )


def open_rings(layout: Layout) -> Found:
    closed = [group for group in layout.groups.polymers if group.polymer.closures]
    excluded = layout.model.contacts.exclude_bonded
    for group in closed:
        barrier = min(
            _barrier(bond, pair, NO_PAIR if excluded else pair) for *_, bond, pair in _bonds(layout, group)
        )
        if barrier < LEAST_BARRIER:
            yield (
                f"system.polymers.{group.index}",
                f"its bonds can pass through each other for about {max(barrier, 0):.0f} kT, so the rings of "
                f"{group.name} may knot and link; to prevent that, take shorter or stiffer bonds",
            )
    if sum(group.count for group in closed) > 1 and layout.binding.between_polymers:
        yield (
            "system.polymers",
            "polymers that attract each other jump as wholes, which may thread one ring through another; "
            "where the rings must stay unlinked, take one",
        )


def angles_of_peptides(layout: Layout) -> Found:
    if any(term.name == "angle" for term in layout.model.optional_terms):
        for polymer in (one for one in _chains(layout) if any(link.side for link in one.polymer.links)):
            yield (
                "model.angle",
                f"acts only at beads with two bonds, so it leaves most of the backbone of {polymer.name} "
                "flexible; to stiffen that, set 'residues: one-bead'",
            )
            return
