"""A task's state as one string of bytes, for messages and for the checkpoint.

The layout: a CRC-32 of the rest, and the length of the header, as little-endian 32-bit words; a JSON header
that gives each scalar, and each array's type and shape; the arrays' bytes in that order.
"""

import json
import struct
import zlib

import numpy as np

from grxmpi.arrays import Arrays

WORD = struct.Struct("<I")


def pack(state: Arrays) -> bytes:
    header: Arrays = {}
    parts = []
    for name, value in state.items():
        if isinstance(value, np.ndarray):
            header[name] = [value.dtype.str, value.shape]
            parts.append(value.tobytes())
        else:
            header[name] = value.item() if isinstance(value, np.generic) else value
    text = json.dumps(header).encode()
    body = b"".join([WORD.pack(len(text)), text, *parts])
    return WORD.pack(zlib.crc32(body)) + body


def is_whole(packed: bytes) -> bool:
    return len(packed) >= 2 * WORD.size and WORD.unpack_from(packed)[0] == zlib.crc32(
        memoryview(packed)[WORD.size :]
    )


def unpack(packed: bytes) -> Arrays:
    offset = 2 * WORD.size + WORD.unpack_from(packed, WORD.size)[0]
    state: Arrays = json.loads(packed[2 * WORD.size : offset])
    for name, value in state.items():
        if isinstance(value, list):
            dtype, shape = value
            state[name] = array = np.ndarray(shape, dtype, packed, offset).copy()
            offset += array.nbytes
    return state
