"""The default methods of a term. term.pxd describes the interface."""


cdef class Term:
    def __init__(self, BondGraph graph):
        self.memory, self.graph, self.particles = Memory(), graph, graph.particles
        self.cell = graph.cell

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        with gil:
            raise NotImplementedError(f"{type(self).__name__} has no total energy")

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        with gil:
            raise NotImplementedError(f"{type(self).__name__} has no energy change")

    cdef void accept(self) noexcept nogil:
        pass

    cdef void reject(self, const Edit* edits, int count) noexcept nogil:
        pass

    cdef void scale(self, double edge) noexcept nogil:
        pass

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        with gil:
            raise NotImplementedError(f"{type(self).__name__} has no forces")

    cdef double external_energy(self, const Point* place, int kind) noexcept nogil:
        return 0

    cdef double bond_energy(self, int bond_type, double length) noexcept nogil:
        return 0

    cdef double angle_energy(self, double cosine) noexcept nogil:
        return 0
