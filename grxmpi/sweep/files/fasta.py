"""The residues of one record of a FASTA file."""

import re
from pathlib import Path

from grxmpi.errors import InputError
from grxmpi.model.residues import CODES
from grxmpi.sweep import limits
from grxmpi.sweep.files.opening import lines_of
from grxmpi.sweep.syntax.problems import clip

MOST_NAMED = 5


def read_fasta(path: Path, record: str | None) -> str:
    """`record` is any word of a header, which blanks and bars separate. A lone sequence needs no header."""
    lines = lines_of(path)
    starts = [i for i, line in enumerate(lines) if line.lstrip().startswith(">")]
    if not starts and record is None:
        return _residues(path, lines, -1)
    if starts and record is None and any(_is_sequence(line) for line in lines[: starts[0]]):
        raise InputError(f"{path}:{starts[0] + 1}: text comes before this first header; remove it")
    chosen = starts if record is None else _matching(lines, starts, record)
    if len(chosen) == 1:
        return _residues(path, lines, chosen[0])
    names = ", ".join(clip(_header(lines[i]).partition(" ")[0]) for i in (chosen or starts)[:MOST_NAMED])
    names += ", …" * (len(chosen or starts) > MOST_NAMED)
    if record is None:
        raise InputError(f"{path} holds {len(starts):,} records; choose one by 'record': {names}")
    if chosen:
        raise InputError(f"{len(chosen):,} records of {path} match '{clip(record)}'; name one of: {names}")
    cure = f"name one of: {names}" if starts else "it has no headers, so remove 'record'"
    raise InputError(f"{path} has no record '{clip(record)}'; {cure}")


def _header(line: str) -> str:
    return line.strip()[1:].strip()


def _is_sequence(line: str) -> bool:
    return line.strip()[:1] not in ("", ";", "#")


def _matching(lines: list[str], starts: list[int], record: str) -> list[int]:
    """The records that have it as their name; or else as any word of the header, in any case."""
    named = [i for i in starts if record in (_header(lines[i]), _header(lines[i]).partition(" ")[0])]
    return named or [i for i in starts if record.lower() in re.split(r"[|\s]", _header(lines[i]).lower())]


def _residues(path: Path, lines: list[str], header: int) -> str:
    residues = ""
    for number in range(header + 1, len(lines)):
        letters, where = "".join(lines[number].split()), f"{path}:{number + 1}"
        if letters.startswith(">"):
            break
        if not _is_sequence(letters):
            continue
        if residues.endswith("*") or "*" in letters[:-1]:
            raise InputError(f"{where}: the sequence goes on after a '*', which ends it; keep one part")
        if stranger := re.search(f"[^{CODES}{CODES.lower()}*]", letters):
            if re.fullmatch("[ACGUN]{9,}", letters, re.IGNORECASE):
                raise InputError(f"{where}: these are the nucleotides of an RNA; give a protein's sequence")
            raise InputError(f"{where}: '{stranger[0]}' is not the code of an amino acid; use only {CODES}")
        residues += letters.upper()
        if len(residues.rstrip("*")) > limits.SEQUENCE_LENGTH:
            raise InputError(
                f"{where}: the sequence passes the limit of {limits.SEQUENCE_LENGTH:,} residues; shorten it"
            )
    if not residues.rstrip("*"):
        raise InputError(f"{path}:{max(header, 0) + 1}: there are no residues; add the sequence")
    return residues.rstrip("*")
