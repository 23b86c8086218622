"""The terms of the energy. Any file in this folder may add one."""

from grxmpi.discovery import subclasses_in
from grxmpi.model.terms.term import Bond, BondPotential, Term

BOND_POTENTIALS: list[type[BondPotential]] = subclasses_in(__name__, BondPotential, ["springs"])
"""The choices of `model.bond.type`."""
OPTIONAL_TERMS: list[type[Term]] = [one for one in subclasses_in(__name__, Term) if one.section]
"""The terms that act only if the sweep file names them."""


def terms_under(section: str) -> list[type[Term]]:
    return [term for term in OPTIONAL_TERMS if term.section == section]


def potential_named(name: str) -> type[BondPotential]:
    return next(potential for potential in BOND_POTENTIALS if potential.name == name)


def potential_of(bond: Bond) -> BondPotential:
    return potential_named(bond.type)(bond)
