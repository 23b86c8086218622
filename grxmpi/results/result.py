"""What a number, a profile and an answer along an axis have in common. docs/development.md has a guide."""

from typing import ClassVar, Literal

from grxmpi.model.keys import Key
from grxmpi.model.point import Profiles

TOTAL = "total"
"""The name of a result that is of the whole box."""
Role = Literal["species", "polymer", "carrier", "titrating carrier", "partner"]
"""What a name in the sweep file must stand for. A carrier is a polymer or body; a species may be a state."""


class Result:
    """Whatever the rest of the program needs to know of a result is declared here, never told by its name."""

    name: ClassVar[str]
    """Its folder in the results file."""
    units: ClassVar[str] = "1"
    label: ClassVar[str]
    """What it is called in tables and plots, without the units."""
    axis_label: ClassVar[str] = ""
    """A plot's whole label, where `label` and `units` will not do. `{}` stands for what it is of.

    Without it, the plot's heading says that.
    """
    plotted: ClassVar[bool] = True
    """Whether the report plots it by the general path. If not, it has code of its own there, or no plot."""
    keys: ClassVar[dict[str, Key]] = {}
    """Its keys under `profiles`. If it has any, one bears its name, and it runs only when that is given."""
    roles: ClassVar[tuple[Role, ...]] = ()
    """If any, that key takes a list, and each entry has a name for each role."""

    @classmethod
    def is_asked(cls, asked: Profiles) -> bool:
        return not cls.keys or bool(asked.get(cls.name))

    @classmethod
    def named(cls, of: str) -> str:
        return cls.label if of == TOTAL else f"{cls.label} of {of}"

    @classmethod
    def title(cls, of: str) -> str:
        """The label of a plot's axis."""
        return cls.axis_label.format(of) or with_units(cls.named(of), cls.units)


def with_units(name: str, units: str) -> str:
    return name if units in ("", "1") else f"{name} ({units})"
