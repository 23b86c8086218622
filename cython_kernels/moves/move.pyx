"""What all moves share."""

from ..energy.term cimport ANYTHING


cdef class Move:
    def __init__(self, Trial trial):
        self.memory, self.trial, self.particles, self.bits = Memory(), trial, trial.particles, trial.bits
        self.cell, self.changes = trial.cell, ANYTHING

    def run(self, long long trials):
        with nogil:
            self.repeat(trials)

    cdef int attempt(self) except -1 nogil:
        with gil:
            raise TypeError("use a subclass of Move")

    cdef int repeat(self, long long trials) except -1 nogil:
        cdef long long _trial
        for _trial in range(trials):
            self.accepted += self.attempt()
        self.attempted += trials
        return 0
