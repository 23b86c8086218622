"""Moves of one rigid body, which takes the free particles about it along.

A body could hardly move among ions that stayed. So those within a sphere about its centre keep their places
in its frame. Those that the sphere would newly cover are reflected, through the point midway between the old
centre and the new, into the room that it leaves. That map keeps volumes, and the reverse move undoes it.
"""

from libc.math cimport M_PI
from libc.stdint cimport uint32_t

from ..core.cell cimport anywhere, density_near, draw_near, square, step_between, stepped
from ..core.stream cimport below, uniform
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.term cimport PLACES
from ..moves.move cimport Move
from .contacts cimport FreeBodies
from .pose cimport Pose, to_body, to_box, turn_a_little, turn_anyhow
from .shape cimport Shape

cdef double NEAR_SHARE = 0.5  # the share of a jump's proposals that go near another body
cdef double WALL_SHARE = 0.3  # between walls, the share that goes to a wall instead


cdef class BodyMove(Move):
    cdef FreeBodies bodies
    cdef int most_edits
    cdef double carried
    cdef public double step

    def __init__(self, Trial trial, FreeBodies bodies, double carried, double step):
        """The free particles within `carried` σ of the centre go along. It is below half of each edge."""
        super().__init__(trial)
        self.bodies, self.carried, self.step, self.changes = bodies, carried, step, PLACES
        self.most_edits = len(trial.memory["edits"])

    cdef double propose(self, int body, Pose* pose) noexcept nogil:
        """Changes the pose. Returns how much likelier the reverse proposal is."""
        return 1

    cdef int attempt(self) except -1 nogil:
        cdef int body = below(self.bits, self.bodies.free), first = self.bodies.body[body].first_slot, site
        cdef const Pose* old = &self.bodies.body[body].pose
        cdef Pose new = old[0]
        cdef double ratio = self.propose(body, &new)
        for site in range((<Shape>self.bodies.body[body].shape).sites):
            self.trial.move(first + site, self.bodies.site_place(body, &new, site))
        cdef int sites = self.trial.count
        if self.carried and not self.carry(old, &new):
            self.trial.count = 0
            return False
        if self.trial.count == sites:
            self.trial.mark_rigid((<Shape>self.bodies.body[body].shape).extent / self.cell.tick)
        self.bodies.propose(body, &new)
        cdef bint accepted = self.trial.settle(ratio, 0, self.changes)
        self.bodies.forget()
        return accepted

    cdef bint carry(self, const Pose* old, const Pose* new) noexcept nogil:
        """False if the trial has no room for them. The reverse move would then have none either."""
        cdef double reach2 = (self.carried / self.cell.tick) ** 2
        cdef double[3] step, own
        cdef const Point* place
        cdef Point moved
        cdef int slot
        for slot in range(self.particles.first_free, self.particles.count):
            place = self.particles.position + slot
            step_between(self.cell, &old.centre, place, step)
            if square(step) < reach2:
                to_body(old, step, own)
                to_box(new, own, step)
                moved = stepped(self.cell, &new.centre, step)
            else:
                step_between(self.cell, place, &new.centre, step)
                if square(step) >= reach2:
                    continue
                moved = stepped(self.cell, &old.centre, step)
            if self.trial.count == self.most_edits:
                return False
            self.trial.move(slot, moved)
        return True


cdef class Shift(BodyMove):
    """Within a cube of half-edge `step`."""

    cdef double propose(self, int body, Pose* pose) noexcept nogil:
        cdef double[3] offset
        cdef int axis
        for axis in range(3):
            offset[axis] = (2 * uniform(self.bits) - 1) * self.step / self.cell.tick
        pose.centre = stepped(self.cell, &pose.centre, offset)
        return 1


cdef class Turn(BodyMove):
    """About the centre, by up to `step` radians."""

    cdef double propose(self, int body, Pose* pose) noexcept nogil:
        turn_a_little(pose, self.bits, min(self.step, M_PI))
        return 1


cdef class Leap(BodyMove):
    """To any orientation, and to anywhere or to within reach of another body or a wall. So bodies meet and
    part as soon in a huge box as in a small one.
    """

    cdef double propose(self, int body, Pose* pose) noexcept nogil:
        cdef int partner = below(self.bits, self.bodies.count - 1)
        partner += partner >= body and self.bodies.count > 1
        cdef const Point* anchor = &self.bodies.body[partner].pose.centre
        cdef double extent = (<Shape>self.bodies.body[body].shape).extent
        cdef double radius = (<Shape>self.bodies.body[partner].shape).for_beads.radius
        radius = (radius + extent) / self.cell.tick
        cdef double share = NEAR_SHARE * (partner != body)
        cdef double layer = (extent + self.bodies.wall_reach) / (self.cell.tick * self.cell.aspect[2])
        cdef uint32_t ticks = <uint32_t>min(layer + 1, self.cell.gap // 2)
        cdef double ratio = self.density(&pose.centre, anchor, radius, share, ticks)
        if ticks and uniform(self.bits) < WALL_SHARE:
            pose.centre = anywhere(self.cell, self.bits)
            pose.centre.z = <uint32_t>(uniform(self.bits) * 2 * ticks)
            pose.centre.z += (self.cell.gap - 2 * ticks) * (pose.centre.z >= ticks)
        else:
            pose.centre = draw_near(self.cell, self.bits, anchor, radius, share)
        turn_anyhow(pose, self.bits)
        return ratio / self.density(&pose.centre, anchor, radius, share, ticks)

    cdef double density(
        self, const Point* place, const Point* anchor, double radius, double share, uint32_t ticks
    ) noexcept nogil:
        """How much likelier than an even draw. The layer at each wall is so many ticks thick, or absent."""
        cdef double near = density_near(self.cell, place, anchor, radius, share)
        if not ticks:
            return near
        cdef bint within = place.z < ticks or self.cell.gap - ticks <= place.z < self.cell.gap
        return (1 - WALL_SHARE) * near + WALL_SHARE * within * self.cell.gap / (2.0 * ticks)
