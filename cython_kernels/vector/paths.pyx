"""The vector paths built into this binary."""

cdef extern from "vector/paths.h":
    int usable_paths(const VectorPath**)

cdef const VectorPath* paths[4]
cdef int count = usable_paths(paths)


def available():
    """The names of the paths that this CPU can run, the fastest first."""
    return tuple([paths[i].name.decode() for i in range(count)])


cdef const VectorPath* find(str name) except NULL:
    return paths[<int>available().index(name)]
