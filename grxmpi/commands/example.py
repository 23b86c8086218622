"""example [NAME]: list the bundled sweeps, or print one"""

import itertools
from collections.abc import Sequence
from pathlib import Path

from grxmpi.arguments import Parser
from grxmpi.errors import FINISHED, InputError

PACKAGE = Path(__file__).parents[1]


def _folder() -> Path:
    """setup.py copies jobs/ into the package. A checkout has only the originals."""
    return PACKAGE / "examples" if (PACKAGE / "examples").is_dir() else PACKAGE.parent / "jobs"


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_folder().glob("*.yaml"), key=lambda path: path.stem)}


def _summary(path: Path) -> str:
    """The first sentence of the opening comment."""
    lines = path.read_text(encoding="utf-8").splitlines()
    comment = " ".join(line.lstrip("# ") for line in itertools.takewhile(lambda s: s[:1] == "#", lines))
    sentence = comment.replace("et al. ", "et al ").partition(". ")[0].rstrip(".")
    return "".join(sentence.partition("et al.")[:2])  # the stops in a journal's name end no sentence


def main(arguments: Sequence[str]) -> int:
    parser = Parser(prog="grxmpi example", description="Lists the bundled sweeps, or prints one.")
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="the sweep to print, or a structure file that one names"
    )
    name, sweeps = parser.parse_args(arguments).name, bundled()
    structures = {path.name: path for path in _folder().glob("*.pdb")}
    if name is None:
        for stem, path in sweeps.items():
            print(f"{stem:{max(map(len, sweeps))}}  {_summary(path)}")
        print("\nSave one with `grxmpi example NAME > NAME.yaml`.")
        return FINISHED
    found = {stem.lower(): path for stem, path in (sweeps | structures).items()}.get(
        name.lower().removesuffix(".yaml")
    )
    if not found:
        from grxmpi.sweep.syntax.problems import suggest

        raise InputError(f"there is no example '{name}'; {suggest(name, sweeps)}")
    print(found.read_text(encoding="utf-8"), end="")
    return FINISHED
