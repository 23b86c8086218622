"""The reciprocal-space half of the Ewald sum. Its forces are in dynamics/mesh.pyx."""

from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memset

from ..core.bond_graph cimport BondGraph
from ..core.structs cimport LANES, MAX_DEPTH, Point, Source, VectorPath, WaveTable, quad
from ..vector.paths cimport find
from .term cimport NONE, Edit, Term, Totals

import numpy as np

cdef enum:
    CHUNK = 1024  # charges at a time, in a rebuild


cdef class ReciprocalEwald(Term):
    cdef const VectorPath* path
    cdef WaveTable table
    cdef int[3] axes  # those of the cell that are x, y and z to the table
    cdef int size  # the length of the structure factor, in floats
    cdef double strength  # the spectrum's edge over the current one: all energies go as 1/length
    cdef double self_energy, first_self_energy  # of a unit charge, at the current edge and at the first
    cdef Source* sources  # the charges that a trial adds; a removal adds the opposite charge
    cdef int charges  # the number of sources

    def __init__(self, str path, BondGraph graph, spectrum, double self_energy, int most_edits):
        """The energy is ½ Σ spectrum[|nx|, |ny|, |nz|] |S(n)|² over integer vectors n, plus self_energy Σ q².

        The spectrum is 0 outside an ellipsoid.
        """
        super().__init__(graph)
        self.path, self.first_self_energy = find(path), self_energy
        self.sources = <Source*>self.memory.new("sources", (max(2 * most_edits, CHUNK), 4), np.uint32)
        self.scale(self.cell.first_edge)
        # A lane costs more than a row, so the rows run along the longest axis that they have room for.
        lengths = [length * (length <= MAX_DEPTH) for length in spectrum.shape]
        if not any(lengths):
            raise ValueError("too many waves")
        axes = np.argsort(lengths, kind="stable")
        self.axes[0], self.axes[1], self.axes[2] = axes
        spectrum = spectrum.transpose(axes)

        nx, ny = np.mgrid[0:spectrum.shape[0], 1 - spectrum.shape[1]:spectrum.shape[1]].reshape(2, -1)
        depth = np.max((spectrum != 0) * np.arange(1, spectrum.shape[2] + 1), axis=2)[nx, np.abs(ny)]
        half_plane = np.flatnonzero(((nx > 0) | (ny >= 0)) & (depth > 0))
        chosen = half_plane[np.lexsort([(nx**2 + ny**2)[half_plane], -depth[half_plane]])]
        padding = (0, -len(chosen) % LANES + LANES)
        depth = np.pad(depth[chosen], padding)
        weight = np.pad(spectrum[nx[chosen], np.abs(ny[chosen])], [padding, (0, 0)]).T  # [nz, lane]
        weight[1:] *= 2  # for −nz
        weight *= np.pad(1 + ((nx != 0) | (ny != 0))[chosen], padding)  # for the other half plane
        rows = [weight[:depth[lane], lane:lane + LANES] for lane in range(0, len(depth), LANES)]

        self.table.lanes = len(chosen)
        self.table.nx = <int32_t*>self.memory.copy("nx", np.pad(nx[chosen], padding), np.int32)
        self.table.ny = <int32_t*>self.memory.copy("ny", np.pad(ny[chosen], padding), np.int32)
        self.table.depth = <int32_t*>self.memory.copy("depth", depth, np.int32)
        self.table.first_row = <int32_t*>self.memory.copy("first", np.cumsum([0, *map(len, rows)]), np.int32)
        self.table.weight = <float*>self.memory.copy("weight", np.concatenate(rows), np.float32)
        self.size = 4 * self.memory["weight"].size
        self.table.sum = <float*>self.memory.new("sum", self.size, np.float32)
        self.table.proposed = <float*>self.memory.new("proposed", self.size, np.float32)

    cdef void scale(self, double edge) noexcept nogil:
        self.strength = self.cell.first_edge / edge
        self.self_energy = self.strength * self.first_self_energy

    cdef inline void add_source(self, const Point* place, float charge) noexcept nogil:
        cdef const uint32_t* at = <const uint32_t*>place
        if charge != 0:
            self.sources[self.charges] = Source(at[self.axes[0]], at[self.axes[1]], at[self.axes[2]], charge)
            self.charges += 1

    cdef inline double cost(self) noexcept nogil:
        """The change of energy by the sources, without their self-energy."""
        return self.strength * self.path.wave_change(&self.table, self.sources, self.charges)

    cdef int rebuild(self, Totals* totals) except -1 nogil:
        cdef double energy = 0
        cdef float charge
        cdef int slot
        memset(self.table.sum, 0, self.size * sizeof(float))
        self.charges = 0
        for slot in range(self.particles.count):
            charge = self.particles.charge[self.particles.kind[slot]]
            self.add_source(self.particles.position + slot, charge)
            energy += self.self_energy * charge * charge
            if self.charges == CHUNK or (self.charges and slot == self.particles.count - 1):
                energy += self.cost()
                self.accept()
        totals.coulomb += energy
        return 0

    cdef double change(self, Edit* edits, int count, double limit) except? -1 nogil:
        cdef const float* charge = self.particles.charge
        cdef float old, new, squares = 0
        cdef int i
        self.charges = 0
        for i in range(count):
            if edits[i].slot != NONE:
                old = charge[self.particles.kind[edits[i].slot]]
                new = charge[edits[i].kind] if edits[i].stays else 0
                self.add_source(self.particles.position + edits[i].slot, new - old)
                squares += new * new - old * old
        for i in range(count):
            if edits[i].kind != NONE and not edits[i].stays:
                new = charge[edits[i].kind]
                self.add_source(&edits[i].place, new)
                squares += new * new
        return self.self_energy * squares + self.cost() if self.charges else 0

    cdef void accept(self) noexcept nogil:
        if self.charges:
            self.table.sum, self.table.proposed = self.table.proposed, self.table.sum
        self.charges = 0

    cdef int add_forces(self, quad* force, double* virial) except -1 nogil:
        return 0
