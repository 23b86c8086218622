"""A fixed number of configurations, spread over a production run whose length is not known beforehand.

The cycles kept are those that the highest powers of two divide, and of equals the latest. So gaps differ by
at most a factor of two, and which frames are kept depends on the count of cycles alone.
"""

import math

from grxmpi.arrays import Arrays, nest

FIELDS = ("kind", "position", "edge", "sorts", "poses")


def _priority(cycle: int) -> tuple[int, int]:
    return cycle & -cycle, cycle


class Frames:
    def __init__(self, most: int, state: Arrays | None = None) -> None:
        """Frames in `state` are let go only to make room for new ones."""
        self.most = most
        self.kept: dict[int, Arrays] = {}
        """The frames by their cycles, in order."""
        for name, array in (state or {}).items():
            cycle, _, field = name.partition("/")
            self.kept.setdefault(int(cycle), {})[field] = array

    def next_after(self, cycle: int) -> float:
        """The next cycle that is worth a frame."""
        if not self.most:
            return math.inf
        stride = min(map(_priority, self.kept))[0] if len(self.kept) >= self.most else 1
        return (cycle // stride + 1) * stride

    def add(self, cycle: int, box: Arrays) -> None:
        self.kept[cycle] = {field: box[field] for field in FIELDS if field in box}
        for dropped in sorted(self.kept, key=_priority)[: -self.most]:
            del self.kept[dropped]

    @property
    def state(self) -> Arrays:
        return {name: a for cycle, frame in self.kept.items() for name, a in nest(str(cycle), frame).items()}
