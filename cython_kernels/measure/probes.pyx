"""Energies of insertions and deletions that are never made. Activity coefficients follow from them."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t

from ..core.memory cimport address
from ..core.stream cimport below
from ..core.structs cimport Point
from ..core.trial cimport Trial
from ..energy.term cimport NONE

import numpy as np


def insertion_energies(Trial trial, int kind, int count):
    """ΔU of adding one particle, at each of `count` random places."""
    result = np.empty(count)
    cdef double* energies = <double*>address(result)
    cdef int i
    with nogil:
        for i in range(count):
            trial.convert(NONE, kind)
            energies[i] = trial.cost(INFINITY)
            trial.restore()
    return result


def binding_energies(Trial trial, int kind, int count):
    """−ΔU of deleting one particle, for `count` of those present. None is taken twice before all are."""
    cdef int number = trial.particles.number[kind], i
    if number == 0:
        raise ValueError("there is no particle of this kind")
    result = np.empty(count)
    cdef double* energies = <double*>address(result)
    cdef size_t row = <size_t>kind * trial.particles.capacity
    cdef int start = below(trial.bits, number)
    with nogil:
        for i in range(count):
            trial.convert(trial.particles.members[row + (start + i) % number], NONE)
            energies[i] = -trial.cost(INFINITY)
            trial.restore()
    return result


def pose_energies(Trial trial, slots, kinds, places):
    """ΔU, without the bonded terms, of putting some particles into each of many poses.

    `slots` and `kinds` are [pose, particle], and `places` is [pose, particle, axis] in ticks. A slot of NONE
    is a new particle. Rebuild the system afterwards: its cell list may have been reordered.
    """
    slots, kinds = np.ascontiguousarray(slots, np.int32), np.ascontiguousarray(kinds, np.int32)
    places, result = np.ascontiguousarray(places, np.uint32), np.empty(len(slots))
    if places.shape != (*slots.shape, 3) or kinds.shape != slots.shape:
        raise ValueError("give a slot, a kind and a place for each particle of each pose")
    cdef int poses = len(slots), size = slots.shape[1], pose, i
    if size > len(trial.memory["edits"]):
        raise ValueError("a trial has no room for so many particles")
    cdef const int32_t* slot = <int32_t*>address(slots)
    cdef const int32_t* kind = <int32_t*>address(kinds)
    cdef const uint32_t* place = <uint32_t*>address(places)
    cdef double* energies = <double*>address(result)
    with nogil:
        for pose in range(poses):
            for i in range(size):
                trial.insert(kind[i], Point(place[3 * i], place[3 * i + 1], place[3 * i + 2], 0))
                trial.edits[i].slot = slot[i]
            energies[pose] = trial.cost(INFINITY)
            trial.restore()
            slot, kind, place = slot + size, kind + size, place + 3 * size
    return result
