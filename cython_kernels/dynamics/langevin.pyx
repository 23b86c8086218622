"""Langevin dynamics, with three time steps and a mass matrix that speeds up a polymer's slow modes.

The momenta u are independent unit normals. Along a polymer the velocities are v = B u, where

    v[i] = ρ[i] v[lead of i] + √(1 − ρ[i]²) u[i],    and a kick is u += dt Bᵀ F.

That is Hamiltonian motion with the inverse mass B Bᵀ, so positions keep their Boltzmann distribution. Each
bead still has unit thermal speed, but neighbours move together: bonds vibrate slowly, and long stretches of
the polymer move fast. The steps are impulse RESPA. Friction acts now and then in the middle of a drift, as
in BAOAB: anywhere else it would leave the bonds too hot, and the pressure wrong.

A wall reflects a particle within its drift. For bead i the impulse lies along row i of B, which reverses that
bead's velocity and keeps the kinetic energy, and its neighbours share in it.
"""

from libc.math cimport exp, fabs, isnan, log, sqrt
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from ..core.cell cimport bin_of, ticks_in, volume
from ..core.molecules cimport Molecules
from ..core.stream cimport two_normals
from ..core.structs cimport Point, norm2, part, quad, quad_of, shift, splat, total
from ..core.trial cimport Trial
from ..moves.move cimport Move
from ..volume.piston cimport Piston
from ..volume.strain cimport Strain
from ..walls.contacts cimport WallContacts, level, overshoot
from .forces cimport Forces
from .region cimport Region

import numpy as np

cdef double HOT = 1.5, HOT_MARGIN = 30.0  # a temperature above HOT + HOT_MARGIN / particles is a blow-up
cdef int MOST_BOUNCES = 8  # passes over the beads in one drift, since one bounce may cause another
cdef double NUDGE = 1e-5  # the relative change of the edge that gives the slope of the strain


cdef class Langevin(Move):
    """An attempt is a trajectory. It is taken back only if it blows up."""
    cdef Forces forces
    cdef Strain strain
    cdef Molecules molecules
    cdef Region region  # None if all particles move
    cdef public Piston piston  # None at a fixed volume
    cdef WallContacts walls  # None without any
    cdef double push  # the virial of the last forces, each times its interval; only with a piston
    cdef readonly int moving  # the number of particles that moved in the last trajectory
    cdef float* carried  # ρ
    cdef float* own  # √(1 − ρ²), or less for a heavy bead
    cdef float correlation  # ρ within a molecule
    cdef quad* force
    cdef quad* velocity  # scratch
    cdef Point* start
    cdef int capacity
    # The part of the virial that the strain leaves out, less its exact mean. Taking it out of the pressure
    # removes the bonds, with most of the noise and of the time step's bias.
    cdef double surplus
    cdef public double step, bead_friction, ion_friction
    cdef public int medium_every, slow_every, friction_every  # each a multiple of the one before
    cdef public int length  # steps in a trajectory; the next one continues the schedule of the kicks
    cdef readonly double temperature  # the kinetic temperature at the end of the last trajectory
    cdef public double heat  # the energy that the steps have made, and exact motion would not

    def __init__(
        self, Trial trial, Forces forces, Strain strain, carried, own, float correlation, Region region=None
    ):
        """`carried` and `own` have an entry for each bead of a polymer and each fixed site. `carried` is
        0 where a polymer starts.
        """
        super().__init__(trial)
        self.forces, self.strain, self.region, self.molecules = forces, strain, region, trial.system.molecules
        self.memory.copy("carried", carried, np.float32)
        self.memory.copy("own", own, np.float32)
        self.correlation = correlation
        self.walls = next(iter([term for term in trial.system.terms if isinstance(term, WallContacts)]), None)

    cdef int prepare(self) except -1 nogil:
        cdef int molecule, slot, first
        if self.particles.count > self.capacity:
            with gil:
                self.capacity = self.particles.capacity
                self.force = <quad*>self.memory.new("force", (self.capacity, 4), np.float32)
                self.velocity = <quad*>self.memory.new("velocity", (self.capacity, 4), np.float32)
                self.start = <Point*>self.memory.new("start", (self.capacity, 4), np.uint32)
                self.carried = <float*>self.memory.grow("carried", self.capacity)
                self.own = <float*>self.memory.grow("own", self.capacity)
        for molecule in range(0 if self.molecules is None else self.molecules.count):
            first = self.molecules.spans[2 * molecule]
            for slot in range(first, self.molecules.spans[2 * molecule + 1] + 1):
                self.carried[slot] = self.correlation if slot > first else 0
                self.own[slot] = sqrt(1 - self.carried[slot] ** 2)
        return 0

    cdef int attempt(self) except -1 nogil:
        cdef int count = self.particles.count, first_free = self.particles.first_free, done
        self.prepare()
        memset(self.force, 0, count * sizeof(quad))
        if self.region is not None:
            count = self.region.draw(self.bits)
        self.moving = count
        self.forces.hold(count)
        memcpy(self.start, self.particles.position, count * sizeof(Point))
        for done in range(count):
            if isnan(part(self.particles.momentum[done], 0)):  # a new particle
                self.thermostat(done, done + 1, 0)
        cdef double edge = self.cell.edge
        if self.piston is not None:
            self.piston.start(self.bits, self.step)
        cdef double gained = -self.potential_energy() - self.kinetic_energy()
        self.surplus = 0
        self.evaluate(0)
        self.kick(0.5 * self.step)
        for done in range(1, self.length + 1):
            if done % self.friction_every == self.friction_every // 2:
                self.drift(0.5 * self.step)
                gained += self.kinetic_energy()
                self.thermostat(0, first_free, exp(-self.bead_friction * self.step * self.friction_every))
                self.thermostat(first_free, count, exp(-self.ion_friction * self.step * self.friction_every))
                gained -= self.kinetic_energy()
                self.drift(0.5 * self.step)
            else:
                self.drift(self.step)
            self.evaluate(done)
            self.kick(self.step if done < self.length else 0.5 * self.step)
        cdef double kinetic = self.kinetic_energy()
        self.temperature = kinetic / (1.5 * count)
        cdef bint stable = self.temperature < HOT + HOT_MARGIN / count  # false for NaN, and never by chance
        if self.piston is not None:
            stable &= fabs(log(self.cell.edge / edge)) < 1
        if self.walls is not None:
            stable &= self.walls.holds_all()
        if not stable:
            memcpy(self.particles.position, self.start, count * sizeof(Point))
            self.thermostat(0, count, 0)
        self.trial.system.scale(self.cell.edge if stable else edge)
        if stable:
            self.trial.system.pressure -= self.surplus / (3 * volume(self.cell))
            self.heat += gained + kinetic + self.potential_energy()
        return stable

    cdef double potential_energy(self) noexcept nogil:
        cdef double energy = self.trial.system.energy + (0 if self.piston is None else self.piston.energy())
        return energy + (0 if self.region is None else self.region.tether(NULL, 0))

    cdef double kinetic_energy(self) noexcept nogil:
        cdef const quad* momentum = self.particles.momentum
        cdef double twice = 0
        cdef int slot
        for slot in range(0, self.moving - 3, 4):
            twice += total(
                momentum[slot] * momentum[slot] + momentum[slot + 1] * momentum[slot + 1]
                + momentum[slot + 2] * momentum[slot + 2] + momentum[slot + 3] * momentum[slot + 3]
            )
        for slot in range(self.moving // 4 * 4, self.moving):
            twice += norm2(momentum[slot])
        return twice / 2

    cdef int evaluate(self, int done) except -1 nogil:
        """Sums the forces that act at this step, each times its interval."""
        cdef double slow = 0, medium = 0, virial = 0, entropy = 0
        cdef bint measured = done > self.length - self.slow_every
        cdef long long total_steps = self.attempted * self.length + done
        cdef double* push = NULL if self.piston is None else &self.push
        self.push = 0
        memset(self.force, 0, self.moving * sizeof(quad))
        if measured:
            entropy = self.strain.work_out(1 + NUDGE) / NUDGE
        if total_steps % self.slow_every == 0:
            self.forces.add_slow(self.force, self.slow_every, push)
            if self.region is not None:
                self.region.tether(self.force, self.slow_every)
            if measured:
                slow = self.stretching()
        if total_steps % self.medium_every == 0:
            self.forces.add_medium(self.force, self.medium_every, push)
            if measured:
                medium = self.stretching() - slow
        elif done == 0:
            self.forces.add_medium(self.force, 0, NULL)  # for its list of neighbours
        self.forces.add_fast(self.force, &virial if measured or push != NULL else NULL)
        self.push += virial
        if measured:
            # Just before a slow kick the contacts are looser than at other times, so their part is averaged.
            self.surplus += (self.stretching() - medium - slow - virial - entropy) / self.slow_every
            self.surplus += slow / self.slow_every
        if done > self.length - self.medium_every:
            self.surplus += medium / self.medium_every
        if done == self.length:
            self.surplus += virial
        return 0

    cdef double stretching(self) noexcept nogil:
        """Σ force · (how far the bead lags behind plain scaling), for a unit change of ln edge."""
        cdef const double* lag = self.strain.shift
        cdef double virial = 0
        cdef quad force
        cdef int slot
        for slot in range(self.particles.first_free):
            force = self.force[slot]
            virial += part(force, 0) * lag[0] + part(force, 1) * lag[1] + part(force, 2) * lag[2]
            lag += 3
        return -virial * self.cell.tick * (1 + NUDGE) / NUDGE

    cdef void thermostat(self, int first, int last, float kept) noexcept nogil:
        """The Ornstein–Uhlenbeck step."""
        cdef quad* momentum = self.particles.momentum
        cdef quad noise, fresh = splat(sqrt(1 - kept * kept))
        cdef double[6] normal
        cdef int slot, i
        for slot in range(first, last):
            if (slot - first) % 2 == 0:
                for i in range(3):
                    two_normals(self.bits, normal + 2 * i)
            i = 3 * ((slot - first) % 2)
            noise = quad_of(normal[i], normal[i + 1], normal[i + 2], 0)
            if kept == 0:
                momentum[slot] = noise
            else:
                momentum[slot] = splat(kept) * momentum[slot] + fresh * noise

    cdef void kick(self, float time) noexcept nogil:
        """Adds the impulse of `force` to the momenta, and overwrites `force`."""
        cdef quad* momentum = self.particles.momentum
        cdef quad* force = self.force
        cdef const int32_t* lead = self.trial.system.graph.lead
        cdef const float* carried = self.carried
        cdef const float* own = self.own
        cdef quad pull = splat(0)
        cdef int slot, first_free = self.particles.first_free, count = self.moving
        if self.piston is not None:
            self.piston.kick(time, self.push)
        for slot in range(first_free - 1, -1, -1):
            pull += force[slot]
            momentum[slot] += splat(time * own[slot]) * pull
            pull *= splat(carried[slot])
            if 0 <= lead[slot] < slot - 1:  # a branch hands its pull to the bead that it hangs on
                force[lead[slot]] += pull
                pull = splat(0)
        for slot in range(first_free, count):
            momentum[slot] += splat(time) * force[slot]

    cdef void drift(self, float time) noexcept nogil:
        if self.piston is None:
            self.drift_particles(time)
            return
        self.piston.drift(time / 2)
        self.drift_particles(time)
        self.piston.momentum += 2 * time * self.kinetic_energy()
        self.piston.drift(time / 2)

    cdef void drift_particles(self, float time) noexcept nogil:
        cdef quad* momentum = self.particles.momentum
        cdef quad* velocities = self.velocity
        cdef const int32_t* lead = self.trial.system.graph.lead
        cdef const float* carried = self.carried
        cdef const float* own = self.own
        cdef Point place
        cdef Point* position = self.particles.position
        cdef quad velocity = splat(0), ticks = ticks_in(self.cell, time)
        cdef int slot, first_free = self.particles.first_free, count = self.moving
        for slot in range(first_free):
            if 0 <= lead[slot] < slot - 1:
                velocity = velocities[lead[slot]]
            velocity = splat(carried[slot]) * velocity + splat(own[slot]) * momentum[slot]
            velocities[slot] = velocity
            shift(position + slot, velocity * ticks)
        if self.walls is not None:
            self.reflect_beads()
        if self.region is None:
            for slot in range(first_free, count):
                shift(position + slot, momentum[slot] * ticks)
            for slot in range(first_free, count if self.walls is not None else 0):
                self.reflect(slot, position + slot, momentum + slot)
            return
        cdef const uint8_t* inside = self.region.inside
        cdef int32_t[3] sides = self.region.sides
        for slot in range(first_free, count):
            place, velocity = position[slot], momentum[slot]
            shift(&place, velocity * ticks)
            if self.walls is not None:
                self.reflect(slot, &place, &velocity)
            if inside[bin_of(sides, &place)]:
                position[slot], momentum[slot] = place, velocity
            else:  # turning back on the spot is reversible, and keeps volume in phase space
                momentum[slot] = -momentum[slot]

    cdef inline void reflect(self, int slot, Point* place, quad* momentum) noexcept nogil:
        cdef int32_t beyond = overshoot(self.walls, self.particles.kind[slot], place)
        if beyond:
            place.z -= 2 * beyond
            momentum[0] *= quad_of(1, 1, -1, 1)

    cdef void reflect_beads(self) noexcept nogil:
        cdef bint bounced = True
        cdef int32_t beyond
        cdef int slot, passes = 0
        cdef const Point* position = self.particles.position
        cdef uint32_t gap = self.cell.gap
        cdef int32_t low = self.walls.lowest_clear, high = self.walls.highest_clear
        while bounced and passes < MOST_BOUNCES:
            bounced, passes = False, passes + 1
            for slot in range(self.particles.first_free):
                if low <= level(position + slot, gap) <= high:
                    continue
                beyond = overshoot(self.walls, self.particles.kind[slot], position + slot)
                if beyond:
                    bounced = True
                    self.bounce(slot, beyond)

    cdef void bounce(self, int bead, int32_t beyond) noexcept nogil:
        """Gives a bead its impulse, and moves its polymer as if that had come when it reached the wall."""
        cdef const int32_t* lead = self.trial.system.graph.lead
        cdef Point* position = self.particles.position
        cdef quad* momentum = self.particles.momentum
        cdef float* gain = <float*>self.force  # scratch between two kicks: Δu, and then Δv
        cdef double speed = part(self.velocity[bead], 2), share = 1, squares = 0
        cdef int first = bead, end = bead + 1, slot = bead
        if speed * beyond <= 0:  # a neighbour's bounce has turned it already
            position[bead].z -= 2 * beyond
            return
        while lead[first] >= 0:
            first = lead[first]
        while end < self.particles.first_free and lead[end] >= 0:
            end += 1
        memset(gain + first, 0, (end - first) * sizeof(float))
        while slot >= 0:
            gain[slot] = share * self.own[slot]
            squares += gain[slot] ** 2
            share, slot = share * self.carried[slot], lead[slot]
        for slot in range(first, end):
            gain[slot] *= -2 * speed / squares
            momentum[slot] += quad_of(0, 0, gain[slot], 0)
            gain[slot] *= self.own[slot]
            if slot > first:
                gain[slot] += self.carried[slot] * gain[lead[slot]]
            self.velocity[slot] += quad_of(0, 0, gain[slot], 0)
            position[slot].z += <int32_t>(gain[slot] / speed * beyond)
