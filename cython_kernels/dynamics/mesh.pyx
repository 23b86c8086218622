"""The particle-mesh sum, with cubic B-splines.

Only the waves of the Ewald sum are needed, about a tenth of the mesh's. Small matrix products along each axis
reach them several times sooner than a full FFT, and wrap the mesh's overhang as they go.
"""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from ..core.cell cimport edge_along
from ..core.structs cimport LANES, MAX_FOLDED, Point, part, quad_of, splat, total
from ..vector.paths cimport find

import numpy as np


cdef struct Spline:
    int node
    quad value, slope


cdef inline Spline spline(uint32_t x, uint64_t side) noexcept nogil:
    cdef uint64_t scaled = x * side
    cdef quad t = splat(<float><uint32_t>scaled * <float>(1.0 / 4294967296.0))
    cdef quad c0 = quad_of(1. / 6, 4. / 6, 1. / 6, 0), c1 = quad_of(-0.5, 0, 0.5, 0)
    cdef quad c2 = quad_of(0.5, -1, 0.5, 0), c3 = quad_of(-1. / 6, 0.5, -0.5, 1. / 6)
    cdef Spline result
    result.node = scaled >> 32
    result.value = c0 + t * (c1 + t * (c2 + t * c3))
    result.slope = c1 + t * (splat(2) * c2 + t * (splat(3) * c3))
    return result


cdef int padded(int length) noexcept:
    return (length + LANES - 1) // LANES * LANES


cdef class Mesh:
    def __init__(self, str path, Particles particles, sides, spectrum):
        """`sides` has an even number of nodes for each axis. `spectrum` is that of `ReciprocalEwald`."""
        self.memory, self.path, self.particles, self.cell = Memory(), find(path), particles, &particles.cell
        numbers = [self.lay_out(axis, sides[axis], spectrum.shape[axis] - 1) for axis in range(3)]
        self.node_row, self.mode_row = padded(self.nodes[2]), padded(self.modes[2])
        self.slab = self.modes[1] * self.node_row + LANES  # an odd number of cache lines
        weight = np.pad(spectrum, (0, 1))[np.ix_(*numbers)]
        weight[0, 0, 0] = 0
        self.weight = self.table("weight", weight, 2)
        self.used = <int32_t*>self.memory.copy(
            "used", [np.flatnonzero(row).max(initial=-1) + 1 for row in weight.any(axis=2)], np.int32
        )
        self.values = <float*>self.memory.new("values", (self.nodes[0], self.nodes[1], self.node_row), "f4")
        self.planes = <float*>self.memory.new("planes", (self.nodes[0], self.slab), "f4")
        self.lines = <float*>self.memory.new("lines", (self.modes[0], self.slab), "f4")
        self.amplitudes = <float*>self.memory.new("amplitudes", self.memory["weight"].shape, "f4")
        self.held = <float*>self.memory.new("held", self.memory["weight"].shape, "f4")

    def lay_out(self, int axis, int side, int top):
        """Makes the transform along one axis, up to the wave `top`. Returns the wave of each mode."""
        cdef int waves = top // 2 + 1, folded = side // 4 + 1
        if side % 2 or side < 4 or not waves <= folded <= MAX_FOLDED:
            raise ValueError("the mesh has an odd side, or is too coarse or too fine")
        self.sides[axis], self.nodes[axis], self.modes[axis] = side, side + 3, 4 * waves
        mode = np.arange(4 * waves)
        n = mode // 4 * 2 + mode % 2
        angle = 2 * np.pi / side * np.outer(n, np.arange(side + 3))
        basis = np.where(mode[:, None] % 4 < 2, np.cos(angle), np.sin(angle))
        basis *= (np.where(n > 0, np.sqrt(2), 1) / np.sinc(n / side) ** 4)[:, None]  # undoes the splines
        if axis == 2:
            self.to_modes = self.table("to_modes", basis, 1)
            self.to_nodes = self.table("to_nodes", basis.T, 1)
            return n
        quarter = basis[:, :folded].reshape(waves, 4, folded)
        once = np.where(4 * np.arange(folded) % side, 1, 0.5)  # two of the four nodes may be the same
        cdef float* forwards = self.table(f"forwards {axis}", (quarter * once).transpose(0, 2, 1), 0)
        cdef float* backwards = self.table(f"backwards {axis}", quarter.transpose(2, 0, 1), 0)
        self.transforms[axis] = Transform(side, folded, waves, forwards, backwards)
        return n

    cdef float* table(self, str name, values, int axis) except NULL:
        """A copy in single precision, padded along one axis."""
        padding = [(0, -length % LANES * (i == axis)) for i, length in enumerate(values.shape)]
        return <float*>self.memory.copy(name, np.ascontiguousarray(np.pad(values, padding)), "f4")

    cdef void hold(self, int moving) noexcept nogil:
        self.moving = moving
        if moving < self.particles.count:
            self.spread(moving, self.particles.count)
            self.forwards(self.held)
        else:
            memset(self.held, 0, sizeof(float) * self.modes[0] * self.modes[1] * self.mode_row)

    cdef void add_forces(self, quad* force, float factor) noexcept nogil:
        cdef const Point* position = self.particles.position
        cdef size_t row = self.node_row, plane = self.nodes[1] * row
        cdef quad along_x, along_y, along_z, level, tilt, line
        cdef const float* corner
        cdef float charge
        cdef Spline x, y, z
        cdef int slot, i, j
        self.spread(0, self.moving)
        self.forwards(self.amplitudes)
        self.weigh()
        self.backwards()
        cdef float[3] factors
        for i in range(3):
            factors[i] = factor * (
                -self.sides[i] * self.cell.first_edge / (self.cell.edge * edge_along(self.cell, i))
            )
        cdef quad scale = quad_of(factors[0], factors[1], factors[2], 0)
        for slot in range(self.moving):
            charge = self.particles.charge[self.particles.kind[slot]]
            if charge == 0:
                continue
            x, y = spline(position[slot].x, self.sides[0]), spline(position[slot].y, self.sides[1])
            z = spline(position[slot].z, self.sides[2])
            corner = self.values + x.node * plane + y.node * row + z.node
            along_x = along_y = along_z = splat(0)
            for i in range(4):
                level = tilt = splat(0)
                for j in range(4):
                    line = (<const quad*>(corner + i * plane + j * row))[0]
                    level += splat(part(y.value, j)) * line
                    tilt += splat(part(y.slope, j)) * line
                along_x += splat(part(x.slope, i)) * level
                along_y += splat(part(x.value, i)) * tilt
                along_z += splat(part(x.value, i)) * level
            force[slot] += scale * splat(charge) * quad_of(
                total(along_x * z.value), total(along_y * z.value), total(along_z * z.slope), 0
            )

    cdef void weigh(self) noexcept nogil:
        """Turns the amplitudes of the moving charges into those of the whole potential."""
        cdef quad* amplitudes = <quad*>self.amplitudes
        cdef const quad* held = <quad*>self.held
        cdef const quad* weight = <quad*>self.weight
        cdef size_t slab = self.modes[1] * self.mode_row // 4, i, j
        cdef quad charge, squares
        self.energy = 0
        for i in range(<size_t>self.modes[0]):
            squares = splat(0)
            for j in range(i * slab, i * slab + self.used[i] * self.mode_row // 4):
                charge = amplitudes[j] + held[j]
                amplitudes[j] = charge * weight[j]
                squares += charge * amplitudes[j]
            self.energy += total(squares) / 2 * self.cell.first_edge / self.cell.edge

    cdef void spread(self, int first, int last) noexcept nogil:
        cdef const Point* position = self.particles.position
        cdef size_t row = self.node_row, plane = self.nodes[1] * row
        cdef float* corner
        cdef float charge
        cdef quad line
        cdef Spline x, y, z
        cdef int slot, i, j
        memset(self.values, 0, self.nodes[0] * plane * sizeof(float))
        for slot in range(first, last):
            charge = self.particles.charge[self.particles.kind[slot]]
            if charge == 0:
                continue
            x, y = spline(position[slot].x, self.sides[0]), spline(position[slot].y, self.sides[1])
            z = spline(position[slot].z, self.sides[2])
            corner = self.values + x.node * plane + y.node * row + z.node
            for i in range(4):
                line = splat(charge * part(x.value, i)) * z.value
                for j in range(4):
                    (<quad*>(corner + i * plane + j * row))[0] += splat(part(y.value, j)) * line

    cdef void forwards(self, float* amplitudes) noexcept nogil:
        """Transforms the charge on the mesh along y, x and z."""
        cdef int nodes = self.nodes[2], modes = self.modes[2], row = self.node_row
        cdef size_t plane = self.nodes[1] * row, slab = self.slab, i
        cdef const Transform* along = self.transforms
        for i in range(<size_t>self.nodes[0]):
            self.path.to_waves(along + 1, self.planes + i * slab, row, self.values + i * plane, row, nodes)
        for i in range(<size_t>self.modes[1]):
            self.path.to_waves(along, self.lines + i * row, slab, self.planes + i * row, slab, nodes)
        for i in range(<size_t>self.modes[0]):
            self.path.product(
                amplitudes + i * self.modes[1] * self.mode_row, self.lines + i * slab, self.to_nodes,
                self.used[i], nodes, modes, row,
            )

    cdef void backwards(self) noexcept nogil:
        """Turns `amplitudes` into the potential on the mesh."""
        cdef int nodes = self.nodes[2], modes = self.modes[2], row = self.node_row
        cdef size_t plane = self.nodes[1] * row, slab = self.slab, used, i
        cdef const Transform* along = self.transforms
        for i in range(<size_t>self.modes[0]):
            self.path.product(
                self.lines + i * slab, self.amplitudes + i * self.modes[1] * self.mode_row, self.to_modes,
                self.used[i], modes, nodes, self.mode_row,
            )
            used = self.used[i] * row
            memset(self.lines + i * slab + used, 0, (self.modes[1] * row - used) * sizeof(float))
        for i in range(<size_t>self.modes[1]):
            self.path.to_nodes(along, self.lines + i * row, slab, self.planes + i * row, slab, nodes)
        for i in range(<size_t>self.nodes[0]):
            self.path.to_nodes(along + 1, self.planes + i * slab, row, self.values + i * plane, row, nodes)
