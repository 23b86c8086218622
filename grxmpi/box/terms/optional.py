"""The terms that a section of the sweep file asks for."""

import itertools
from typing import Any

from grxmpi.box.terms.one_body import FieldTable, SiteEnergies
from grxmpi.box.terms.term import BoxTerm, Contents, kernel_named
from grxmpi.box.terms.walls import WallTerm
from grxmpi.model.terms.one_body import Field, SiteEnergy
from grxmpi.model.terms.term import Term
from grxmpi.model.walls import Walls

TERM_NS = 20.0
"""What a term with a kernel of its own adds to a time step, for each bead."""


class KernelTerm(BoxTerm):
    """One that names a kernel of its own, as the angles do."""

    bead_ns = TERM_NS

    def __init__(self, contents: Contents, term: Term) -> None:
        super().__init__(contents)
        self.term = term
        self.max_energy_drop = term.max_energy_drop(
            list(itertools.compress(self.kinds.examples, self.kinds.real))
        )

    def kernels(self, path: str, graph: Any, most_edits: int) -> list[Any]:
        arguments = self.term.arguments(self.kinds.examples, self.groups.topology.spans)
        return [kernel_named(self.term.kernel)(path, graph, *arguments)]

    def stiffness(self, bond_length: float) -> float:
        return self.term.stiffness(bond_length)

    def reads_slots(self, slots: slice) -> bool:
        return self.term.reads_slots


def optional_term(contents: Contents, term: Term) -> BoxTerm:
    if isinstance(term, Walls):
        return WallTerm(contents, term)
    if isinstance(term, Field):
        return FieldTable(contents, term)
    if isinstance(term, SiteEnergy):
        return SiteEnergies(contents, term)
    return KernelTerm(contents, term)
