"""FASTA files as databases and aligners write them."""

import gzip
from pathlib import Path

import pytest

from grxmpi.errors import InputError
from grxmpi.preview.cautions import cautions
from grxmpi.sweep.files.fasta import is_nucleic, read_fasta
from grxmpi.sweep.load import parse_sweep

GENE = "ATGAAAGAACTGGATAAACATTGTTACCGTGAAGATAAATAA"


def read(folder, content, record=None):
    (folder / "p.fasta").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_fasta(folder / "p.fasta", record)


@pytest.mark.parametrize(
    ("content", "record"),
    [
        (gzip.compress(b">one\nKHGD\n", mtime=0), None),
        (">one\n-KH-\nG.D\n>two\nAKHAGAD\n", "one"),
        (">one\n   1 kh\n   3 gd   4\n", None),
        (">P1;one\nA HISTATIN\nKHGD*\n", None),
        (">a first title\x01b second title\nKHGD\n>c\nAA\n", "b"),
    ],
    ids=["gzip", "an alignment", "numbered lines", "PIR", "joined titles"],
)
def test_a_form_gives_the_plain_sequence(content, record, tmp_path):
    assert read(tmp_path, content, record) == "KHGD"


@pytest.mark.parametrize(
    ("content", "record", "message"),
    [
        (f">rna\n{GENE.replace('T', 'U')}\n", None, ":2: these are the nucleotides"),
        (">rna\naug\ngcu\n", None, ":2: these are the nucleotides"),
        (f">ambiguous\n{GENE}\nB{GENE}\n", None, ":3: these are the nucleotides"),
        (">genome\n" + f"{GENE}\n" * 300, None, "these are the nucleotides"),
        (">one\nKH-GD\n", None, "'-' is a gap"),
        (">one\nKHUGD\n", None, "'U' is not the code"),
        (">one\nKH\n>one again\nGD\n", "one", ":3: an earlier record has this name"),
    ],
    ids=["RNA", "short RNA", "DNA", "long DNA", "gap", "selenocysteine", "one name twice"],
)
def test_what_is_no_protein_is_told_so(content, record, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, record)


def test_nucleotides_are_told_from_proteins_of_few_letters():
    assert all(map(is_nucleic, [GENE, GENE.lower(), GENE + "RYN", GENE.replace("C", "G")]))
    assert not any(map(is_nucleic, ["GA" * 20, "GAGAGS" * 9, "ACGT", "DSHAKRHHGYKRKFHEKHHSHRGY"]))


@pytest.mark.parametrize(("letters", "warned"), [(GENE, True), (GENE + "RY", True), ("GAGAGS" * 9, False)])
def test_a_peptide_that_looks_like_a_gene_is_a_warning(letters, warned):
    system = f"{{polymers: [{{name: p, peptide: {letters}}}], box: 50 nm}}"
    text = f"reservoir: {{pH: 7, salt: 0.1 M}}\nsystem: {system}"
    lines = cautions(parse_sweep(text, Path("s.yaml")))
    assert any("almost only the letters" in line for line in lines) == warned
