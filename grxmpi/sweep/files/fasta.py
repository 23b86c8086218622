"""The residues of one record of a FASTA file."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from grxmpi.errors import InputError
from grxmpi.model.residues import CODES
from grxmpi.sweep import limits
from grxmpi.sweep.files.opening import split_lines, unpacked
from grxmpi.sweep.syntax.problems import clip

MOST_NAMED = 5
SHORTEST_GENE = 12
_GAPS = "[-.]"
_NUMBERS = r"(?<!\S)[0-9]+(?!\S)"
"""GenBank and UniProt number the lines of a sequence."""


def is_nucleic(letters: str) -> bool:
    """Whether a sequence is probably of DNA or RNA: nine in ten are bases, and at least three bases occur."""
    letters = letters.upper().replace("U", "T")
    return (
        len(letters) >= SHORTEST_GENE
        and sum(map(letters.count, "ACGTN")) >= 0.9 * len(letters)
        and sum(base in letters for base in "ACGT") >= 3
    )


def read_fasta(path: Path, record: str | None) -> str:
    """`record` is any word of a header, which blanks and bars separate. A lone sequence needs no header."""
    lines = split_lines(path, unpacked(path))
    starts = [i for i, line in enumerate(lines) if line.lstrip().startswith(">")]
    if not starts and record is None:
        return _residues(path, lines, -1, False)
    if starts and record is None and any(_is_sequence(line) for line in lines[: starts[0]]):
        raise InputError(f"{path}:{starts[0] + 1}: text comes before this first header; remove it")
    chosen = starts if record is None else _matching(lines, starts, record)
    if len(chosen) == 1:
        return _residues(path, lines, chosen[0], _is_alignment(lines, starts))
    if record and len({_header(lines[i]).partition(" ")[0] for i in chosen}) == 1:
        raise InputError(f"{path}:{chosen[1] + 1}: an earlier record has this name too; rename one")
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
    return line.strip()[:1] not in ("", ";", "#", "!")


def _matching(lines: list[str], starts: list[int], record: str) -> list[int]:
    """The records that have it as their name; or else as any word of the header, in any case."""
    named = [i for i in starts if record in (_header(lines[i]), _header(lines[i]).partition(" ")[0])]
    return named or [i for i in starts if record.lower() in re.split(r"[|\s\x01]", _header(lines[i]).lower())]


def _rows(lines: list[str], header: int) -> Iterator[tuple[int, str]]:
    """The number and the letters of each line of a record. In the PIR format, a title comes first."""
    is_pir = header >= 0 and re.match(">(P1|F1);", lines[header])
    for number in range(header + 1 + bool(is_pir), len(lines)):
        if lines[number].lstrip().startswith(">"):
            return
        if _is_sequence(lines[number]):
            yield number + 1, "".join(re.sub(_NUMBERS, "", lines[number]).split())


def _is_alignment(lines: list[str], starts: list[int]) -> bool:
    """Whether there are several records of one length. Elsewhere, a gap stands for unknown residues."""
    return len(starts) > 1 and len({sum(len(row) for _, row in _rows(lines, i)) for i in starts}) == 1


def _residues(path: Path, lines: list[str], header: int, is_aligned: bool) -> str:
    residues = ""
    for number, row in _rows(lines, header):
        letters = re.sub(_GAPS, "", row) if is_aligned else row
        if fault := _fault(residues, letters):
            whole = "".join(row for _, row in itertools.islice(_rows(lines, header), limits.SEQUENCE_LENGTH))
            if is_nucleic(whole) or re.fullmatch("[ACGN]*U[ACGUN]*", whole, re.IGNORECASE):
                fault = "these are the nucleotides of a DNA or an RNA; give a protein's sequence"
            raise InputError(f"{path}:{number}: {fault}")
        residues += letters.upper()
    if not residues.rstrip("*"):
        raise InputError(f"{path}:{max(header, 0) + 1}: there are no residues; add the sequence")
    return residues.rstrip("*")


def _fault(residues: str, letters: str) -> str:
    """Why these letters cannot follow the residues so far."""
    if (letters and residues.endswith("*")) or "*" in letters[:-1]:
        return "the sequence goes on after a '*', which ends it; keep one part"
    if stranger := re.search(f"[^{CODES}{CODES.lower()}*]", letters):
        if re.match(_GAPS, stranger[0]):
            return f"'{stranger[0]}' is a gap, which may stand for unknown residues; fill it or remove it"
        return f"'{stranger[0]}' is not the code of an amino acid; use only {CODES}"
    if len(residues) + len(letters.rstrip("*")) > limits.SEQUENCE_LENGTH:
        return f"the sequence passes the limit of {limits.SEQUENCE_LENGTH:,} residues; shorten it"
    return ""
