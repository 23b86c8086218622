"""The interface of a profile, which is a result with several values. Profiles do not affect sampling."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from grxmpi.arrays import Arrays, Floats, Ints
from grxmpi.box.box import Box
from grxmpi.box.groups.bodies import BodyGroup
from grxmpi.box.groups.group import Group
from grxmpi.box.groups.groups import Groups
from grxmpi.box.layout import Layout
from grxmpi.model.cell import Cell
from grxmpi.model.point import Profiles, physics_key
from grxmpi.results.result import TOTAL, Result

SAMPLE_COST = 1e-4
"""The counted work of a few NumPy calls on small arrays, in seconds of a typical core."""


class Configuration(NamedTuple):
    """The particles of a box at the end of a cycle, by their slots."""

    kind: Ints
    position: Ints
    """In ticks, which `cell` converts."""
    cell: Cell
    groups: Groups
    poses: Floats | None = None
    """Those of the free bodies."""

    def _offsets(self, group: Group) -> Floats:
        position = self.position[group.slots].reshape(group.count, -1, 3)
        leads = np.maximum(self.groups.topology.leads[group.slots][: group.length] - group.slots.start, 0)
        offsets = (position - position[:, leads]).view(np.int32).astype(float)
        while leads.any():  # each pass doubles the bonds that an offset spans
            offsets, leads = offsets + offsets[:, leads], leads[leads]
        return np.asarray(offsets)

    def unwrapped(self, group: Group) -> Floats:
        """The polymers of a group as [polymer, bead, axis]: in σ from each one's first bead, and whole."""
        return self.cell.to_places(self._offsets(group))

    def centres(self, group: Group) -> Ints:
        """In ticks: the centre of each copy of a body, or the mean place of each polymer's beads."""
        if isinstance(group, BodyGroup) and group.loose:
            return self.groups.rigid.poses_of(group, self.poses)[:, :3].astype(np.int64)
        if isinstance(group, BodyGroup):
            return self.cell.to_ticks(group.centres(self.cell))
        offsets = np.rint(self._offsets(group).mean(axis=1)).astype(np.int64)
        return np.asarray(self.position[group.spans[:, 0]] + offsets)


class Profile(Result, ABC):
    """`profiles/<side>/<name>/<of what>`. There is an instance for each entry of its key, in each box."""

    x_label: ClassVar[str]
    x_units: ClassVar[str] = "nm"
    logarithmic: ClassVar[bool] = False
    """Whether both axes of its plot may be."""
    of_states: ClassVar[bool] = False
    """Whether each value is a mean over the states of one site, so that unseen ones add to its error."""
    x: Floats
    length = 0
    """The length of its rows in the results file, if `x` may not fill them."""
    cost = SAMPLE_COST
    """The counted seconds of one `sample`. They decide how often it is taken."""

    def __init__(self, layout: Layout, ln_a: Floats, asked: Profiles, names: tuple[str, ...]) -> None:
        """`names` has one for each role. A subclass sets `x`."""
        self.layout, self.ln_a, self.of = layout, ln_a, " ".join(names) or TOTAL
        self.key = physics_key(self.name, self.of, *(asked[key] for key in self.keys if key != self.name))
        """Its name in checkpoints. With other settings, it starts anew."""

    @classmethod
    def of_box(cls, layout: Layout, ln_a: Floats, asked: Profiles) -> list["Profile"]:
        """Those that were asked for, and that this box has the particles for, in the order of its groups."""
        if not (entries := asked.get(cls.name, ()) if cls.roles else [()] * cls.is_asked(asked)):
            return []
        states = (
            state for state, held in zip(layout.kinds.states, layout.ensemble.held, strict=True) if held
        )
        places = {name: 0 for state in states for name in (state.name, state.species)}
        places |= {group.name: group.index for group in layout.groups.carriers}
        entries = [names for names in entries if places.keys() >= set(names)]
        entries.sort(key=lambda names: [places[name] for name in names])
        return [cls(layout, ln_a, asked, names) for names in entries]

    @classmethod
    def phrase(cls, with_bodies: bool) -> str:
        """What the methods paragraph says was sampled."""
        return f"the {cls.label} against the {cls.x_label}"

    def shares(self, name: str) -> Floats:
        """The share of each kind that is this species, state, polymer or body. Counting by it is exact."""
        kinds = self.layout.kinds
        return kinds.total(kinds.shares(self.ln_a) * self.layout.groups.select(name))

    @abstractmethod
    def sample(self, now: Configuration, random: np.random.Generator) -> Floats:
        """The numbers to average. There must be as many each time."""

    def unseen_errors(self, means: Floats, cycles: int) -> Floats | float:
        """What so many cycles cannot rule out, where they have shown no scatter."""
        return 0.0

    def slow_modes(self, now: Configuration) -> Floats:
        """Coordinates that it depends on, and that the run does not wait for. They may flag it as slow."""
        return np.empty(0)

    def meter(self, box: Box) -> Any:
        """A kernel that takes those numbers in each round of every cycle, in place of `sample`; or None."""
        return None

    def values(self, means: Floats) -> Floats:
        """The profile, from the means of the samples along the last axis."""
        return means

    @property
    def labels(self) -> Arrays:
        """Further datasets that say what each entry is."""
        return {}
