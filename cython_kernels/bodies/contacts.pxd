from cpython.object cimport PyObject
from libc.stdint cimport int32_t

from ..core.structs cimport Point
from ..energy.term cimport Edit, Term
from .pose cimport Pose


cdef struct Rigid:
    Pose pose
    PyObject* shape
    int first_bead  # in `bead_type`
    int first_slot  # of its sites


cdef class FreeBodies(Term):
    """Holds the poses of the bodies that move, and gives their short-ranged energy with everything else."""
    cdef list shapes
    cdef Rigid* body  # the free ones come first
    cdef readonly int free
    cdef int count, types
    cdef bint touching  # false in an ideal model, where only the walls act
    cdef bint hard, by_state  # whether the walls are hard; whether any site's potential depends on its state

    # Parameters of vector/pair.h
    cdef float* with_kind  # [type][kind]
    cdef float* with_type  # [type][type]
    cdef float* with_wall  # [type][wall]
    cdef double* closest  # [type][wall]: the least distance of a bead's centre from that plane
    cdef double wall_reach

    cdef int32_t* bead_type
    cdef int32_t* type_class  # equal for the types that have the same potentials
    # For each site, since its types follow each other as its kinds do
    cdef int32_t* body_of_site
    cdef int32_t* type_less_kind

    cdef int moved  # the body that the trial under way moves, or NONE
    cdef Pose other_pose  # the one that it does not have at the moment
    cdef bint swapped

    # Lets the next trial move this body too. The caller must edit its sites, and call `forget` afterwards.
    cdef void propose(self, int body, const Pose* pose) noexcept nogil
    cdef void forget(self) noexcept nogil
    # Where a site would be in that pose.
    cdef Point site_place(self, int body, const Pose* pose, int site) noexcept nogil

    cdef bint is_site(self, int slot) noexcept nogil
    cdef double with_particle(self, int body, const Point* place, int kind, double* push) noexcept nogil
    cdef double between(self, int a, int b) noexcept nogil
    cdef double with_walls(self, int body) noexcept nogil
    cdef double with_bodies(self, int body, int end) noexcept nogil
    cdef double with_rest(self, int body, const Edit* edits, int count) noexcept nogil
    cdef int32_t* type_of(self, int slot) noexcept nogil
    cdef void swap(self) noexcept nogil
