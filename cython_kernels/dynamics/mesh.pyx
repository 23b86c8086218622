"""The particle-mesh sum: cubic B-splines across two axes, and the exact waves along the third.

A vector holds a band of eight waves along the third axis, each as a cosine and a sine. Each band has a flat
mesh of such vectors, which fits in the cache, and is coarser where the band's waves are weak. Only the waves
of the Ewald sum are needed, so small matrix products reach them sooner than an FFT, and wrap the overhang as
they go.
"""

from libc.math cimport M_PI
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from ..core.cell cimport edge_along
from ..core.structs cimport LANES, MAX_FOLDED, Transform, quad_of, splat, total
from ..vector.paths cimport find

import numpy as np


cdef inline size_t modes_along(const Band* band, int axis) noexcept nogil:
    return 4 * band.along[axis].waves


cdef inline size_t nodes_along(const Band* band, int axis) noexcept nogil:
    return band.along[axis].side + 3


cdef class Mesh:
    def __init__(self, str path, Particles particles, int exact_axis, bands):
        """Each of the `bands` has an even number of nodes for the other two axes, and its part of the
        spectrum of `ReciprocalEwald`, with the `exact_axis` last.
        """
        self.memory, self.path, self.particles, self.cell = Memory(), find(path), particles, &particles.cell
        self.count = len(bands)
        self.bands = <Band*>self.memory.new("bands", (self.count, sizeof(Band)), np.uint8)
        self.waves = <Waves*>self.memory.new("waves", (self.count, sizeof(Waves)), np.uint8)
        cdef int i
        nodes = 0
        for i, (sides, spectrum) in enumerate(bands):
            axes = sorted({0, 1, 2} - {exact_axis})
            if particles.cell.aspect[axes[1]] > particles.cell.aspect[axes[0]]:
                # The long axis comes first, so that its costly transform meets only the other's few waves.
                axes, sides, spectrum = axes[::-1], sides[::-1], spectrum.swapaxes(0, 1)
            self.bands[i].axes = [*axes, exact_axis]
            self.bands[i].first_wave, self.bands[i].modes = i * (LANES // 2), 2 * spectrum.shape[2]
            numbers = [self.lay_out(i, axis, sides[axis], spectrum.shape[axis] - 1) for axis in range(2)]
            padded = np.pad(spectrum, [(0, 1), (0, 1), (0, LANES // 2 - spectrum.shape[2])])
            weight = 2 * padded[np.ix_(*numbers, np.arange(LANES) // 2)]
            if i == 0:  # the constant has no opposite wave and no sine, and a net charge has no force
                weight[..., 0], weight[..., 1], weight[0, 0, 0] = weight[..., 0] / 2, 0, 0
            self.waves[i].weight = self.table(f"weight {i}", weight)
            self.waves[i].held = <float*>self.memory.new(f"held {i}", weight.shape, "f4")
            nodes = np.maximum(nodes, np.add(sides, 3))
        modes = np.max([self.memory[f"weight {i}"].shape[:2] for i in range(self.count)], axis=0)
        self.planes = <float*>self.memory.new("planes", (nodes[0], modes[1] + 1, <int>LANES), "f4")
        self.amplitudes = <float*>self.memory.new("amplitudes", (*modes, <int>LANES), "f4")
        cdef float* values = <float*>self.memory.new("values", (*nodes, <int>LANES), "f4")
        for i in range(self.count):
            self.bands[i].values = values

    def lay_out(self, int band, int axis, int side, int top):
        """Makes a band's transform along one axis, up to the wave `top`. Returns the wave of each mode."""
        cdef int waves = top // 2 + 1, folded = side // 4 + 1
        if side % 2 or side < 4 or not waves <= folded <= MAX_FOLDED:
            raise ValueError("the mesh has an odd side, or is too coarse or too fine")
        mode = np.arange(4 * waves)
        n = mode // 4 * 2 + mode % 2
        angle = 2 * np.pi / side * np.outer(n, np.arange(folded))
        basis = np.where(mode[:, None] % 4 < 2, np.cos(angle), np.sin(angle))
        basis *= (np.where(n > 0, np.sqrt(2), 1) / np.sinc(n / side) ** 4)[:, None]  # undoes the splines
        quarter = basis.reshape(waves, 4, folded)
        once = np.where(4 * np.arange(folded) % side, 1, 0.5)  # two of the four nodes may be the same
        cdef float* forwards = self.table(f"forwards {band} {axis}", (quarter * once).transpose(0, 2, 1))
        cdef float* backwards = self.table(f"backwards {band} {axis}", quarter.transpose(2, 0, 1))
        self.bands[band].along[axis] = Transform(side, folded, waves, forwards, backwards)
        return n

    cdef float* table(self, str name, values) except NULL:
        """A copy in single precision, padded to an even number of rows."""
        return <float*>self.memory.copy(name, np.pad(values, [(0, len(values) % 2), (0, 0), (0, 0)]), "f4")

    cdef int hold(self, int moving) except -1 nogil:
        if self.particles.count + LANES > self.capacity:
            with gil:
                self.capacity = self.particles.capacity + LANES
                self.offsets = <int32_t*>self.memory.new("offsets", self.capacity, np.int32)
                self.charges = <float*>self.memory.new("charges", self.capacity, np.float32)
        cdef Charges still = self.list_charges(moving, self.particles.count)
        cdef int i
        for i in range(self.count):
            self.forwards(self.bands + i, &still, self.waves[i].held)
        self.moving = self.list_charges(0, moving)
        return 0

    cdef Charges list_charges(self, int first, int last) noexcept nogil:
        """Those among these slots. The list lasts until the next call."""
        cdef int slot, count = 0
        for slot in range(first, last):
            self.offsets[count] = 4 * slot
            self.charges[count] = self.particles.charge[self.particles.kind[slot]]
            count += self.charges[count] != 0
        memset(self.offsets + count, 0, LANES * sizeof(int32_t))
        return Charges(self.particles.position, self.offsets, self.charges, count)

    cdef void add_forces(self, quad* force, float factor) noexcept nogil:
        cdef double strength = self.cell.first_edge / self.cell.edge  # all energies go as 1/length
        cdef const Band* band
        cdef float[3] scale
        cdef int i, j
        self.energy = 0
        for i in range(self.count):
            band = self.bands + i
            self.forwards(band, &self.moving, self.amplitudes)
            self.energy += strength * self.weigh(band, self.waves + i)
            self.backwards(band)
            for j in range(3):
                scale[band.axes[j]] = -factor * strength / edge_along(self.cell, band.axes[j]) * (
                    band.along[j].side if j < 2 else 2 * M_PI
                )
            self.path.interpolate(band, &self.moving, quad_of(scale[0], scale[1], scale[2], 0), <float*>force)

    cdef size_t rows_of(self, const Band* band, const Charges* charges) noexcept nogil:
        """The nodes along the first axis that these charges reach. Between walls, most lie beyond them."""
        if not (self.cell.gap and band.axes[0] == 2):
            return nodes_along(band, 0)
        cdef uint32_t highest = 0
        cdef int i
        for i in range(charges.count):
            highest = max(highest, charges.places[charges.offsets[i] >> 2].z)
        return (<uint64_t>highest * band.along[0].side >> 32) + 4

    cdef void forwards(self, const Band* band, const Charges* charges, float* amplitudes) noexcept nogil:
        """Spreads the charges, and transforms them along the second axis and then the first."""
        cdef size_t row = nodes_along(band, 1) * LANES, modes = modes_along(band, 1) * LANES, i
        cdef size_t plane = modes + LANES  # an odd number of cache lines
        cdef size_t rows = self.rows_of(band, charges)
        memset(band.values, 0, rows * row * sizeof(float))
        memset(self.planes + rows * plane, 0, (nodes_along(band, 0) - rows) * plane * sizeof(float))
        self.path.spread(band, charges)
        for i in range(rows):
            self.path.to_waves(
                band.along + 1, self.planes + i * plane, LANES, band.values + i * row, LANES, band.modes
            )
        for i in range(modes_along(band, 1)):
            self.path.to_waves(
                band.along, amplitudes + i * LANES, modes, self.planes + i * LANES, plane, band.modes
            )

    cdef double weigh(self, const Band* band, const Waves* waves) noexcept nogil:
        """Turns the moving charges' amplitudes into those of the whole potential. Returns the energy."""
        cdef quad* amplitudes = <quad*>self.amplitudes
        cdef const quad* held = <quad*>waves.held
        cdef const quad* weight = <quad*>waves.weight
        cdef size_t row = modes_along(band, 1) * LANES // 4, i, j
        cdef quad charge, squares
        cdef double energy = 0
        for i in range(modes_along(band, 0)):
            squares = splat(0)
            for j in range(i * row, (i + 1) * row):
                charge = amplitudes[j] + held[j]
                amplitudes[j] = charge * weight[j]
                squares += charge * amplitudes[j]
            energy += total(squares) / 2
        return energy

    cdef void backwards(self, const Band* band) noexcept nogil:
        """Turns `amplitudes` into the potential on the band's mesh."""
        cdef size_t row = nodes_along(band, 1) * LANES, modes = modes_along(band, 1) * LANES, i
        cdef size_t plane = modes + LANES
        for i in range(modes_along(band, 1)):
            self.path.to_nodes(
                band.along, self.amplitudes + i * LANES, modes, self.planes + i * LANES, plane, band.modes
            )
        for i in range(self.rows_of(band, &self.moving)):
            self.path.to_nodes(
                band.along + 1, self.planes + i * plane, LANES, band.values + i * row, LANES, band.modes
            )
