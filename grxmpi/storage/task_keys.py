"""The names under which a checkpoint keeps each task's state. They also seed the tasks' random streams."""

from grxmpi.arrays import Arrays, unnest
from grxmpi.box.activities import Activities
from grxmpi.model.point import Reservoir, Run, System, physics_key
from grxmpi.storage.packing import unpack


def calibration_key(reservoir: Reservoir, run: Run) -> str:
    return physics_key("calibration", reservoir, run.seed)


def sampler_of(system: System | None, run: Run) -> str:
    """The sampler that a box is asked to use. A reservoir always has Monte Carlo."""
    return run.sampler if system else "mc"


def box_key(reservoir: Reservoir, system: System | None, run: Run) -> str:
    """A box's key. The key of each of its replicas is this, a dash, and the replica's number."""
    return physics_key("chain", reservoir, system, sampler_of(system, run), run.seed)


def activities_of(calibration: bytes) -> Activities:
    """The activities in the state of a finished calibration."""
    return activities_in(unpack(calibration))


def activities_in(calibration: Arrays) -> Activities:
    return Activities(**unnest("activities", calibration))
