from libc.stdint cimport int32_t

from ..core.structs cimport VectorPath
from .term cimport Term


cdef class SiteCouplings(Term):
    cdef const VectorPath* path
    cdef int sites
    cdef double unit  # the energy that a 1 in `coupling` and in `shift` stands for
    cdef int32_t* coupling  # [site][site]; the diagonal is a site's coupling to its own images
    cdef double* images  # the energy of a unit charge on each site with its own images
    cdef readonly double strongest  # the most by which one site can change the energy of another's titration

    # With every site fully protonated
    cdef double full_energy
    cdef int32_t* full_charge
    cdef double* full_potential

    # Now
    cdef int32_t* lost  # the protons that each site has given up
    cdef int32_t* shift  # of each site's potential

    # In the trial under way
    cdef int count
    cdef int32_t* changed  # the sites
    cdef int32_t* gained  # the charge that each gains

    cdef void add_charge(self, int site, int charge) noexcept nogil

    cdef inline double potential(self, int site) noexcept nogil:
        return self.full_potential[site] + self.unit * self.shift[site]

    cdef inline double energy_of(self, int site, int gained) noexcept nogil:
        """ΔU if only this site gains that charge."""
        return gained * (self.potential(site) + gained * self.images[site])
