"""Configurational bias: grows a molecule bead by bead, or retraces one that is there.

Each bead has several tries: the first anywhere, and the others at a tabulated bond length from their parent.
One is taken by its weight exp(−g). The guide g is the real-space energy among the earlier beads and the
particles that the trial leaves alone, which are the same forwards and backwards. Any guide is exact, because
the molecule's weight is its Boltzmann factor over the chance of growing it:

    exp(−ΔU) · Π ⟨exp(−g)⟩ exp(g of the try taken) · Π exp(−bond) / (Z · the density of drawing that bond)

Z is the partition function of one bond with the pair potential of its two beads. That sets the ideal state,
γ = 1. Bond angles are drawn by their own Boltzmann factors, so they cancel against that state.
"""

from libc.math cimport INFINITY, M_PI, exp, log, sqrt

from ..core.cell cimport anywhere, square, step_between, stepped
from ..core.memory cimport address
from ..core.stream cimport direction, uniform
from ..core.structs cimport Field
from ..energy.cell_list cimport reveal, vacate
from ..energy.term cimport BOND_ANGLES, NONE

import numpy as np

cdef enum:
    MOST_TRIES = 64


cdef class Rosenbluth:
    def __init__(self, Trial trial, int tries, shortest, widths, cumulative, ln_partitions):
        """After `tries`, each argument has an entry for each bead of each sort."""
        if not 0 < tries <= MOST_TRIES:
            raise ValueError("too many tries, or none")
        self.memory, self.trial, self.bits, self.tries = Memory(), trial, trial.bits, tries
        self.particles, self.molecules = trial.particles, trial.system.molecules
        self.cell, self.pairs = trial.cell, trial.system.pairs
        self.shells = np.shape(cumulative)[1] - 1
        self.shortest = <double*>self.memory.copy("shortest", shortest, float)
        self.width = <double*>self.memory.copy("width", widths, float)
        self.cumulative = <double*>self.memory.copy("cumulative", cumulative, float)
        self.ln_partition = <double*>self.memory.copy("ln_partition", ln_partitions, float)
        self.across = <int32_t*>self.memory.copy("across", self.angles(), np.int32)
        self.kind = <int32_t*>self.memory.new("kind", len(widths), np.int32)
        self.lane = <int32_t*>self.memory.new("lane", len(widths), np.int32)
        self.place = <Point*>self.memory.new("place", (len(widths), 4), np.uint32)

    def angles(self):
        """`across` for each bead of each sort. Only a bead with exactly two bonds has an angle."""
        across = []
        for sort in range(self.molecules.sorts):
            first, end = self.molecules.first[sort], self.molecules.first[sort + 1]
            own, neighbours = [NONE] * (end - first), [[] for _ in range(first, end)]
            for bead in range(1, end - first):
                neighbours[bead].append(self.molecules.parent[first + bead])
                neighbours[self.molecules.parent[first + bead]].append(bead)
            for pair in neighbours:
                if len(pair) == 2 and self.trial.system.depends_on & BOND_ANGLES:
                    own[pair[1]] = pair[0]
            across += own
        return across

    def insertion_energies(self, int sort, kinds):
        """−ln of the weight of a molecule that is never inserted, for each row of its beads' kinds."""
        cdef int length = self.molecules.first[sort + 1] - self.molecules.first[sort], row, count, i
        kinds = np.ascontiguousarray(kinds, np.int32).reshape(-1, length)
        result, count = np.empty(len(kinds)), len(kinds)
        cdef const int32_t* given = <int32_t*>address(kinds)
        cdef double* energies = <double*>address(result)
        with nogil:
            for row in range(count):
                for i in range(length):
                    self.kind[i] = given[row * length + i]
                energies[row] = -self.insert(sort)
                if energies[row] < INFINITY:
                    energies[row] += self.trial.cost(INFINITY)
                    self.trial.restore()
        return result

    def binding_energies(self, int state):
        """−ln of the weight of each molecule in the box that is in this state."""
        energies = []
        for molecule in range(self.molecules.count):
            if self.molecules.state(molecule) == state:
                energy = -self.delete(molecule)
                energies.append(energy - self.trial.cost(INFINITY))
                self.trial.restore()
        return np.array(energies)

    cdef double insert(self, int sort) except? -1 nogil:
        cdef double ln_weight = self.weigh(sort, True)
        cdef int first = self.molecules.first[sort], start = self.trial.count, i
        if ln_weight > -INFINITY:
            for i in range(self.molecules.first[sort + 1] - first):
                self.trial.insert(self.kind[i], self.place[i])
                if i:
                    self.trial.edits[start + i].parent = start + self.molecules.parent[first + i]
        return ln_weight

    cdef double delete(self, int molecule) except? -1 nogil:
        cdef int first = self.molecules.spans[2 * molecule], slot
        for slot in range(first, self.molecules.spans[2 * molecule + 1] + 1):
            self.kind[slot - first] = self.particles.kind[slot]
            self.place[slot - first] = self.particles.position[slot]
            self.trial.convert(slot, NONE)
        return self.weigh(self.molecules.sort[molecule], False)

    cdef double weigh(self, int sort, bint grows) except? -1 nogil:
        cdef int first = self.molecules.first[sort], length = self.molecules.first[sort + 1] - first
        cdef double ln_weight = 0
        cdef int placed = 0, kind, i
        if self.pairs is not None:
            self.pairs.lift(self.trial.edits, self.trial.count)
        while placed < length:
            ln_weight += self.weigh_bead(first + placed, placed, grows)
            if not -INFINITY < ln_weight < INFINITY:
                ln_weight = -INFINITY if grows else INFINITY
                break
            if self.pairs is not None:
                kind = self.kind[placed]
                self.lane[placed] = self.pairs.cell_list.add(
                    self.place + placed, self.particles.charge[kind], kind
                )
            placed += 1
        if self.pairs is not None:
            for i in range(placed):
                vacate(self.pairs.cell_list, self.lane[i])
            self.pairs.put_back(self.trial.edits, self.trial.count)
        return ln_weight

    cdef double weigh_bead(self, int bead, int i, bint grows) noexcept nogil:
        cdef int parent = self.molecules.parent[bead], tries = 1 if self.pairs is None else self.tries
        cdef float charge = self.particles.charge[self.kind[i]]
        cdef bint hidden = i and self.pairs is not None and self.pairs.excludes_bonded
        cdef Point[MOST_TRIES] places
        cdef double[MOST_TRIES] weights, lengths
        cdef double[3] bond
        cdef double total = 0, guide = 0
        cdef Field field
        cdef int one, taken = 0
        if hidden:
            vacate(self.pairs.cell_list, self.lane[parent])
        for one in range(tries):
            if one == 0 and not grows:
                places[one] = self.place[i]
            else:
                places[one] = self.beside(bead, self.place + parent) if i else anywhere(self.cell, self.bits)
            if i:
                step_between(self.cell, self.place + parent, places + one, bond)
                lengths[one] = sqrt(square(bond)) * self.cell.tick
            if self.pairs is not None:
                field = self.pairs.cell_list.field(places + one, charge != 0, self.kind[i])
                guide = charge * field.potential + field.contact
                guide += self.trial.system.external_energy(places + one, self.kind[i])
                if i and not hidden:  # the draw of the bond's length includes the contact with the parent
                    guide -= self.pairs.contact_energy(self.kind[i], self.kind[parent], lengths[one])
            weights[one] = exp(-guide)
            total += weights[one]
        if hidden:
            reveal(self.pairs.cell_list, self.lane[parent])
        if not total > 0:
            return -INFINITY
        cdef double mark
        if grows:
            mark = uniform(self.bits) * total - weights[0]
            while mark > 0 and taken < tries - 1:
                taken += 1
                mark -= weights[taken]
            self.place[i] = places[taken]
        return log(total / tries / weights[taken]) + (self.ln_bond(bead, lengths[taken]) if i else 0)

    cdef Point beside(self, int bead, const Point* parent) noexcept nogil:
        cdef const double* cumulative = self.cumulative + bead * (self.shells + 1)
        cdef double mark = uniform(self.bits)
        cdef double[3] step
        cdef Point place
        cdef int low = 0, span = self.shells, half, axis
        while span > 1:
            half = span // 2
            low += half * (cumulative[low + half] < mark)
            span -= half
        mark = low + (mark - cumulative[low]) / (cumulative[low + 1] - cumulative[low])
        while True:
            direction(self.bits, step)
            for axis in range(3):
                step[axis] *= (self.shortest[bead] + mark * self.width[bead]) / self.cell.tick
            place = stepped(self.cell, parent, step)
            if self.across[bead] == NONE or uniform(self.bits) < exp(
                -self.trial.system.angle_energy(self.place + self.across[bead], parent, &place)
            ):
                return place

    cdef double ln_bond(self, int bead, double length) noexcept nogil:
        """exp(−bond)/Z over the density of drawing it. Infinite for a length that is never drawn."""
        cdef double shell = (length - self.shortest[bead]) / self.width[bead]
        if not 0 <= shell < self.shells:
            return INFINITY
        cdef const double* cumulative = self.cumulative + bead * (self.shells + 1) + <int>shell
        cdef double density = (cumulative[1] - cumulative[0]) / (4 * M_PI * length**2 * self.width[bead])
        cdef double energy = self.trial.system.bond_energy(self.molecules.bond_type[bead], length)
        return -energy - self.ln_partition[bead] - log(density)
