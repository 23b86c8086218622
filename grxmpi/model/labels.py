"""Short names for axes and points."""

from grxmpi.model.point import Axis, Sweep


def short_key(axis: Axis) -> str:
    return axis.key.removeprefix("reservoir.").removeprefix("system.")


def label(sweep: Sweep, index: int, separator: str = ", ") -> str:
    """A point's label, such as `pH=4, salt=0.01`. No two points of a sweep share one."""
    return separator.join(f"{short_key(axis)}={axis.shown(index, 12)}" for axis in sweep.axes)
