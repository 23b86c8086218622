from libc.math cimport log

from ..energy.term cimport Edit
from .cell cimport Cell
from .memory cimport Memory
from .particles cimport Particles
from .stream cimport Bits, Stream, uniform
from .structs cimport Point
from .system cimport System


cdef class Trial:
    """A proposed change to any number of particles: propose, cost, then apply or restore."""
    cdef Memory memory
    cdef System system
    cdef Particles particles
    cdef const Cell* cell
    cdef Stream stream
    cdef Bits* bits
    cdef Edit* edits
    cdef void* left_out  # the term that this trial passes by, or NULL
    cdef int count  # the number of edits
    cdef double rejection_margin  # the most by which all terms together can lower the energy, for each edit

    cdef void move(self, int slot, Point place) noexcept nogil
    # Says that the edits move a rigid piece, so its own pairs can be skipped. One that turns lies within
    # `radius` mean ticks of a fixed point; if that is too large, it might meet its own images.
    cdef void mark_rigid(self, double radius) noexcept nogil
    cdef void insert(self, int kind, Point place) noexcept nogil
    # Inserts anywhere if `slot` is NONE, and deletes if `kind` is.
    cdef void convert(self, int slot, int kind) noexcept nogil
    # Accepts with probability min(1, ratio · exp(ln_k − ΔU)). `changes` has the move's flags of term.pxd.
    cdef int settle(self, double ratio, double ln_k, int changes) except -1 nogil
    # As `settle`, but the caller must `apply` a trial that is accepted.
    cdef int judge(self, double ratio, double ln_k, int changes) except -1 nogil

    # As `settle`, but with one test for the terms within polymers and then one for the others, which are
    # thus seldom asked. Each test keeps detailed balance for its factor of the weight, so both do for all.
    cdef int settle_in_stages(self, int changes) except -1 nogil
    # As `settle` for edits that only move particles, where the caller has the change of the pair term. That
    # term is neither asked nor told, so the caller must bring its cell list up to date.
    cdef int settle_beside_pairs(self, double pair_change, int changes) except -1 nogil

    # ΔU of the terms within polymers.
    cdef double bonded_cost(self, int changes) except? -1 nogil
    # ΔU without the terms within polymers, or infinity as soon as it is sure to pass `limit`.
    cdef double cost(self, double limit) except? -1 nogil
    cdef int apply(self) except -1 nogil
    cdef void restore(self) noexcept nogil


cdef inline double metropolis_limit(Bits* bits, double ratio, double ln_k) noexcept nogil:
    """The ΔU below which the Metropolis test accepts a trial. Drawing it first allows early exits."""
    return ln_k + log(ratio / uniform(bits))
