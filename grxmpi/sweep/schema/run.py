"""The keys of `run`."""

from grxmpi.errors import InputError
from grxmpi.model.point import Run
from grxmpi.sweep import limits
from grxmpi.sweep.fields.declared import declared
from grxmpi.sweep.fields.sections import ListOf, Section
from grxmpi.sweep.fields.text_fields import Text
from grxmpi.sweep.syntax.names import plain
from grxmpi.sweep.syntax.problems import clip


def _result_path(text: str) -> str:
    if not text.isprintable() or not text.strip("/ "):
        raise InputError(f"'{clip(text)}' is not the name of a result; write it like ionization/A")
    return plain(text).strip()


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
