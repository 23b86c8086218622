"""Published parameters of amino acids. docs/keys.md has the table of pKa sets."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

CODES = "ACDEFGHIKLMNPQRSTVWY"
N_TERMINUS, C_TERMINUS = "N-term", "C-term"
TYPES = dict.fromkeys(("D", "E", "C", "Y", C_TERMINUS), "acid") | dict.fromkeys(
    ("H", "K", "R", N_TERMINUS), "base"
)
FIXED_CHARGES = {"D": -1, "E": -1, C_TERMINUS: -1, "K": 1, "R": 1, N_TERMINUS: 1}
"""The charges under `pKa_set: none`."""
NAMES = {
    "ALA": "A", "CYS": "C", "ASP": "D", "GLU": "E", "PHE": "F", "GLY": "G", "HIS": "H", "ILE": "I",
    "LYS": "K", "LEU": "L", "MET": "M", "ASN": "N", "PRO": "P", "GLN": "Q", "ARG": "R", "SER": "S",
    "THR": "T", "VAL": "V", "TRP": "W", "TYR": "Y",
}  # fmt: skip
"""The code of each residue, by its name in a structure file."""
ALIASES = {
    alias: name
    for name, aliases in {
        "HIS": "HID HIE HIP HSD HSE HSP HISA HISB HISD HISE HISH HIS1",
        "CYS": "CYX CSS CYM CYS2 CYSH",
        "ASP": "ASH AS4 ASPP ASPH AS0",
        "GLU": "GLH GL4 GLUP GLUH GL0",
        "LYS": "LYN LSN LYP LYSN LYSH LY0",
        "ARG": "ARN AR0",
        "TYR": "TYM",
        "MET": "MSE",
    }.items()
    for alias in aliases.split()
} | {
    "DAL": "ALA", "DCY": "CYS", "DAS": "ASP", "DGL": "GLU", "DPN": "PHE", "DHI": "HIS", "DIL": "ILE",
    "DLY": "LYS", "DLE": "LEU", "MED": "MET", "DSG": "ASN", "DPR": "PRO", "DGN": "GLN", "DAR": "ARG",
    "DSN": "SER", "DTH": "THR", "DVA": "VAL", "DTR": "TRP", "DTY": "TYR",
}  # fmt: skip
"""The names that force fields give to protonation states; selenomethionine; and the D amino acids."""
MASSES = {
    "A": 71.079, "C": 103.143, "D": 115.089, "E": 129.116, "F": 147.177, "G": 57.052, "H": 137.141,
    "I": 113.159, "K": 128.174, "L": 113.159, "M": 131.197, "N": 114.104, "P": 97.117, "Q": 128.131,
    "R": 156.188, "S": 87.078, "T": 101.105, "V": 99.133, "W": 186.213, "Y": 163.176, "X": 110.0,
}  # fmt: skip
"""The mass of each neutral residue within a chain, in g/mol. X is an unknown one. The ends add a water."""
WATER_MASS = 18.015
METALS = {
    "MG": ("Mg2+", 24.305), "CA": ("Ca2+", 40.078), "CAL": ("Ca2+", 40.078), "MN": ("Mn2+", 54.938),
    "FE2": ("Fe2+", 55.845), "FE": ("Fe3+", 55.845), "CO": ("Co2+", 58.933), "NI": ("Ni2+", 58.693),
    "CU1": ("Cu+", 63.546), "CU": ("Cu2+", 63.546), "ZN": ("Zn2+", 65.38), "ZN2": ("Zn2+", 65.38),
    "CD": ("Cd2+", 112.41),
}  # fmt: skip
"""The species and the mass of each metal ion that a protein keeps, by its name in a structure file."""
HELD = {"C": "Cys-", "Y": "Tyr-"}
"""The species of the acids that hold a metal, which has taken their proton's place."""
BOUND_CHARGES = dict.fromkeys(HELD.values(), -1) | {
    name: int(name[-2]) if name[-2].isdigit() else 1 for name, _ in METALS.values()
}
"""The fixed charges of bound metal ions, and of the groups that hold them."""


def groups_of(bead: str) -> tuple[str, ...]:
    """The species that make up a peptide's bead. An end of the one-bead model, such as M-N-term, has two."""
    found = re.fullmatch(f"([{CODES}])(?:-({N_TERMINUS}))?(?:-({C_TERMINUS}))?", bead)
    return tuple(filter(None, found.groups())) if found else (bead,)


class PkaSet(NamedTuple):
    source: str
    values: Mapping[str, float]


def _set(source: str, *values: float | None) -> PkaSet:
    return PkaSet(source, {group: pka for group, pka in zip(TYPES, values, strict=True) if pka is not None})


DEFAULT_SET = "CRC1991"
"""It also fills the gaps of the others."""
PKA_SETS = {  # D, E, C, Y, the C terminus, H, K, R and the N terminus, as pyMBE lists them
    "CRC1991": _set(
        "Handbook of Chemistry and Physics, 72nd edition (CRC Press, Boca Raton, 1991).",
        3.65, 4.25, 8.18, 10.07, 3.6, 6.0, 10.54, 12.48, 8.0,
    ),
    "Dobrev2020": _set(
        "Dobrev et al., J. Chem. Theory Comput. (2020), doi:10.1021/acs.jctc.9b01232.",
        None, 4.08, None, None, 3.8, 6.54, None, None, 7.5,
    ),
    "Hass2015": _set(
        "Hass and Mulder, Annu. Rev. Biophys. (2015), doi:10.1146/annurev-biophys-083012-130351.",
        4.0, 4.4, 8.3, 9.6, 3.6, 6.8, 10.4, 13.5, 8.0,
    ),
    "Nozaki1967": _set(
        "Nozaki and Tanford, Methods Enzymol. (1967), doi:10.1016/S0076-6879(67)11088-4.",
        4.0, 4.4, 9.5, 9.6, 3.8, 6.3, 10.4, 12.0, 7.5,
    ),
    "Platzer2014": _set(
        "Platzer et al., J. Biomol. NMR (2014), doi:10.1007/s10858-014-9862-y.",
        3.86, 4.34, 8.49, 9.76, 3.55, 6.45, 10.34, 13.9, 8.23,
    ),
    "Thurlkill2006": _set(
        "Thurlkill et al., Protein Sci. (2006), doi:10.1110/ps.051840806.",
        3.67, 4.25, 8.55, 9.84, 3.67, 6.54, 10.4, None, 8.0,
    ),
}  # fmt: skip


class Preset(NamedTuple):
    """A published model of proteins. Its values are as a user would write them."""

    title: str
    source: str
    model: Mapping[str, Any]
    """The keys of `model`."""
    implicit: Mapping[str, str]
    """Those that it has only with implicit salt."""
    peptides: Mapping[str, str]
    """The keys of each peptide's entry."""
    residues: Mapping[str, tuple[float, float]]
    """Each residue's diameter in nm, and its stickiness."""


PRESETS = {
    "calvados2": Preset(
        "CALVADOS 2",
        "G. Tesei and K. Lindorff-Larsen, Open Res. Europe 2, 94 (2022).",
        {
            "electrostatics": "debye-huckel", "permittivity": "water", "epsilon": "0.8368 kJ/mol",
            "cutoff": "2 nm", "exclude_bonded": "true",
            "bond": {"type": "harmonic", "k": "8033 kJ/mol/nm^2", "r0": "0.38 nm"},
        },
        {"screening_cutoff": "4 nm"},
        {"residues": "one-bead", "ends": "charged"},
        {
            "A": (0.504, 0.274329796904), "C": (0.548, 0.561543509914), "D": (0.558, 0.041604048061),
            "E": (0.592, 0.000693546096), "F": (0.636, 0.867235898206), "G": (0.45, 0.705884373367),
            "H": (0.608, 0.466366729056), "I": (0.618, 0.542362361067), "K": (0.636, 0.179021173899),
            "L": (0.618, 0.644000500778), "M": (0.618, 0.530848113434), "N": (0.568, 0.425585900979),
            "P": (0.556, 0.359312657636), "Q": (0.602, 0.393431855106), "R": (0.656, 0.730762476752),
            "S": (0.518, 0.462541681161), "T": (0.562, 0.371316297627), "V": (0.586, 0.208376960817),
            "W": (0.678, 0.989376474037), "Y": (0.646, 0.977461144934),
        },
    )
}  # fmt: skip
