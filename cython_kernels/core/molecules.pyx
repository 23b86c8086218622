"""Which beads make up the exchanged molecules, and their bonds."""

from .memory cimport address

import numpy as np


cdef class Molecules:
    def __init__(
        self, BondGraph graph, lengths, first_states, parents, leads, protonated, states, bond_types
    ):
        """`lengths` and `first_states` have an entry for each sort; the rest, for each bead of each sort."""
        self.memory, self.particles, self.graph = Memory(), graph.particles, graph
        self.sorts, self.first_slot, self.fixed_bonds = len(lengths), self.particles.first_free, graph.count
        self.first = <int32_t*>self.memory.copy("first", np.cumsum([0, *lengths]), np.int32)
        self.first_state = <int32_t*>self.memory.copy("first_state", first_states, np.int32)
        self.number = <int32_t*>self.memory.new("number", self.sorts, np.int32)
        self.parent = <int32_t*>self.memory.copy("parent", parents, np.int32)
        self.protonated = <int32_t*>self.memory.copy("protonated", protonated, np.int32)
        self.states = <int32_t*>self.memory.copy("states", states, np.int32)
        self.lead = <int32_t*>self.memory.copy("lead", leads, np.int32)
        self.bond_type = <int32_t*>self.memory.copy("bond_type", bond_types, np.int32)
        self.memory.new("sort", 0, np.int32)
        self.memory.new("spans", (0, 2), np.int32)
        self.reserve(16)

    def save(self):
        """The sort of each molecule."""
        return self.memory["sort"][:self.count].astype(np.int8)

    def load(self, sorts):
        """Sets the sort of each molecule. Call it before the particles are loaded."""
        if not np.isin(sorts, range(self.sorts)).all():
            raise ValueError("these molecules do not belong to this box")
        self.reserve(max(len(sorts), self.capacity))
        self.count = len(sorts)
        self.memory["sort"][:self.count] = sorts
        self.relink()

    @property
    def numbers(self):
        """The number of molecules of each kind that counts them, and 0 for the other kinds."""
        numbers = np.zeros(self.particles.kinds)
        self.tally(<double*>address(numbers))
        return numbers.astype(int)

    cdef int reserve(self, int capacity) except -1:
        self.sort = <int32_t*>self.memory.grow("sort", capacity)
        self.spans = <int32_t*>self.memory.grow("spans", capacity)
        self.capacity = capacity
        return 0

    cdef int adopt(self, int sort) except -1 nogil:
        cdef int length = self.first[sort + 1] - self.first[sort], i
        if self.count == self.capacity:
            with gil:
                self.reserve(2 * self.capacity)
        for i in range(length):
            self.particles.swap(self.particles.first_free + i, self.particles.count - length + i)
        self.sort[self.count] = sort
        self.count += 1
        return self.relink()

    cdef int release(self, int molecule) except -1 nogil:
        cdef int first = self.spans[2 * molecule], length = self.spans[2 * molecule + 1] + 1 - first, i
        for i in range(first, self.particles.first_free - length):
            self.particles.swap(i, i + length)
        self.count -= 1
        for i in range(molecule, self.count):
            self.sort[i] = self.sort[i + 1]
        return self.relink()

    cdef int relink(self) except -1 nogil:
        cdef int slot = self.first_slot, bond = self.fixed_bonds, molecule, sort, start, bead
        for sort in range(self.sorts):
            self.number[sort] = 0
        for molecule in range(self.count):
            sort = self.sort[molecule]
            self.number[sort] += 1
            self.spans[2 * molecule] = slot
            slot += self.first[sort + 1] - self.first[sort]
            self.spans[2 * molecule + 1] = slot - 1
        self.particles.first_free = slot
        self.graph.make_room(bond + slot - self.first_slot - self.count)
        for molecule in range(self.count):
            sort, start = self.sort[molecule], self.spans[2 * molecule]
            self.graph.lead[start] = -1
            for bead in range(self.first[sort] + 1, self.first[sort + 1]):
                self.graph.ends[2 * bond] = start + self.parent[bead]
                self.graph.ends[2 * bond + 1] = start + bead - self.first[sort]
                self.graph.bond_type[bond] = self.bond_type[bead]
                self.graph.lead[start + bead - self.first[sort]] = start + self.lead[bead]
                bond += 1
        self.graph.index()
        return 0

    cdef int state(self, int molecule) noexcept nogil:
        cdef int sort = self.sort[molecule], state = self.first_state[sort], bead
        cdef const int32_t* kind = self.particles.kind + self.spans[2 * molecule]
        for bead in range(self.first[sort], self.first[sort + 1]):
            state += <int>self.particles.charge[self.protonated[bead]]
            state -= <int>self.particles.charge[kind[bead - self.first[sort]]]
        return state

    cdef void tally(self, double* row) noexcept nogil:
        cdef int molecule
        for molecule in range(self.count):
            row[self.state(molecule)] += 1
