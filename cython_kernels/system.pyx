"""The energy and pressure of a whole box."""

from .layout cimport Field, Point, Source

cdef enum:
    CHUNK = 1024


cdef class System:
    def __init__(self, Particles particles, Bonds bonds, Cells cells, Waves waves, Molecules molecules=None):
        self.particles, self.bonds, self.cells, self.waves = particles, bonds, cells, waves
        self.molecules = molecules

    def refresh(self):
        with nogil:
            self.rebuild()

    def resize(self, double box):
        with nogil:
            self.scale(box)

    cdef int scale(self, double box) except -1 nogil:
        self.particles.box, self.particles.tick = box, box / 2.0**32
        self.particles.swelling = (box / self.particles.first_box) ** 3
        if self.cells is not None:
            self.cells.scale(box)
        if self.waves is not None:
            self.waves.scale(self.particles.first_box / box)
        return self.rebuild()

    cdef int rebuild(self) except -1 nogil:
        cdef double virial = 0, wca = 0, coulomb = 0, bonded = self.bonds.energy(&virial)
        self.particles.relist()
        if self.cells is not None:
            coulomb += self.rebuild_pairs(&wca, &virial)
        if self.waves is not None:
            coulomb += self.rebuild_waves()
        self.energy = bonded + wca + coulomb
        # The Coulomb energy goes as 1/length, so it is its own virial.
        self.pressure = (self.particles.count + (virial + coulomb) / 3) / self.particles.box ** 3
        if self.cells is not None and self.cells.grid.screened:
            self.pressure = 0
        return 0

    cdef double rebuild_pairs(self, double* wca, double* virial) except? -1 nogil:
        cdef double coulomb = 0
        cdef float charge, radius
        cdef Field field
        cdef int slot
        self.cells.clear()
        for slot in range(self.particles.count):
            charge = self.particles.charge[self.particles.kind[slot]]
            radius = self.particles.radius[self.particles.kind[slot]]
            field = self.cells.field(self.particles.position + slot, charge != 0, radius)
            coulomb += charge * field.potential
            wca[0] += field.wca
            virial[0] += field.virial
            self.particles.lane[slot] = self.cells.add(self.particles.position + slot, charge, radius)
        return coulomb

    cdef double rebuild_waves(self) noexcept nogil:
        cdef Source[CHUNK] sources
        cdef const Point* place
        cdef double energy = 0
        cdef float charge
        cdef int slot, count = 0
        self.waves.clear()
        for slot in range(self.particles.count):
            charge = self.particles.charge[self.particles.kind[slot]]
            if charge != 0:
                place = self.particles.position + slot
                sources[count] = Source(place.x, place.y, place.z, charge)
                count += 1
                energy += self.waves.self_energy * charge * charge
            if count == CHUNK or (count and slot == self.particles.count - 1):
                energy += self.waves.cost(sources, count)
                self.waves.apply()
                count = 0
        return energy
