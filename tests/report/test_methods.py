import re

import h5py
import pytest

from grxmpi.analysis.convergence import LEAST_TIMES
from grxmpi.report.methods.paragraph import methods as write_methods
from grxmpi.report.methods.paragraph import value
from grxmpi.report.reading.source import Source

FULL = "model.interactions=full"
GEL = ["system.polymers=null", "system.network={strand: A*4, node: A}"]
CITED = {
    "Miles": "dynamic tuning",
    "55, 3176": "diamond network",
    "Lunkad": "two-bead",
    "72nd edition": "CRC",
    "Siepmann": "configurational-bias",
}


@pytest.mark.parametrize(
    ("overrides", "patch", "said", "unsaid"),
    [
        ([], {}, ["without pair forces", "100 cycles", "A (acid, pKa 4)", "FENE"], ["Ewald", "Langevin"]),
        ([FULL, "model.accuracy=1e-4"], {}, ["polynomial", "0.0001", "Bennett", "Langevin"], ["ideal"]),
        ([FULL, "run.sampler=mc", "model.bond=harmonic"], {}, ["pivot", "harmonic"], ["Langevin", "FENE"]),
        (
            ["run.precision=2%", "run.replicas=3"],
            {},
            ["0.02 for", "2% for", f"{LEAST_TIMES} auto", "3 Markov chains"],
            [],
        ),
        (["system=null", "reservoir.calibration=mu-tuning"], {}, ["dynamic tuning"], ["Bonds", "A (acid"]),
        ([FULL, "reservoir.calibration=davies", "reservoir.salt=0"], {}, ["Davies", "no added salt"], []),
        ([FULL], {"reservoir": {"calibration": {"method": "widom"}}}, ["ionic strength"], ["Bennett"]),
        ([FULL], {"reservoir": {"calibration": {"method": "mu-tuning-exact"}}}, ["monoprotic"], []),
        ([FULL], {"model": {"electrostatics": "debye-huckel"}}, ["implicit salt"], ["Ewald"]),
        ([FULL], {"system": {"ensemble": "constant-pH"}}, ["constant-pH"], ["grand-reaction", "exchanged"]),
        (
            [FULL, *GEL, "system.box=equilibrium"],
            {},
            ["diamond network [3]", "16 strands of 4 beads", "measured beforehand", "Langevin", "FENE"],
            ["pivot", "edge of equilibrium"],
        ),
        (
            [*GEL, "system.box=4 nm", "run.sampler=mc"],
            {},
            ["edge of 4 nm", "displacements"],
            ["volume", "pivot"],
        ),
        (
            ["species={K: {pKa: 10}}", "system.polymers.0.peptide=KDE"],
            {},
            ["two-bead model", "0.329 nm to D", "K (base, pKa 10,", "For D and E we took the pKa of the CRC"],
            ["FENE", "configurational-bias"],
        ),
        (
            ["system=null", "molecules.M={sequence: A*3}", "reservoir.solutes.M=1 mM"],
            {},
            ["M (sequence A*3) at a total of", "configurational-bias", "Bonds were FENE"],
            ["two-bead", "CRC"],
        ),
    ],
)
def test_the_paragraph_follows_the_settings(pending, overrides, patch, said, unsaid):
    with h5py.File(pending("reservoir.pH=5", *overrides, **patch)) as file:
        methods = write_methods(Source(file))
    assert [words for words in said if words not in methods.paragraph] == []
    assert [words for words in unsaid if words in methods.paragraph] == []
    cited = list(dict.fromkeys(map(int, re.findall(r"\[(\d)\]", methods.paragraph))))
    assert cited == list(range(1, len(methods.references) + 1))
    for work, words in CITED.items():
        assert any(work in one for one in methods.references) == (words in methods.paragraph)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("1.5 sigma", "1.5 σ"),
        ({"values": [4, 4.5, 5]}, "4, 4.5 or 5"),
        (list(range(100)), "0, …, 99 (100 values)"),
        ({"from": 1, "to": 13, "step": 0.5}, "1 to 13 (in steps of 0.5)"),
        ({"from": "1 nm", "to": "9 nm", "count": 4, "log": True}, "1 nm to 9 nm (4 log-spaced values)"),
    ],
)
def test_an_axis_in_words(setting, words):
    assert value(setting) == words
