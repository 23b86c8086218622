from .cells cimport Cells
from .layout cimport Point, Source
from .memory cimport Memory
from .particles cimport Particles
from .stream cimport Bits, Stream
from .system cimport System
from .waves cimport Waves

cdef enum:
    NONE = -1


cdef struct Edit:
    int slot  # NONE for an insertion
    int kind  # afterwards; NONE for a deletion
    Point place  # afterwards
    bint in_place  # only the charge changes
    int lane  # afterwards


cdef class Trial:
    """A proposed change to any number of particles: propose, cost, then apply or restore."""
    cdef Memory memory
    cdef System system
    cdef Particles particles
    cdef Cells cells
    cdef Waves waves
    cdef Stream stream
    cdef Bits* bits
    cdef Edit* edits
    cdef Source* sources
    cdef int count  # of edits
    cdef int placed  # the edits before this one stand in the cells
    cdef int charges  # of sources
    cdef double windfall  # the most that electrostatics can return for each edit

    cdef void move(self, int slot, Point place) noexcept nogil
    cdef void insert(self, int kind, Point place) noexcept nogil
    # Inserts anywhere if `slot` is NONE, and deletes if `kind` is.
    cdef void convert(self, int slot, int kind) noexcept nogil
    # The Metropolis test. Accepts with probability min(1, ratio · exp(ln_k − bonded − ΔU)).
    cdef int settle(self, double ratio, double ln_k, double bonded) except -1 nogil
    # The same, but the caller must `apply` a trial that is accepted.
    cdef int judge(self, double ratio, double ln_k, double bonded) except -1 nogil
    # Takes the particles that the trial changes out of the cells, until `put_back`.
    cdef void lift(self) noexcept nogil
    cdef void put_back(self) noexcept nogil

    # ΔU without the bonds, or infinity as soon as it is sure to pass `limit`.
    cdef double cost(self, double limit) except? -1 nogil
    cdef double take_out(self) noexcept nogil
    cdef void add_source(self, const Point* place, float charge) noexcept nogil
    cdef int apply(self) except -1 nogil
    cdef void restore(self) noexcept nogil
