"""The grand-reaction ensemble: the box exchanges ions and solutes with the reservoir."""

import numpy as np

from grxmpi.arrays import Flags, Floats, Ints
from grxmpi.box.ensembles.ensemble import Ensemble
from grxmpi.chemistry import theory
from grxmpi.chemistry.bridges import bridges, deprotonations
from grxmpi.chemistry.kinds import Kinds
from grxmpi.chemistry.neutral_box import box_over_bulk
from grxmpi.chemistry.reactions import CHLORIDE, HYDROXIDE, PROTON, SODIUM, Reaction, reaction_network
from grxmpi.chemistry.solution import Solute
from grxmpi.chemistry.species import LN10, Species
from grxmpi.memo import remembered

SCARCE = 5.0
"""A system's kinds with fewer particles than this by ideal theory are inserted."""
MOST_CHARGE_VARIANCE = 1e8
"""The variance of the box's net charge beyond which the exact sum needs too many angles."""


def _absent(ln_a: Floats) -> tuple[int, ...]:
    """The states that the reservoir lacks."""
    return tuple(state for state, ln in enumerate(ln_a.tolist()) if ln == -np.inf)


@remembered
def _plain_reactions(kinds: Kinds, absent: tuple[int, ...]) -> list[Reaction]:
    return reaction_network(kinds, absent)


@remembered
def _reactions(kinds: Kinds, absent: tuple[int, ...]) -> list[Reaction]:
    present = {int(kinds.of_state[state]) for state in range(kinds.free_states) if state not in absent}
    ions = sorted(kind for kind in present if kinds.real[kind] and kinds.charges[kind])
    plain = _plain_reactions(kinds, absent)
    return plain + bridges(kinds, ions, deprotonations(kinds, False), plain)


@remembered
def _states_by_species(kinds: Kinds) -> dict[str, Floats]:
    """For each free species of several states, 1 at its own among the free states."""
    species = np.array([state.species for state in kinds.states[: kinds.free_states]])
    return {one.name: (species == one.name).astype(float) for one in kinds.dissolved if one.pka}


class Open(Ensemble):
    name, merges_states = "grand-reaction", True
    about_reactions = ", in which free particles come from the reservoir or go to it"

    @property
    def exchanged(self) -> Flags:
        return np.arange(len(self.kinds)) < self.kinds.free

    def plain_reactions(self, ln_a: Floats) -> list[Reaction]:
        return list(_plain_reactions(self.kinds, _absent(ln_a)))

    def reactions(self, ln_a: Floats) -> list[Reaction]:
        return list(_reactions(self.kinds, _absent(ln_a)))

    def ideal_numbers(self, ln_c: Floats) -> Floats:
        """By Donnan theory."""
        sites = [Solute(site.species, site.number / self.molar) for site in self.groups.sites]
        if smeared := self.groups.smeared:
            sites.append(Solute(Species("", int(np.sign(smeared))), abs(smeared) / self.molar))
        phase = theory.donnan(self.solution, ln_c, sites)
        bound = phase.bound[:-1] if smeared else phase.bound
        numbers = self.kinds.total(np.concatenate([phase.free, bound]) * self.molar)
        for group in self.groups.molecules:
            beads = np.bincount(group.site_of_particle) * numbers[group.states].sum()
            for site, number in zip(group.sites, beads, strict=True):
                shares = theory.microfractions(site.species, self.solution.ph, np.array(phase.ln_xi))
                numbers[site.kinds] = number * shares
        return numbers

    def first_numbers(self, expected: Floats, charge: int) -> Ints:
        """The commonest ions that can take up the net charge do so."""
        numbers, charges = np.rint(expected).astype(int), (self.kinds.charges * self.free)[: len(expected)]
        while net := int(numbers @ charges + charge):
            change = -np.sign(net * charges)
            possible = (charges != 0) & (np.abs(charges) <= abs(net)) & (numbers + change >= 0)
            kind = np.argmax(np.where(possible, expected, -1))
            numbers[kind] += change[kind]
        return numbers

    def to_insert(self, expected: Floats) -> tuple[int, ...]:
        """The scarce ones, and the commonest ion to measure them against."""
        numbers = expected * self.free
        scarce = np.flatnonzero((numbers > 0) & (numbers < SCARCE)).tolist()
        return tuple(sorted({*scarce, self.commonest_ion(expected)})) if scarce else ()

    def neutral_numbers(self, bulk: Floats, unscreened: float) -> Floats | None:
        """By the exact sum. What whole valencies add to the bias is not screened."""
        sites = [site.kinds for site in self.groups.sites]
        held = slice(self.kinds.free + sum(map(len, sites)))  # a molecule counts as one ion
        charges = self.kinds.charges[held]
        if not bulk[held] @ charges**2 < MOST_CHARGE_VARIANCE:
            return None
        numbers = bulk[held]
        if smeared := self.groups.smeared:  # as one more site
            sites.append(np.array([len(numbers)]))
            numbers, charges = np.append(numbers, abs(smeared)), np.append(charges, np.sign(smeared))
        whole, smooth = (box_over_bulk(numbers, charges, sites, smooth)[held] for smooth in (False, True))
        box = bulk.copy()
        box[held] *= (
            np.maximum(1 + unscreened * (smooth - 1) + whole - smooth, 0) if unscreened != 1 else whole
        )
        return box

    def capacitance_biases(self, bulk: Floats, unscreened: float, factor: int) -> dict[str, float]:
        """The rest of the box makes up for each change of a carrier's charge, only by its own variance."""
        charges, free = self.kinds.charges, slice(self.kinds.free)
        variances = np.zeros(len(self.groups.carriers))
        for group, _, number, own in self.groups.sites:
            variances[group] += number * theory.variance(charges[own], bulk[own] + 1e-300)
        total = factor * (variances.sum() + bulk[free] @ charges[free] ** 2)
        return {
            group.name: -unscreened * variance / group.count / total
            for group, variance in zip(self.groups.carriers, variances, strict=True)
            if group.reported and variance
        }

    def partition(self, inside: Floats, outside: Floats) -> dict[str, Floats]:
        ratios = inside / outside
        values = {state.name: ratios[:, i] for i, state in enumerate(self.solution.states)}
        by_species = _states_by_species(self.kinds).items()
        return values | {name: inside @ own / (outside @ own) for name, own in by_species}

    def donnan_potential(self, inside: Floats, outside: Floats) -> Floats:
        """H+ or OH- stands in for an absent Na+ or Cl-."""
        ratios = inside / outside
        cation, anion = (
            np.where(outside[:, ion] > 0, ratios[:, ion], ratios[:, stand_in])
            for ion, stand_in in ((SODIUM, PROTON), (CHLORIDE, HYDROXIDE))
        )
        return np.asarray(np.log(anion / cation) / 2)

    def ph(self, inside: Floats, outside: Floats) -> Floats:
        return super().ph(inside, outside) + self.donnan_potential(inside, outside) / LN10
