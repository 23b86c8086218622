"""What the pivot and the crankshaft share.

A turn is judged by energy/segments.pyx where that can, and otherwise as any other trial. The choice is the
same for a turn and its reverse, so each way keeps detailed balance by itself.
"""

from libc.math cimport INFINITY

from ..core.cell cimport turn as turn_vector
from ..core.system cimport System
from ..core.trial cimport Trial, metropolis_limit
from ..energy.term cimport BOND_ANGLES, PLACES, TORSIONS


cdef class Turning(Move):
    def __init__(self, Trial trial, double step, bint by_segments):
        """`step` sets the largest angle. Pair forces that are not screened are never summed `by_segments`."""
        super().__init__(trial)
        cdef System system = trial.system
        self.step, self.changes = step, PLACES | BOND_ANGLES | TORSIONS
        if by_segments and system.pairs is not None:
            if system.pairs.cell_list.grid.screened or not system.pairs.cell_list.grid.terms:
                self.segments = Segments(system.graph, system.pairs.cell_list)
        self.pairs_alone = system.count == system.bonded + 1 and not system.depends_on & self.changes

    @property
    def by_segments(self):
        return self.segments is not None

    @property
    def visits(self):
        """The work of the segments, in vectors of distances."""
        return self.segments.table.visits if self.by_segments else 0

    @visits.setter
    def visits(self, long long visits):
        if self.by_segments:
            self.segments.table.visits = visits

    cdef int repeat(self, long long trials) except -1 nogil:
        if self.segments is None or trials == 0:
            return Move.repeat(self, trials)
        self.segments.load()
        Move.repeat(self, trials)
        return self.segments.update_cell_list()

    cdef bint begin_turn(
        self, Turn* turn, int first, int end, int hinge, int second, const double* axis, double c, double s
    ) noexcept nogil:
        cdef double[3] tick, turned
        cdef int row, column
        if self.segments is None:
            return False
        turn.first, turn.end, turn.hinges[0], turn.hinges[1] = first, end, hinge, second
        turn.origin = self.particles.position[hinge]
        for column in range(3):
            for row in range(3):
                tick[row] = self.cell.aspect[column] * (row == column)
            turn_vector(axis, c, s, tick, turned)
            for row in range(3):
                turn.matrix[row][column] = turned[row] * self.cell.inverse[row]
        return self.segments.is_rigid(turn)

    cdef int settle_quickly(self, const Turn* turn) except -1 nogil:
        cdef double change = self.segments.change(turn)
        cdef int slot
        if change == INFINITY:
            return False
        if self.pairs_alone:
            if not change < metropolis_limit(self.bits, 1, 0):
                return False
            self.trial.system.energy += change
        else:
            self.shown += turn.end - turn.first
            for slot in range(turn.first, turn.end):
                self.trial.move(slot, self.segments.turned(slot))
            self.trial.edits.rigid = True
            if not self.trial.settle_beside_pairs(change, self.changes):
                return False
        self.segments.accept(turn)
        return True

    cdef int settle_edits(self, double radius) except -1 nogil:
        cdef int first = self.particles.count, last = 0, i
        self.edited += self.trial.count
        self.trial.mark_rigid(radius)
        if self.segments is None:
            return self.trial.settle(1, 0, self.changes)
        for i in range(self.trial.count):
            first, last = min(first, self.trial.edits[i].slot), max(last, self.trial.edits[i].slot)
        self.segments.update_cell_list()
        if not self.trial.settle(1, 0, self.changes):
            return False
        self.segments.follow(first, last + 1)
        return True
