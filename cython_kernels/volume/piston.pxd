from ..core.cell cimport Cell
from ..core.particles cimport Particles
from ..core.stream cimport Bits


cdef class Piston:
    """Makes ln edge one more coordinate of the dynamics."""
    cdef Particles particles
    cdef Cell* cell
    cdef double pressure, least, bead_stiffness, contact_stiffness, cushion, spring
    cdef double mass, momentum

    # Sets the mass for this time step, and draws a new momentum.
    cdef void start(self, Bits* bits, double step) noexcept nogil
    # Its kinetic energy, PV, and the spring's energy.
    cdef double energy(self) noexcept nogil
    # Adds the impulse of this virial, of the outer pressure and of the spring.
    cdef void kick(self, double time, double virial) noexcept nogil
    # Moves the edge. The terms of the energy do not follow until `System.scale`.
    cdef void drift(self, double time) noexcept nogil
