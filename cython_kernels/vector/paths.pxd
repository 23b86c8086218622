from ..core.structs cimport VectorPath


cdef const VectorPath* find(str name) except NULL
