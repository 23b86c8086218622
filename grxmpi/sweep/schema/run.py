"""The keys of `run` and `profiles`."""

from grxmpi.errors import InputError
from grxmpi.model.point import Profiles, Run
from grxmpi.sweep import limits
from grxmpi.sweep.fields.declared import declared
from grxmpi.sweep.fields.numeric import Number
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.text_fields import Text
from grxmpi.sweep.syntax.names import parse_name, parse_pair, plain
from grxmpi.sweep.syntax.problems import clip
from grxmpi.sweep.syntax.units import LENGTH


def _result_path(text: str) -> str:
    if not text.isprintable() or not text.strip("/ "):
        raise InputError(f"'{clip(text)}' is not the name of a result; write it like ionization/A")
    return plain(text).strip()


PROFILES = Section(
    {
        "rdf": ListOf(
            Text(
                parse_pair,
                "two species or states",
                help="two species or states, such as Na+ Cl-",
                more="Their [radial distribution function](models.md#profiles) is measured.",
            ),
            limits.PAIRS,
        ),
        "range": Number(
            LENGTH,
            0,
            1e6,
            positive=True,
            sweeps=False,
            default=f"{Profiles.range:g} nm",
            help="how far each g(r) and radial profile reaches",
        ),
        **declared(Profiles),
        "ionization": ListOf(
            Text(
                parse_name,
                "its name",
                help="a polymer, for its ionization by bead",
                more="The network's name stands for its strands. A body always has this profile.",
            ),
            limits.POLYMERS,
        ),
        "radial": ListOf(
            Text(
                parse_pair,
                "a polymer or body, and a species or state",
                help="a polymer or body, and a species or state, such as star Na+",
                more="It gives the [concentration about its centre](models.md#profiles).",
            ),
            limits.PAIRS,
        ),
        "form_factor": ListOf(
            Text(parse_name, "its name", help="a polymer, for its form factor"), limits.POLYMERS
        ),
    }
)

RUN = Section(
    declared(Run)
    | {
        "targets": ListOf(
            Text(
                _result_path,
                "its name, or a prefix",
                help="a result that `run.precision` holds for",
                more="For example `[ionization, radius_of_gyration/p]`. See "
                "[Targets](sweep-file.md#targets).",
            ),
            limits.TARGETS,
        )
    },
    either=("precision", "cycles"),
    default="",
)
