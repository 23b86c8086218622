"""The short-ranged energy of the rigid bodies that move: with particles, other bodies and walls.

A place is brought into a body's own frame, where a grid lists the beads that reach it. The charges of the
sites are particles, and the Coulomb sum has them. Fixed bodies take part only as partners of free ones;
energy/bodies.pyx has their energy with particles.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint32_t

from ..core.bond_graph cimport BondGraph
from ..core.cell cimport anywhere, gap_of, height_of, square, step_between, stepped
from ..core.stream cimport Stream
from ..core.structs cimport OFFSET, PAIR_FIELDS, REACH, SIZE, WCA_RANGE, pair_energy, pair_push, quad, quad_of
from ..energy.term cimport NONE, Totals
from .pose cimport set_axes, to_body, to_box, turn_anyhow
from .shape cimport BeadGrid, Shape, bin_in

import numpy as np

cdef double HARDEST = 25.0  # the energy past which a force stops growing, so that a step cannot throw a bead
cdef int TRIES = 2000  # the poses that are tried for a body at the start
cdef double ALLOWED = 0.5  # kT of repulsion that do not count as an overlap


cdef class FreeBodies(Term):
    def __init__(self, BondGraph graph, bodies, int free, centres, tables, type_less_kind):
        """Each of the `bodies` has its `Shape`, the type of each bead, and its first slot. The `free` ones
        come first, and the others lie at their `centres`, which are ticks.
        """
        super().__init__(graph)
        self.shapes, self.count, self.free, self.moved = [one[0] for one in bodies], len(bodies), free, NONE
        self.body = <Rigid*>self.memory.new("body", (self.count, sizeof(Rigid)), np.uint8)
        self.body_of_site = <int32_t*>self.memory.new("body_of_site", self.particles.fixed, np.int32)
        self.type_less_kind = <int32_t*>self.memory.copy("type_less_kind", type_less_kind, np.int32)
        types = np.concatenate([one[1] for one in bodies])
        self.bead_type = <int32_t*>self.memory.copy("bead_type", types, np.int32)
        cdef int i, site, beads = 0
        cdef Shape shape
        for i, (shape, _, slot) in enumerate(bodies):
            self.body[i].shape = <PyObject*>shape
            self.body[i].first_bead, self.body[i].first_slot = beads, slot
            self.body[i].pose.centre = Point(centres[i][0], centres[i][1], centres[i][2], 0)
            self.body[i].pose.turn[0] = 1
            set_axes(&self.body[i].pose)
            beads += shape.count
            for site in range(shape.sites):
                self.body_of_site[slot + site - self.particles.first_fixed] = i
        self.types, self.touching, self.hard = len(tables.with_type), tables.touching, tables.hard
        self.with_kind = <float*>self.memory.copy("with_kind", tables.with_kind, np.float32)
        self.with_type = <float*>self.memory.copy("with_type", tables.with_type, np.float32)
        self.with_wall = <float*>self.memory.copy("with_wall", tables.with_wall, np.float32)
        self.closest = <double*>self.memory.copy("closest", tables.closest, float)
        self.type_class = <int32_t*>self.memory.copy("type_class", tables.classes, np.int32)
        self.by_state, self.wall_reach = tables.by_state, self.memory["with_wall"][..., <int>REACH].max()

    @property
    def poses(self):
        """Of each free body: its centre in ticks, and then its quaternion."""
        poses = np.empty((self.free, 7))
        cdef const Pose* pose
        for i in range(self.free):
            pose = &self.body[i].pose
            poses[i] = pose.centre.x, pose.centre.y, pose.centre.z, *[pose.turn[k] for k in range(4)]
        return poses

    @poses.setter
    def poses(self, poses):
        if np.shape(poses) != (self.free, 7):
            raise ValueError("give seven numbers for each free body")
        cdef int i
        for i, own in enumerate(np.asarray(poses).tolist()):
            self.body[i].pose.centre = Point(int(own[0]), int(own[1]), int(own[2]), 0)
            self.body[i].pose.turn = own[3:]
            set_axes(&self.body[i].pose)

    def scatter(self, Stream stream):
        """Gives each free body the first pose in which it touches nothing before it, or the best seen."""
        cdef double least = 0, energy
        cdef Pose best
        cdef int i, attempt
        with nogil:
            for i in range(self.free):
                for attempt in range(TRIES):
                    self.body[i].pose.centre = anywhere(self.cell, stream.bits)
                    turn_anyhow(&self.body[i].pose, stream.bits)
                    energy = self.with_walls(i) + self.with_bodies(i, i)
                    if attempt == 0 or energy < least:
                        least, best = energy, self.body[i].pose
                    if energy < ALLOWED:
                        break
                self.body[i].pose = best

    cdef Point site_place(self, int body, const Pose* pose, int site) noexcept nogil:
        cdef double[3] step
        cdef int axis
        cdef int bead = (<Shape>self.body[body].shape).bead_of_site[site]
        to_box(pose, (<Shape>self.body[body].shape).arm + 3 * bead, step)
        for axis in range(3):
            step[axis] /= self.cell.tick
        return stepped(self.cell, &pose.centre, step)

    cdef bint is_site(self, int slot) noexcept nogil:
        return <uint32_t>(slot - self.particles.first_fixed) < <uint32_t>self.particles.fixed

    cdef int32_t* type_of(self, int slot) noexcept nogil:
        cdef const Rigid* body = self.body + self.body_of_site[slot - self.particles.first_fixed]
        return self.bead_type + body.first_bead + (<Shape>body.shape).bead_of_site[slot - body.first_slot]

    cdef double with_particle(self, int body, const Point* place, int kind, double* push) noexcept nogil:
        """Unless `push` is NULL, the force on the particle is added to it."""
        cdef const Rigid* own = self.body + body
        cdef double[3] step, local
        cdef double[3] force = [0, 0, 0]
        cdef int axis
        step_between(self.cell, &own.pose.centre, place, step)
        for axis in range(3):
            step[axis] *= self.cell.tick
        if square(step) >= (<Shape>own.shape).for_particles.radius ** 2:
            return 0
        to_body(&own.pose, step, local)
        cdef double energy = felt(
            <Shape>own.shape, (<Shape>own.shape).for_particles, local, self.bead_type + own.first_bead,
            self.with_kind + kind * PAIR_FIELDS, self.particles.kinds, NULL if push == NULL else &force[0],
        )
        if push != NULL:
            to_box(&own.pose, force, step)
            for axis in range(3):
                push[axis] += step[axis]
        return energy

    cdef double between(self, int a, int b) noexcept nogil:
        """The beads of the smaller are brought into the frame of the other."""
        if (<Shape>self.body[a].shape).count > (<Shape>self.body[b].shape).count:
            a, b = b, a
        cdef const Rigid* guest = self.body + a
        cdef const Rigid* host = self.body + b
        cdef double radius = (<Shape>host.shape).for_beads.radius, energy = 0
        cdef double[3] step, centre, place
        cdef int bead, axis
        step_between(self.cell, &host.pose.centre, &guest.pose.centre, step)
        for axis in range(3):
            step[axis] *= self.cell.tick
        if square(step) >= (radius + (<Shape>guest.shape).extent) ** 2:
            return 0
        cdef Pose relative
        to_body(&host.pose, step, centre)
        for axis in range(3):
            to_body(&host.pose, guest.pose.axes[axis], relative.axes[axis])
        for bead in range((<Shape>guest.shape).count):
            to_box(&relative, (<Shape>guest.shape).arm + 3 * bead, place)
            for axis in range(3):
                place[axis] += centre[axis]
            if square(place) < radius * radius:
                energy += felt(
                    <Shape>host.shape, (<Shape>host.shape).for_beads, place, self.bead_type + host.first_bead,
                    self.with_type + self.bead_type[guest.first_bead + bead] * PAIR_FIELDS, self.types, NULL,
                )
        return energy

    cdef double with_bodies(self, int body, int end) noexcept nogil:
        """With the fixed ones, and with the free ones before `end`."""
        cdef double energy = 0
        cdef int other
        for other in range(self.count * self.touching):
            if other != body and (other < end or other >= self.free) and min(other, body) < self.free:
                energy += self.between(body, other)
        return energy

    cdef double with_walls(self, int body) noexcept nogil:
        """Each bead feels a wall as a particle of its size does."""
        if not self.cell.gap or body >= self.free:
            return 0
        cdef const Rigid* own = self.body + body
        cdef double centre = height_of(self.cell, &own.pose.centre), gap = gap_of(self.cell), energy = 0
        if min(centre, gap - centre) > (<Shape>own.shape).extent + self.wall_reach:
            return 0
        cdef const float* pair
        cdef double[3] arm
        cdef double height, distance
        cdef int bead, wall, row
        for bead in range((<Shape>own.shape).count):
            to_box(&own.pose, (<Shape>own.shape).arm + 3 * bead, arm)
            for wall in range(2):
                row = 2 * self.bead_type[own.first_bead + bead] + wall
                height = gap - centre - arm[2] if wall else centre + arm[2]
                pair = self.with_wall + row * PAIR_FIELDS
                if height < self.closest[row]:
                    return INFINITY
                distance = height + (pair[<int>SIZE] + pair[<int>OFFSET]) / 2
                if self.hard:
                    distance = max(distance, pair[<int>OFFSET] + WCA_RANGE * pair[<int>SIZE])
                energy += pair_energy(pair, distance)
        return energy

    cdef double with_rest(self, int body, const Edit* edits, int count) noexcept nogil:
        """All of a body's energy, but for that with the edited particles."""
        cdef double energy = self.with_walls(body), own
        if energy == INFINITY or not self.touching:
            return energy
        energy += self.with_bodies(body, self.free)
        cdef int slot, i
        for slot in range(self.particles.count * (body < self.free)):
            if self.is_site(slot):
                continue
            own = self.with_particle(body, self.particles.position + slot, self.particles.kind[slot], NULL)
            for i in range(count * (own != 0)):
                own = 0 if edits[i].slot == slot else own
            energy += own
        return energy

    cdef double external_energy(self, const Point* place, int kind) noexcept nogil:
        cdef double energy = 0
        cdef int body
        for body in range(self.free * self.touching):
            energy += self.with_particle(body, place, kind, NULL)
        return energy

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef const int32_t* kind = self.particles.kind
        cdef int slot, body
        for slot in range(self.particles.first_fixed, self.particles.first_fixed + self.particles.fixed):
            self.type_of(slot)[0] = self.type_less_kind[slot - self.particles.first_fixed] + kind[slot]
        for body in range(self.free):
            totals.energy += self.with_walls(body) + self.with_bodies(body, body)
        for slot in range(self.particles.count):
            if not self.is_site(slot):
                totals.energy += self.external_energy(self.particles.position + slot, kind[slot])
        return 0

    cdef void propose(self, int body, const Pose* pose) noexcept nogil:
        self.moved, self.other_pose = body, pose[0]

    cdef void forget(self) noexcept nogil:
        self.moved, self.swapped = NONE, False

    cdef void swap(self) noexcept nogil:
        self.body[self.moved].pose, self.other_pose = self.other_pose, self.body[self.moved].pose
        self.swapped = not self.swapped

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        """The edited particles leave, then a body moves or sites change, and then those particles arrive."""
        cdef double change = 0
        cdef int i, slot, body, new
        for i in range(count):
            slot = edits[i].slot
            if slot != NONE and not self.is_site(slot):
                change -= self.external_energy(self.particles.position + slot, self.particles.kind[slot])
        if self.moved != NONE:
            change -= self.with_rest(self.moved, edits, count)
            self.swap()
            change += self.with_rest(self.moved, edits, count)
            if not change < INFINITY:
                return INFINITY
        for i in range(count * self.by_state):
            if not self.is_site(edits[i].slot):
                continue
            slot = edits[i].slot
            body = self.body_of_site[slot - self.particles.first_fixed]
            new = self.type_less_kind[slot - self.particles.first_fixed] + edits[i].kind
            if self.type_class[new] != self.type_class[self.type_of(slot)[0]]:
                change -= self.with_rest(body, edits, count)
                self.type_of(slot)[0] = new
                change += self.with_rest(body, edits, count)
        for i in range(count):
            if edits[i].kind != NONE and not self.is_site(edits[i].slot):
                change += self.external_energy(&edits[i].place, edits[i].kind)
        return change

    cdef void reject(self, const Edit* edits, int count) noexcept nogil:
        cdef int i, slot
        if self.swapped:
            self.swap()
        for i in range(count * self.by_state):
            slot = edits[i].slot
            if self.is_site(slot):
                self.type_of(slot)[0] = (
                    self.type_less_kind[slot - self.particles.first_fixed] + self.particles.kind[slot]
                )

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        """The bodies rest during a trajectory. Their box reports no pressure, so there is no virial."""
        cdef double[3] push
        cdef int slot, body
        for slot in range(self.particles.moving * self.touching):
            if self.is_site(slot):
                continue
            push[:] = [0, 0, 0]
            for body in range(self.free):
                self.with_particle(body, self.particles.position + slot, self.particles.kind[slot], push)
            force[slot] += quad_of(push[0], push[1], push[2], 0)
        return 0


cdef inline double felt(
    Shape shape, BeadGrid grid, const double* place, const int32_t* types, const float* column,
    size_t columns, double* force,
) noexcept nogil:
    """The energy at a place in a body's frame. The pair with a bead of type t is row t of that `column`."""
    cdef const float* pair
    cdef double[3] step
    cdef double energy = 0, r2, r
    cdef int bin = bin_in(grid, place), i, bead, axis
    for i in range(grid.first[bin], grid.first[bin + 1]):
        bead = grid.listed[i]
        pair = column + types[bead] * columns * PAIR_FIELDS
        for axis in range(3):
            step[axis] = place[axis] - shape.arm[3 * bead + axis]
        r2 = square(step)
        if r2 >= pair[<int>REACH] ** 2:
            continue
        r = sqrt(r2)
        if force == NULL:
            energy += pair_energy(pair, r)
            continue
        r = pair_push(pair, r, HARDEST) / (r + 1e-12)
        for axis in range(3):
            force[axis] += r * step[axis]
    return energy
