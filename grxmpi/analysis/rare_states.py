"""Concentrations from samples: by counting, or by test insertions where those do better.

Each method takes a batch of mean samples, of which the first is the real one and the rest are nudged.
"""

import functools
from collections.abc import Iterable

import numpy as np

from grxmpi.analysis import insertions
from grxmpi.analysis.other_state import UNSEEN_SIGHTINGS
from grxmpi.analysis.samples import Samples
from grxmpi.arrays import Flags, Floats
from grxmpi.box.layout import Layout, by_makeup
from grxmpi.chemistry.reactions import CHLORIDE, HYDROXIDE, SODIUM
from grxmpi.memo import remembered

ENOUGH_SIGHTINGS = 100
"""Particles, summed over the cycles, from which a count has a trustworthy error of its own."""
FEWEST_SIGHTINGS = 10
"""Particles, summed over the cycles, below which a count is no measurement."""
DISAGREEING = 8
"""The gap between a count and the insertions, in standard errors, beyond which insertions are not used."""
MINOR = 0.01
"""A state with a smaller share of its species is not worth a flag."""


def is_counted(sampled: Samples, kind: int) -> bool:
    """Whether the count of a free kind has a trustworthy error, and in a reservoir stands for bulk."""
    layout = sampled.layout
    if sampled.mean[kind] * sampled.pool.count < ENOUGH_SIGHTINGS:
        return False
    if layout.system:
        return True
    own = layout.kinds.of_state[: layout.kinds.free_states] == kind
    return not _biased(sampled)[own].any()


@remembered
def _biased(sampled: Samples) -> Flags:
    return insertions.biased_by_neutrality(sampled.layout, sampled.activities.ln_c)


@by_makeup
def _of_one_species(layout: Layout) -> Flags:
    """For each two free states, whether they are."""
    species = np.array([state.species for state in layout.solution.states])
    return np.asarray(species[:, None] == species)


def _marked(indices: Iterable[int], length: int) -> Flags:
    flags = np.zeros(length, bool)
    flags[list(indices)] = True
    return flags


class RareStates:
    """What the estimates for the reservoir and for the system share."""

    def __init__(self, sampled: Samples) -> None:
        self.sampled, self.layout, self.kinds = sampled, sampled.layout, sampled.layout.kinds
        self.of_state = self.kinds.of_state[: self.kinds.free_states]
        self.present = np.isfinite(sampled.activities.ln_a)
        self.ideal = not insertions.meets_energy(self.layout)
        self.noise = np.full(self.kinds.free, 0.0 if self.ideal else np.inf)
        """The relative error of each free kind's mean Boltzmann factor of insertion."""
        for kind, column in sampled.columns.of_insertions.items():
            self.noise[kind] = sampled.relative_error(column)
        self.sightings = sampled.mean[: self.kinds.free] * sampled.pool.count

    def _ln_factors(self, means: Floats) -> Floats:
        """ln ⟨exp(−ΔU)⟩ for each free kind, and 0 for one that is not inserted."""
        result = np.zeros((len(means), self.kinds.free))
        for kind, column in self.sampled.columns.of_insertions.items():
            result[:, kind] = np.log(np.maximum(means[:, column], 1e-300))
        return result

    def _counts_better(self, kind: int, formula_error: float = 0.0) -> bool:
        """The insertions must do twice as well, since a long tail of weights makes their error too small."""
        error = float(np.hypot(self.noise[kind], formula_error)) * (1 if self.ideal else 2)
        return is_counted(self.sampled, kind) and self.sampled.relative_error(kind) < error

    def _species_of(self, states: Flags, c: Floats) -> list[str]:
        """The solutes and salt ions in which these states make up more than a minor share of `c`."""
        if not states.any():
            return []
        together, free = _of_one_species(self.layout), self.layout.solution.states
        shares = together @ (c * states) / (together @ c + 1e-300)
        return list(dict.fromkeys(free[i].species for i in np.flatnonzero(shares > MINOR) if i > HYDROXIDE))


class RareInReservoir(RareStates):
    def __init__(self, sampled: Samples) -> None:
        super().__init__(sampled)
        layout, activities = self.layout, sampled.activities
        self.method = layout.reservoir.calibration.method
        self.bias = insertions.count_bias(layout, activities.ln_c)
        rare = insertions.too_rare_to_count(layout, activities.ln_c)
        self.real = self.kinds.real[self.of_state]
        self.inserted = self.ideal | _marked(sampled.columns.inserted, self.kinds.free)[self.of_state]
        doubtful = set(self.of_state[rare & self.inserted].tolist())
        better = _marked(filter(self._counts_better, doubtful), self.kinds.free)[self.of_state]
        self.counted = ~rare | (better & self.inserted)
        if self.method != "auto" and not self.ideal:  # only `auto` has grown the rare states of molecules
            self.counted |= ~self.real

    def _ln_gamma(self, means: Floats, ln_gamma: Floats) -> Floats:
        """ln γ in bulk, up to a term in proportion to charge. Without insertions it is the calibration's."""
        # An error in the γ of `auto` is one in the activity, and so in the true concentration.
        calibrated = ln_gamma[:1].repeat(len(ln_gamma), 0) if self.method == "auto" else ln_gamma
        if not self.inserted.any():
            return calibrated
        charges = self.kinds.charges[self.of_state]
        shift = insertions.periodic_shift(self.layout, self.sampled.mean)
        measured = -self._ln_factors(means)[:, self.of_state] - shift * charges**2
        measured += charges * (measured[:, CHLORIDE, None] - measured[:, SODIUM, None]) / 2
        return np.where(self.inserted, measured, calibrated)

    def concentrations(self, means: Floats, ln_a: Floats, ln_gamma: Floats) -> tuple[Floats, Floats]:
        """The concentrations of the box's states; and of the free ones in bulk, without the 1/N bias."""
        c, free = self.sampled.columns.concentrations(self.layout, means, ln_a), len(self.of_state)
        bulk, ln_gamma = c[:, :free] * np.exp(-self.bias), self._ln_gamma(means, ln_gamma)
        if self.counted.all():
            return c, bulk
        charges = self.kinds.charges[self.of_state]
        known = self.counted & self.inserted & (charges != 0) & (bulk[0] > 0)
        if known.any():  # the counted ions tell the potential at which the box is neutral
            weights = (charges * bulk[0])[known] / (charges[known] ** 2 @ bulk[0, known])
            ln_xi = (np.log(bulk[:, known]) - (ln_a - ln_gamma)[:, known]) @ weights
            estimated = np.exp(ln_a - ln_gamma + np.outer(ln_xi, charges))
        else:
            estimated = insertions.in_bulk(self.kinds, ln_a, ln_gamma)
        c[:, :free] = np.where(self.counted, c[:, :free], estimated)
        return c, np.where(self.counted, bulk, estimated)

    @functools.cached_property
    def assumed(self) -> Flags:
        """The states whose activity coefficient the calibration took from a formula."""
        if self.method == "widom" and not self.ideal:
            states, identity = self.layout.solution.states, self.sampled.layout.model.identity
            salt = {(states[ion].charge, identity(states[ion])) for ion in (SODIUM, CHLORIDE)}
            return np.array([(state.charge, identity(state)) not in salt for state in states])
        if self.method == "auto":
            return np.zeros(len(self.of_state), bool)
        errors = np.linalg.norm(self.sampled.activities.shifts[:, 1], axis=0)
        return np.asarray((errors < 1e-10) & (not self.ideal or "mu" in self.method))

    def activity_coefficients(
        self, means: Floats, ln_a: Floats, ln_gamma: Floats, c: Floats, bulk: Floats
    ) -> tuple[Floats, Floats]:
        """ln γ to report; and as this box has measured it, for a state that it has counted.

        `c` and `bulk` are the `concentrations`.
        """
        c = c[:, : len(self.of_state)]
        if self.method == "given":  # nothing else has measured γ
            measured = np.where(c > 0, ln_a - np.log(c), self._ln_gamma(means, ln_gamma))
            return measured, measured
        if not self.assumed.any():
            return ln_gamma, ln_gamma
        replaced = self.assumed & self.inserted & (~self.counted | ~self.present | self.ideal)
        reported = np.where(replaced, self._ln_gamma(means, ln_gamma), ln_gamma)
        return reported, np.where(self.assumed & ~replaced & (bulk > 0), ln_a - np.log(bulk), reported)

    @property
    def unverified(self) -> list[str]:
        """The species whose concentration nothing has measured."""
        calibrated = ~self.inserted & (self.method == "auto")
        guessed = ~self.counted & ~calibrated & (self.noise[self.of_state] > insertions.RELIABLE)
        c = np.exp(self.sampled.activities.ln_c)
        names = self._species_of(guessed, c)
        for sort in self.layout.groups.molecules:
            if self.counted[np.isin(self.of_state, sort.states)].all():
                names += [sort.name] * bool(self.sightings[sort.states].sum() < FEWEST_SIGHTINGS)
        return names


class RareInSystem(RareStates):
    def __init__(self, sampled: Samples) -> None:
        super().__init__(sampled)
        layout, numbers, charges = self.layout, sampled.mean[: self.kinds.free], self.kinds.charges
        self.exchanged = layout.ensemble.exchanged[: self.kinds.free]
        self.formula_errors: dict[int, float] = {}
        """For each kind that insertions measure, the relative error of their formula."""
        usable = (self.noise < insertions.RELIABLE) & _marked(self.of_state[self.present], self.kinds.free)
        ions = usable & (charges[: len(numbers)] != 0) & (numbers > 1)
        self.common = int(np.argmax(numbers * ions))
        self.missed = np.zeros(self.kinds.free, bool)
        """The kinds of which insertions find far more than the box has held."""
        if not (scarce := (usable & (numbers < 1) & self.exchanged).nonzero()[0].tolist()):
            return
        variance = insertions.charge_variance(layout.groups, sampled.mean)
        smooth = ions.any() and insertions.charge_is_continuous(layout.groups, sampled.mean)
        for kind in scarce:
            q, q_common = charges[[kind, self.common]]
            if q and not (smooth and variance >= insertions.FEWEST_IONS * max(q * q, q_common**2)):
                continue
            number, formula_error = self._number(sampled.mean[None], sampled.activities.ln_a[None], kind)
            for volume in sampled.columns["volume"] if q else ():  # ξ follows a volume that varies
                power = q / q_common * (q / q_common - 1) / 2
                formula_error += (
                    abs(power) * sampled.pool.moments.covariance[volume, volume] / sampled.mean[volume] ** 2
                )
            counted = np.hypot(sampled.error(kind), UNSEEN_SIGHTINGS / sampled.pool.count)
            error = np.hypot(counted, number[0] * np.hypot(self.noise[kind], formula_error))
            if abs(number[0] - numbers[kind]) > DISAGREEING * error:
                self.missed[kind] = number[0] > numbers[kind] and self.sightings[kind] < ENOUGH_SIGHTINGS
            elif not self._counts_better(kind, formula_error):
                self.formula_errors[kind] = formula_error

    def _number(self, means: Floats, ln_a: Floats, kind: int) -> tuple[Floats, float]:
        ln_z = (
            self.layout.ensemble.ln_z(ln_a)[:, : self.kinds.free]
            + np.log(self.sampled.columns.volume(means) / self.layout.cell.volume)[:, None]
        )
        return insertions.in_box(
            self.layout, np.exp(ln_z + self._ln_factors(means)), means, kind, self.common
        )

    def concentrations(self, means: Floats, ln_a: Floats, deviations: Floats) -> Floats:
        """`deviations` is [row, kind of `formula_errors`]: the formula's error, in units of that entry."""
        numbers = means.copy()
        for (kind, formula_error), deviation in zip(self.formula_errors.items(), deviations.T, strict=True):
            numbers[:, kind] = self._number(means, ln_a, kind)[0] * (1 + formula_error * deviation)
        return self.sampled.columns.concentrations(self.layout, numbers, ln_a)

    @property
    def unsampled(self) -> list[str]:
        """The species that neither counts nor test insertions have measured in the system."""
        measured = (self.sightings >= FEWEST_SIGHTINGS) | _marked(self.formula_errors, self.kinds.free)
        measured = measured & ~self.missed | ~self.exchanged
        seen = _of_one_species(self.layout) @ measured[self.of_state]
        return self._species_of(~seen, np.exp(self.sampled.activities.ln_c))
