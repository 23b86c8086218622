"""Andersen's piston, for a box at a given pressure.

With ε = ln edge, and momenta p = u × edge for the coordinates in ticks, the Hamiltonian is

    U + PV + p² / (2 edge²) + π² / (2 mass).

So each ln V has the weight exp(−PV) times the partition function, as in a volume move. The thermal pressure
comes from the kinetic energy in the middle of a step. That cancels the bonds' mean virial at any time step,
whereas NkT would leave PV off by some kT for each hundred bonds.

A spring holds the edge off its least value. A box that pressed on a hard stop would bounce all the time, and
each bounce makes heat that no shorter time step lessens, because the mass follows the step.
"""

from libc.math cimport exp, log, sqrt

from ..core.cell cimport set_edge, volume
from ..core.stream cimport two_normals
from ..core.structs cimport quad, splat

cdef double PHASE = 0.25  # radians of the piston's fastest vibration in one step


cdef inline double compression(Piston piston) noexcept nogil:
    return max(piston.cushion - log(piston.cell.edge / piston.least), 0)


cdef class Piston:
    def __init__(
        self, Particles particles, double pressure, double least, double bead_stiffness,
        double contact_stiffness, double cushion=0, double spring=0,
    ):
        """`least` is the least edge. A stiffness is d²U/dε² for each bead, or for each particle.

        The `spring` is such a stiffness for the whole box. It acts within `cushion` of the least ε.
        """
        self.particles, self.pressure, self.least = particles, pressure, least
        self.cell = &particles.cell
        self.bead_stiffness, self.contact_stiffness = bead_stiffness, contact_stiffness
        self.cushion, self.spring = cushion, spring

    cdef void start(self, Bits* bits, double step) noexcept nogil:
        cdef double[2] normal
        two_normals(bits, normal)
        self.mass = self.bead_stiffness * self.particles.first_free
        self.mass += self.contact_stiffness * self.particles.count
        self.mass *= (step / PHASE) ** 2
        self.momentum = normal[0] * sqrt(self.mass)

    cdef double energy(self) noexcept nogil:
        cdef double spring = self.spring * compression(self) ** 2 / 2
        return self.momentum**2 / (2 * self.mass) + self.pressure * volume(self.cell) + spring

    cdef void kick(self, double time, double virial) noexcept nogil:
        virial += self.spring * compression(self)
        self.momentum += time * (virial - 3 * self.pressure * volume(self.cell))

    cdef void drift(self, double time) noexcept nogil:
        cdef double factor = exp(time * self.momentum / self.mass)
        if factor * self.cell.edge < self.least:  # it bounces
            self.momentum = -self.momentum
            factor = (self.least / self.cell.edge) ** 2 / factor
        set_edge(self.cell, self.cell.edge * factor)
        cdef quad* momentum = self.particles.momentum
        cdef quad change = splat(1 / factor - 1)
        cdef int slot
        for slot in range(self.particles.count):
            momentum[slot] += change * momentum[slot]
