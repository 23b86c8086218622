"""The meters of a box as a whole, and one that calls Python."""

from cpython.object cimport PyObject

from ..core.cell cimport volume
from ..core.memory cimport address

import numpy as np


cdef class Meter:
    def __init__(self, Trial trial, int width):
        self.memory, self.trial, self.width = Memory(), trial, width
        self.particles, self.cell, self.bits = trial.particles, trial.cell, trial.bits

    def read(self):
        """The meter's columns for the current configuration."""
        row = np.zeros(self.width)
        self.measure(<double*>address(row))
        return row

    cdef void glance(self) noexcept nogil:
        pass

    cdef int measure(self, double* row) except -1 nogil:
        with gil:
            raise TypeError("use a subclass of Meter")


cdef class Averaging(Meter):
    def __init__(self, Trial trial, int width):
        super().__init__(trial, width)
        self.total = <double*>self.memory.new("total", width, float)

    cdef void add(self, double* total) noexcept nogil:
        pass

    cdef void glance(self) noexcept nogil:
        self.add(self.total)
        self.rounds += 1

    cdef int measure(self, double* row) except -1 nogil:
        cdef int i
        if not self.rounds:
            self.glance()
        for i in range(self.width):
            row[i], self.total[i] = self.total[i] / self.rounds, 0
        self.rounds = 0
        return 0


cdef class Numbers(Meter):
    """The number of each kind."""

    def __init__(self, Trial trial):
        super().__init__(trial, trial.particles.kinds)

    cdef int measure(self, double* row) except -1 nogil:
        count_kinds(self.trial, row)
        return 0


cdef class MeanNumbers(Averaging):
    cdef double* now

    def __init__(self, Trial trial):
        super().__init__(trial, trial.particles.kinds)
        self.now = <double*>self.memory.new("now", self.width, float)

    cdef void add(self, double* total) noexcept nogil:
        cdef int kind
        count_kinds(self.trial, self.now)
        for kind in range(self.width):
            total[kind] += self.now[kind]


cdef void count_kinds(Trial trial, double* numbers) noexcept nogil:
    cdef int kind
    for kind in range(trial.particles.kinds):
        numbers[kind] = trial.particles.number[kind]
    if trial.system.molecules is not None:
        trial.system.molecules.tally(numbers)


cdef class Thermodynamics(Meter):
    """The energy and the pressure; or if the volume changes, the volume, the energy and PV."""

    def __init__(self, Trial trial, bint isobaric):
        super().__init__(trial, 2 + isobaric)

    cdef int measure(self, double* row) except -1 nogil:
        if self.width == 2:
            row[0], row[1] = self.trial.system.energy, self.trial.system.pressure
        else:
            row[0] = volume(self.cell)
            row[1], row[2] = self.trial.system.energy, self.trial.system.pressure * row[0]
        return 0


cdef class Joined(Meter):
    """The columns of several meters in turn. None of them may average over a cycle's rounds."""
    cdef list meters
    cdef PyObject** meter
    cdef int count

    def __init__(self, Trial trial, meters):
        self.meters, self.count = [<Meter?>meter for meter in meters], len(meters)
        super().__init__(trial, sum([meter.width for meter in meters]))
        self.meter = <PyObject**>self.memory.copy("meters", list(map(id, self.meters)), np.uintp)

    cdef int measure(self, double* row) except -1 nogil:
        cdef int i
        for i in range(self.count):
            (<Meter>self.meter[i]).measure(row)
            row += (<Meter>self.meter[i]).width
        return 0


cdef class Callback(Meter):
    """Its columns are what a Python function without arguments returns."""
    cdef object function

    def __init__(self, Trial trial, int width, function):
        super().__init__(trial, width)
        self.function = function

    cdef int measure(self, double* row) except -1 nogil:
        cdef int i
        with gil:
            values = np.asarray(self.function(), float).reshape(self.width)
            for i in range(self.width):
                row[i] = values[i]
        return 0
