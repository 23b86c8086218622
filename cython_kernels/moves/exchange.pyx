"""Inserts or deletes a whole molecule, with the ions that keep the box neutral.

Each bead's state is drawn by itself, with fixed chances q. The net charge is made up by one kind of
monovalent ion, inserted or deleted as its sign demands. An insertion is accepted with

    z(fully protonated) / (N + 1) · Π z(bead)/q(bead) · the ions' factor · the weight of its growth,

and a deletion, of a molecule picked evenly among its sort, with the inverse.
"""

from libc.math cimport INFINITY, log, sqrt
from libc.stdint cimport int32_t, int64_t

from ..core.cell cimport square, step_between
from ..core.molecules cimport Molecules
from ..core.stream cimport below, uniform
from ..core.structs cimport Point
from ..energy.term cimport NONE
from .reaction cimport Reactions
from .rosenbluth cimport Rosenbluth

import numpy as np


cdef class Exchange(Reactions):
    """The exchange of molecules. Its inherited reactions are the insertions of single ions."""
    cdef Rosenbluth rosenbluth
    cdef Molecules molecules
    cdef double* ln_z  # of each kind
    cdef double* chance  # the probability q of drawing each kind of bead
    cdef int32_t* ions  # scratch: the steps that neutralise
    cdef int64_t* done

    def __init__(self, Rosenbluth rosenbluth, ions):
        super().__init__(rosenbluth.trial, [[(NONE, ion)] for ion in ions])
        self.rosenbluth, self.molecules = rosenbluth, rosenbluth.molecules
        self.ln_z = <double*>self.memory.new("ln_z", self.particles.kinds, float)
        self.chance = <double*>self.memory.new("chance", self.particles.kinds, float)
        self.ions = <int32_t*>self.memory.new("ions", (len(rosenbluth.trial.memory["edits"]), 2), np.int32)
        self.done = <int64_t*>self.memory.new("done", self.molecules.sorts, np.int64)

    def set_activities(self, ln_z):
        Reactions.set_activities(self, ln_z)
        self.memory["ln_z"][:] = ln_z

    @property
    def chances(self):
        """The probability q of each kind. Those of a bead's states sum to 1. The array is live."""
        return self.memory["chance"]

    @property
    def exchanged(self):
        """The accepted trials of each sort. The array is live."""
        return self.memory["done"]

    cdef int attempt(self) except -1 nogil:
        cdef int sort = below(self.bits, self.molecules.sorts), deletes = below(self.bits, 2), i, kind
        cdef int first = self.molecules.first[sort], length = self.molecules.first[sort + 1] - first
        cdef int others = self.molecules.number[sort] - deletes, molecule = -1, charge = 0
        if others < 0:
            return False
        if deletes:
            i = below(self.bits, others + 1)
            while i >= 0:
                molecule += 1
                i -= self.molecules.sort[molecule] == sort
        cdef int state = self.molecules.first_state[sort]
        cdef double ln_k = self.ln_z[state] + log(self.particles.volume_ratio / (others + 1))
        for i in range(length):
            if deletes:
                kind = self.particles.kind[self.molecules.spans[2 * molecule] + i]
            else:
                kind = self.rosenbluth.kind[i] = self.draw(first + i)
            ln_k += self.ln_z[kind] - log(self.chance[kind])
            charge += <int>self.particles.charge[kind]

        cdef int route = self.choose(), ion = self.steps[2 * route + 1]
        cdef int added = -charge * <int>self.particles.charge[ion], ions = max(added, -added)
        for i in range(ions):
            self.ions[2 * i + (added > 0)], self.ions[2 * i + (added < 0)] = ion, NONE
        cdef double ratio = self.odds(self.ions, ions, deletes)
        if ratio == 0:
            return False
        self.propose(self.ions, ions, deletes)
        ln_k += added * self.ln_k[route]
        ln_k += self.rosenbluth.delete(molecule) if deletes else self.rosenbluth.insert(sort)
        if not -INFINITY < ln_k < INFINITY:
            self.trial.count = 0
            return False
        if not self.trial.judge(ratio, -ln_k if deletes else ln_k, 0):  # the Rosenbluth weight has the bonds
            return False
        self.complete(sort, molecule, ions)
        self.done[sort] += 1
        return True

    cdef int draw(self, int bead) noexcept nogil:
        cdef int kind = self.molecules.protonated[bead], last = kind + self.molecules.states[bead] - 1
        cdef double mark = uniform(self.bits) if kind < last else 0
        while kind < last and mark > self.chance[kind]:
            mark -= self.chance[kind]
            kind += 1
        return kind

    cdef double bonded(self, int molecule) noexcept nogil:
        cdef int sort = self.molecules.sort[molecule], first = self.molecules.first[sort], bead
        cdef const Point* place = self.particles.position + self.molecules.spans[2 * molecule]
        cdef double energy = 0
        cdef double[3] step
        for bead in range(first + 1, self.molecules.first[sort + 1]):
            step_between(self.cell, place + self.molecules.parent[bead], place + bead - first, step)
            energy += self.trial.system.bond_energy(
                self.molecules.bond_type[bead], sqrt(square(step)) * self.cell.tick
            )
            if self.rosenbluth.across[bead] != NONE:
                energy += self.trial.system.angle_energy(
                    place + self.rosenbluth.across[bead], place + self.molecules.parent[bead],
                    place + bead - first,
                )
        return energy

    cdef int complete(self, int sort, int molecule, int ions) except -1 nogil:
        """The beads' edits follow those of the `ions`. The bonds' energy comes and goes with them."""
        cdef int i
        if molecule < 0:
            self.trial.apply()
            self.molecules.adopt(sort)
            self.trial.system.energy += self.bonded(self.molecules.count - 1)
        else:
            self.trial.system.energy -= self.bonded(molecule)
            self.molecules.release(molecule)
            for i in range(ions, self.trial.count):
                self.trial.edits[i].slot = self.particles.first_free + i - ions
            self.trial.apply()
        return 0
