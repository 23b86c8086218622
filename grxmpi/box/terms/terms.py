"""Builds the kernels of the energy's terms for one layout."""

import importlib
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from grxmpi._kernels.core.cells import Cells
from grxmpi._kernels.energy.exclusions import UnbondedPairs
from grxmpi._kernels.energy.pairs import Pairs
from grxmpi._kernels.energy.reciprocal_ewald import ReciprocalEwald
from grxmpi._kernels.energy.site_couplings import SiteCouplings
from grxmpi.box.layout import Layout
from grxmpi.box.terms import ewald, screening, springs
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.term import Bond

POLYMER_CORRELATION = 3
"""Charges in a row scatter this much more strongly than random ones, near the last wave."""
IONIZATION_MARGIN = 3
"""The sums allow for polymers with this many times their ideal charge. Repulsion leaves them with less."""
IDEAL_FIELD_COST, NEUTRAL_FIELD_COST = 20.0, 60.0
"""Nanoseconds of a typical core for one particle of a trial, without pair forces and without charges."""
TABLE_COST = 60.0
"""What looking up the parameters of its pairs adds to that."""
COUPLED_COST, MOST_COUPLED = 20.0, 3000
"""The same for fixed sites alone, whose couplings are tabulated; and the most sites of such a table."""


def _kernel(name: str) -> Any:
    module, _, cls = name.rpartition(".")
    return getattr(importlib.import_module(f"grxmpi._kernels.energy.{module}"), cls)


def bond_terms(path: str, graph: Any, types: Sequence[Bond]) -> list[Any]:
    """One term for each kernel that these types of bond use."""
    potentials = list(map(potential_of, types))
    return [
        _kernel(name)(path, graph, [one.parameters() if one.kernel == name else None for one in potentials])
        for name in dict.fromkeys(potential.kernel for potential in potentials)
    ]


def tabulated_sites(layout: Layout) -> int:
    """The sites in the box's table of couplings, or 0 if it has none."""
    has_table = layout.model.interactions == "full" and layout.sites_alone and layout.bound <= MOST_COUPLED
    return layout.bound if has_table else 0


class Terms:
    def __init__(self, layout: Layout, path: str, graph: Any, most_edits: int) -> None:
        self.layout, model, kinds = layout, layout.model, layout.kinds
        particles = layout.ideal.particles
        squares = particles * kinds.charges**2
        squares[kinds.free :] *= POLYMER_CORRELATION
        self.charges = ewald.Charges(
            layout.cell,
            particles.sum(),
            squares.sum(),
            model.coupling,
            model.accuracy,
            _charged_polymers(layout),
        )
        self.margin = layout.box / layout.least_box
        """How much longer than it need be a cutoff is, so that the box can shrink."""
        real = list(itertools.compress(kinds.examples, kinds.real))
        self.rejection_margin = sum(term.max_energy_drop(real) for term in model.terms)
        self.kernels = bond_terms(path, graph, layout.bonds.types)
        self.field_cost = IDEAL_FIELD_COST
        """The nanoseconds for one particle of a trial, by a formula: nothing that shapes a run is timed."""
        interacting = model.interactions == "full"
        if tabulated_sites(layout):
            self.kernels, self.field_cost = [self._couplings(graph, most_edits)], COUPLED_COST
            return
        if interacting:
            self.kernels += [layout.fixed.contacts(graph)] if layout.bodies else []
            self._add_pairs(path, graph, most_edits, 1.001 * layout.pairs.reach)
        for term in model.optional_terms:
            if interacting or not term.between_particles:
                self.kernels.append(_kernel(term.kernel)(path, graph, *term.arguments(kinds.examples)))

    def _couplings(self, graph: Any, most_edits: int) -> Any:
        """The kernel with the energy of unit charges on each two sites. Its table is filled in place."""
        layout = self.layout
        kernel = SiteCouplings(graph, most_edits)
        if layout.model.coupling:
            split = screening.design(self.charges, layout.ideal.kappa, 0, layout.model.screening_cutoff)
            places = layout.fixed.places[layout.fixed.sites]
            screening.fill_couplings(kernel.table, split, self.charges, places)
        return kernel

    def _add_pairs(self, path: str, graph: Any, most_edits: int, reach: float) -> None:
        layout, split = self.layout, None
        coupling, diameters = layout.model.coupling, layout.kinds.diameters
        sizes = layout.sizes, None if layout.pairs.is_wca else layout.pairs.parameters
        if not coupling:
            smallest = layout.cell.resized(layout.least_box)
            side = ewald.side_for(self.charges.count, smallest, max(3 * diameters.max(), reach))
            cells = Cells(path, layout.cell, side, *sizes)
        elif layout.implicit:
            split = screening.design(self.charges, layout.ideal.kappa, reach, layout.model.screening_cutoff)
            cells = Cells(path, layout.cell, split.side, *sizes, coupling, split.smooth, False, split.cutoff)
        else:
            split = ewald.design(self.charges, reach * self.margin, ewald.trial_cost)
            rough = ewald.may_be_rough(self.charges, min(pair.diameter for pair in layout.pairs.distinct))
            cells = Cells(path, layout.cell, split.side, *sizes, coupling, split.smooth, rough)
        identities = list(map(layout.model.identity, layout.kinds.examples))
        classes, waves = list(map(identities.index, identities)), bool(split and len(split.spectrum))
        if layout.model.contacts.exclude_bonded:
            kappa = layout.ideal.kappa if layout.implicit else 0
            self.kernels.append(UnbondedPairs(graph, cells, classes, kappa, waves))
        else:
            self.kernels.append(Pairs(graph, cells, classes))
        self.field_cost = split.cost if split else NEUTRAL_FIELD_COST
        self.field_cost += 0 if layout.pairs.is_wca else TABLE_COST
        if split and waves:
            self.kernels.append(ReciprocalEwald(path, graph, split.spectrum, split.self_energy, most_edits))


def _charged_polymers(layout: Layout) -> tuple[ewald.ChargedPolymer, ...]:
    """The charges of each sign on each sort of polymer, molecule and body."""
    spans = layout.spans[np.unique(layout.topology.groups, return_index=True)[1][: len(layout.reported)]]
    sites = [layout.kinds_of_site(site) for site in range(len(layout.sites))]
    polymers = [[sites[site] for site in layout.site_of_bead[first : last + 1]] for first, last in spans]
    if layout.gel:  # a strand goes on into others at its nodes
        polymers[-1] *= 2
    polymers += [sort.kinds_of_particles for sort in layout.molecules]
    bond = min((springs.likeliest(*bond).length for bond in layout.bonds.distinct), default=1.0)
    rows, charged = [(polymer, bond) for polymer in polymers], []
    for group in (group for group in layout.named if group >= len(layout.polymers)):
        first, last = layout.spans_of(group)[0]
        own = [sites[site] for site in layout.site_of_bead[first : last + 1]]
        rows.append((own, layout.fixed.spacing(group - len(layout.polymers))))
    for (polymer, bond), sign in itertools.product(rows, (1, -1)):
        charges, ideal = np.maximum(sign * layout.kinds.charges, 0), layout.ideal.numbers + 1e-300
        most = np.array([charges[kinds].max() for kinds in polymer])
        mean = np.array([np.average(charges[kinds], weights=ideal[kinds]) for kinds in polymer])
        total, valence = float(np.minimum(IONIZATION_MARGIN * mean, most).sum()), float(most.max())
        if total > valence:
            charged.append(ewald.ChargedPolymer(total / valence, valence, bond))
    return tuple(dict.fromkeys(charged))
