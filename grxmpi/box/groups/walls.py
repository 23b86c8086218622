"""The sites of a wall."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from grxmpi.box.groups.bodies import BodyGroup


class WallGroup(BodyGroup):
    """To the kernels it is a flat body."""

    compact, units = False, "area"

    def outline(self, entry: Mapping[str, Any]) -> list[str]:
        beads = Counter(bead.species for bead in self.body.beads)
        return [f"{self.name}: a wall with the sites {', '.join(f'{n} {name}' for name, n in beads.items())}"]
