"""Opens a file that a sweep names, within a limit on its size."""

import gzip
import re
import zlib
from pathlib import Path

from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.syntax.text import decoded

AGAIN = "download or save it again"


def check_size(path: Path, most: float) -> None:
    try:
        if not path.is_file():
            cause = "is not a plain file" if path.exists() else "does not exist"
            raise InputError(f"{path} {cause}; give a path relative to the sweep file")
        if (size := path.stat().st_size) > most:
            raise InputError(
                f"{path} has {size:,} bytes, and the limit is {most:,}; keep only what is needed"
            )
        if not size:
            raise InputError(f"{path} is empty; save it again")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None


def unpacked(path: Path) -> str:
    """The text of a file that may be gzipped."""
    check_size(path, limits.INPUT_BYTES)
    try:
        with path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        with gzip.open(path) if zipped else path.open("rb") as file:
            data = file.read(limits.INPUT_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is not plain text, but a damaged or cut-short gzip file; {AGAIN}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limits.INPUT_BYTES:
        raise InputError(f"{path} unpacks to over {limits.INPUT_BYTES:,} bytes; keep only what is needed")
    return decoded(data)


def lines_of(path: Path) -> list[str]:
    check_size(path, limits.INPUT_BYTES)
    try:
        return split_lines(path, decoded(path.read_bytes()))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def split_lines(path: Path, text: str) -> list[str]:
    if re.search("[\x00\x02-\x08]", text[:4096]):  # NCBI joins the titles of one sequence by \x01
        raise InputError(f"{path} is not plain text; unpack it, or save it as text")
    return re.split("\r{0,2}\n|\r", text.removesuffix("\x1a"))
