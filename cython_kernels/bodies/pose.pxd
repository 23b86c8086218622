# Where a rigid body is, and how it is turned.

from libc.math cimport cos, sin, sqrt

from ..core.cell cimport dot
from ..core.stream cimport Bits, direction, two_normals, uniform
from ..core.structs cimport Point


cdef struct Pose:
    Point centre
    double[4] turn  # a unit quaternion, with its scalar first
    double[3][3] axes  # the body's own axes in the box, as rows. They follow from `turn`.


cdef inline void set_axes(Pose* pose) noexcept nogil:
    cdef double w = pose.turn[0], x = pose.turn[1], y = pose.turn[2], z = pose.turn[3]
    pose.axes[0][:] = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)]
    pose.axes[1][:] = [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)]
    pose.axes[2][:] = [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)]


cdef inline void to_body(const Pose* pose, const double* vector, double* own) noexcept nogil:
    cdef int i
    for i in range(3):
        own[i] = dot(pose.axes[i], vector)


cdef inline void to_box(const Pose* pose, const double* own, double* vector) noexcept nogil:
    cdef int i
    for i in range(3):
        vector[i] = own[0] * pose.axes[0][i] + own[1] * pose.axes[1][i] + own[2] * pose.axes[2][i]


cdef inline void _normalise(Pose* pose) noexcept nogil:
    cdef double length = sqrt(pose.turn[0] ** 2 + dot(pose.turn + 1, pose.turn + 1))
    cdef int i
    for i in range(4):
        pose.turn[i] /= length
    set_axes(pose)


cdef inline void turn_anyhow(Pose* pose, Bits* bits) noexcept nogil:
    """All orientations are equally likely."""
    two_normals(bits, pose.turn)
    two_normals(bits, pose.turn + 2)
    _normalise(pose)


cdef inline void turn_a_little(Pose* pose, Bits* bits, double most) noexcept nogil:
    """About a random axis, by up to `most` radians. The reverse is as likely."""
    cdef double half = most * uniform(bits) / 2, scalar = pose.turn[0]
    cdef double[3] axis
    cdef double[3] old = [pose.turn[1], pose.turn[2], pose.turn[3]]
    cdef int i
    direction(bits, axis)
    pose.turn[0] = cos(half) * scalar - sin(half) * dot(axis, old)
    for i in range(3):
        pose.turn[i + 1] = cos(half) * old[i] + sin(half) * (
            scalar * axis[i] + axis[(i + 1) % 3] * old[(i + 2) % 3] - axis[(i + 2) % 3] * old[(i + 1) % 3]
        )
    _normalise(pose)
