"""The interface of a Monte Carlo move. docs/development.md has a guide."""

import enum
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from grxmpi.arrays import Arrays, Floats
from grxmpi.box.box import Box
from grxmpi.box.guests import Approach, Guest
from grxmpi.box.layout import Layout
from grxmpi.chemistry.reactions import Reaction

STEP_FACTORS = 0.4, 2.0
"""The most by which one round of tuning shrinks and stretches a step."""


class Setup(NamedTuple):
    """What a move is built from."""

    box: Box
    layout: Layout
    ln_a: Floats
    """The activity of each state of the reservoir."""
    pressure: float
    """The reservoir's pressure, which an isobaric box follows."""
    reactions: list[Reaction]


class Stage(enum.IntEnum):
    """The order in which moves get their trials, so that later ones can go by the cost of earlier ones."""

    IONS = enum.auto()
    BEADS = enum.auto()
    CONFORMATIONS = enum.auto()
    WHOLE_POLYMERS = enum.auto()
    EXCHANGE = enum.auto()


class Budget(NamedTuple):
    """What a move's number of trials may go by."""

    dynamics: bool
    """Whether the cycle ends in a trajectory."""
    relaxation: float
    """The reaction trials in which the composition relaxes."""
    effort: float
    """The cost of the trials of the earlier stages, in seconds."""
    cycle_cost: float
    """The cost of a whole cycle with those trials. It is valid from the stage WHOLE_POLYMERS on."""


class Move(ABC):
    """Builds one kernel of cython_kernels/moves/, and tunes and saves it."""

    name: ClassVar[str]
    """The move's name in checkpoints."""
    stage: ClassVar[Stage]
    acceptance: float | None = None
    """The acceptance that the kernel's `step` is tuned for, up to `longest_step`. None without a step."""
    longest_step: float
    least_in_a_round: ClassVar[int] = 16
    """The trials that make a round of a cycle worth its measurements."""
    moved: float = 1.2
    """About how many particles' energies one trial works out."""

    def __init__(self, setup: Setup) -> None:
        self.box, self.layout = setup.box, setup.layout
        self.kernel: Any = self.build(setup)

    @classmethod
    def applies(cls, setup: Setup) -> bool:
        return True

    @abstractmethod
    def build(self, setup: Setup) -> Any:
        """Returns the kernel."""

    def first_trials(self) -> float:
        """The number of trials in each cycle during tuning."""
        return 0

    def trials(self, budget: Budget) -> float:
        """The number of trials in each cycle after tuning."""
        return 0

    def trials_for_molecules(self, count: int, beads: int) -> float:
        """Extra trials in a cycle without dynamics, for `count` molecules with `beads` beads in all."""
        return 0

    def approaches(self, guest: Guest, numbers: Floats) -> list[Approach]:
        """How its trials bring that guest to a place, in a box with these mean numbers of each kind."""
        return []

    @property
    def cost(self) -> float:
        """The cost of one trial, in seconds."""
        return seconds_for(self.box, self.moved)

    def adapt(self, numbers: Floats) -> None:
        """Tunes the move from its trials since the last call. `numbers` has each kind's mean number."""
        kernel = self.kernel
        if self.acceptance and kernel.attempted:
            factor = (kernel.accepted + 1) / (kernel.attempted + 2) / self.acceptance
            kernel.step = min(
                kernel.step * min(max(factor, STEP_FACTORS[0]), STEP_FACTORS[1]), self.longest_step
            )
        kernel.attempted = kernel.accepted = 0

    def begin_phase(self, production: bool) -> None:  # noqa: B027
        """Clears the counts by which the analysis judges a phase."""

    @property
    def state(self) -> Arrays:
        """All that a restart needs to go on bit for bit. All moves' keys share one namespace."""
        state = {
            f"attempted/{self.name}": self.kernel.attempted,
            f"accepted/{self.name}": self.kernel.accepted,
        }
        return state | ({f"step/{self.name}": self.kernel.step} if self.acceptance else {})

    def restore(self, state: Arrays) -> None:
        """A state from before this move existed leaves it as it was built."""
        for name in ("attempted", "accepted", "step"):
            if f"{name}/{self.name}" in state:
                setattr(self.kernel, name, state[f"{name}/{self.name}"])


def seconds_for(box: Box, particles: float) -> float:
    """The seconds that a typical core takes to remove so many particles and to insert them again."""
    return 2e-9 * particles * box.terms.field_cost
