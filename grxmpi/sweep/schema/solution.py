"""The keys of `species` and `reservoir`."""

from grxmpi.chemistry.solution import Solution
from grxmpi.model.point import Calibration, Reservoir
from grxmpi.sweep import limits
from grxmpi.sweep.fields.declared import declared
from grxmpi.sweep.fields.numeric import ByCharge, Number, Steps
from grxmpi.sweep.fields.sections import ByName, Section
from grxmpi.sweep.fields.text_fields import Keyword
from grxmpi.sweep.salts import SOLUTE_PATTERN, parse_solute
from grxmpi.sweep.syntax.units import CONCENTRATION, LENGTH, MOLAR_MASS, NUMBER, WHOLE

SPECIES = Section(
    {
        "type": Keyword(
            ("acid", "base", "ampholyte"),
            help="which protonation state is neutral",
            more="Of an acid it is the fully protonated, and of a base the fully deprotonated; "
            "`charge` sets that of an ampholyte. "
            "Leave out `type` and `pKa` for a strong ion or a neutral bead.",
        ),
        "pKa": Steps(
            Number(NUMBER, -20, 40),
            help="one value, or the successive steps in ascending order",
            more="A base gives those of its conjugate acid.",
        ),
        "pKb": Steps(
            Number(NUMBER, -20, 40),
            help="for a base, in place of 'pKa', which is then pKw − pKb",
            more="Successive steps ascend, as the protons are gained.",
        ),
        "charge": Number(
            WHOLE,
            -limits.CHARGE,
            limits.CHARGE,
            help="valency; of an ampholyte, when fully protonated",
            more="It is 0 if left out.",
        ),
        "diameter": Number(
            LENGTH,
            0.01,
            100,
            help="its diameter, if not model.diameter",
            more="A pair has the mean of the two.",
        ),
        "stickiness": ByCharge(
            Number(NUMBER, 0, 20),
            help="λ of the attraction: one value, or one for each charge, like {0: 1, -1: 0}",
            more="A pair has the mean of the two if both have one. See [Attraction](polymers.md#attraction).",
        ),
        "mass": Number(
            MOLAR_MASS, 0, 1e9, positive=True, help="its molar mass, for system.concentration in mg/mL"
        ),
    },
    either=("pKa", "pKb"),
    instead={"valency": "charge", "valence": "charge"},
)

_CALIBRATION = Section(
    declared(Calibration)
    | {
        "activities": ByName(
            Number(
                NUMBER,
                0,
                100,
                help="the activity, summed over states, with 1 M as the standard state",
                more="Give that of `Na+`, `Cl-` and each solute.",
            ),
            limits.SOLUTES + 2,
            required=True,
            help="those of Na+, Cl- and each solute",
        ),
    },
    selector="method",
    only_for={
        "tolerance": ("auto", "widom"),
        "loops": ("mu-tuning", "mu-tuning-exact"),
        "alpha": ("mu-tuning", "mu-tuning-exact"),
        "activities": ("given",),
    },
    default="",
)

RESERVOIR = Section(
    {
        "pH": Number(NUMBER, -2, 16, always_axis=True, required=True, help="−log10 of the H+ activity"),
        "salt": Number(
            CONCENTRATION,
            0,
            20,
            default="0 M",
            help="NaCl: the smaller of c(Na+) and c(Cl-)",
            more="The rest of the other is titrant or counterion.",
        ),
        "ionic_strength": Number(
            CONCENTRATION,
            0,
            20,
            positive=True,
            help="in place of 'salt': NaCl is added to reach it at each pH",
            more="See [Salts and buffers](solutions.md).",
        ),
        "solutes": ByName(
            Number(
                CONCENTRATION,
                0,
                20,
                help="total concentration over all states",
                more="`X` is a species, a [molecule](sweep-file.md#molecules), a [common "
                "solute](#common-solutes) or a "
                "salt's formula. "
                "At 0 it is left out.",
            ),
            limits.SOLUTES,
            parse=parse_solute,
            pattern=SOLUTE_PATTERN,
            default="",
        ),
        "pKw": Number(NUMBER, 1, 40, default=f"{Solution.pkw:g}", help="−log10 of water's ion product"),
        "calibration": _CALIBRATION,
    }
    | declared(Reservoir),
    either=("salt", "ionic_strength"),
    instead={"concentration": "solutes", "buffer": "solutes", "nacl": "salt"},
    required=True,
    help="a mapping with at least 'pH'",
)
