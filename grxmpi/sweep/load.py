"""Reads a sweep file. Whatever is wrong with it comes as one InputError, a line for each problem."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from grxmpi.model.point import Sweep
from grxmpi.sweep import limits
from grxmpi.sweep.checks.bodies import check_places
from grxmpi.sweep.checks.geometry import check_geometry, check_trajectory
from grxmpi.sweep.checks.interactions import check_pairs
from grxmpi.sweep.checks.methods import check_calibrations
from grxmpi.sweep.checks.profiles import check_profiles
from grxmpi.sweep.checks.rules import check_rules
from grxmpi.sweep.fields.setting import Reading
from grxmpi.sweep.named_files import NamedFiles, Settings
from grxmpi.sweep.polymers import polymer_specs
from grxmpi.sweep.presets import with_preset
from grxmpi.sweep.residues import define_residues
from grxmpi.sweep.resolve import resolve_points, resolve_run
from grxmpi.sweep.schema import SPECIES, SWEEP, homes
from grxmpi.sweep.solute_library import define_common_solutes
from grxmpi.sweep.syntax.document import read_document
from grxmpi.sweep.syntax.overrides import apply_override
from grxmpi.sweep.syntax.problems import Place, Problems
from grxmpi.sweep.syntax.text import read_text
from grxmpi.sweep.syntax.tree import child, text_of

Recall = Callable[[Path], Settings]
"""Gives the settings in the sweep's results file, or nothing.

They stand in for named files that have gone.
"""


def load_sweep(path: Path, overrides: Sequence[str] = (), recall: Recall | None = None) -> Sweep:
    """Read the file at `path`, and change it by `overrides` such as `reservoir.salt=10 mM`."""
    return parse_sweep(read_text(path), path, overrides, recall=recall)


def parse_sweep(
    text: str,
    path: Path,
    overrides: Sequence[str] = (),
    most: int = limits.FILE_BYTES,
    recall: Recall | None = None,
) -> Sweep:
    """As `load_sweep`, from at most `most` characters. `path` names them, and places the other files."""
    problems = Problems(str(path))
    document = read_document(text, problems, most=most)
    for override in overrides:
        document = apply_override(document, override, problems)
    name = text_of(child(document, "output")) or f"{path.stem}.h5"
    output = path.parent / os.path.expanduser(name)
    files = NamedFiles(path.parent, lambda: recall(output) if recall else {}, problems)
    document = with_preset(files.spelled_out(document))
    reading = Reading(problems, homes=homes())
    root = SWEEP.read(document, Place(document.line), reading)
    define_common_solutes(root, SPECIES, reading)
    specs = polymer_specs(root)
    for spec in specs:
        if spec.problem:
            problems.add(spec.place, spec.problem)
    define_residues(root, specs, SPECIES, reading)
    check_rules(root, specs, problems)

    if os.path.abspath(output) == os.path.abspath(path):
        problems.add(
            root.get("output").place, "the results would overwrite the sweep file; name another file"
        )
    problems.raise_if_any()

    points, axes = resolve_points(root, specs)
    check_geometry(root, specs, points, problems)
    check_places(root, points, problems)
    check_pairs(root, points, problems)
    check_trajectory(root, points, problems)
    check_calibrations(root, points, problems)
    check_profiles(root, points, problems)
    problems.raise_if_any()
    return Sweep(
        text, root.written | {"output": name}, points, axes, resolve_run(root), output, tuple(files.recalled)
    )
