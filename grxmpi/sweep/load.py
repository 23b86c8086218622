"""Reads a sweep file. Whatever is wrong with it comes as one InputError, a line for each problem."""

import functools
import itertools
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from grxmpi.errors import InputError
from grxmpi.model.labels import short_texts
from grxmpi.model.point import Sweep
from grxmpi.sweep import limits, text_axes
from grxmpi.sweep.checks.bodies import check_places
from grxmpi.sweep.checks.geometry import check_geometry, check_trajectory
from grxmpi.sweep.checks.grafts import check_anchors
from grxmpi.sweep.checks.interactions import check_pairs
from grxmpi.sweep.checks.methods import check_calibrations, check_strength
from grxmpi.sweep.checks.profiles import check_profiles
from grxmpi.sweep.checks.rules import check_rules
from grxmpi.sweep.checks.walls import check_gaps
from grxmpi.sweep.fields.setting import Reading, Setting
from grxmpi.sweep.named_files import NamedFiles, Settings
from grxmpi.sweep.overrides import apply_override
from grxmpi.sweep.polymers import PolymerSpecs, polymer_specs
from grxmpi.sweep.presets import with_preset
from grxmpi.sweep.residues import define_residues, plain_proteins
from grxmpi.sweep.resolve import resolve_points, resolve_run
from grxmpi.sweep.salts import check_salt, solutes_in_use
from grxmpi.sweep.schema import SWEEP, homes
from grxmpi.sweep.schema.solution import SPECIES
from grxmpi.sweep.solute_library import define_common_solutes
from grxmpi.sweep.syntax.document import Node, Scalar, read_document
from grxmpi.sweep.syntax.problems import Place, Problems
from grxmpi.sweep.syntax.text import read_text
from grxmpi.sweep.syntax.tree import child, text_of
from grxmpi.sweep.text_axes import TextAxis, Variant

Recall = Callable[[Path], Settings]
"""Gives the settings in the sweep's results file, or nothing. They stand in for files that have gone,
and unless the run is `fresh`, for those that an earlier release read by other rules."""


def load_sweep(
    path: Path, overrides: Sequence[str] = (), recall: Recall | None = None, fresh: bool = False
) -> Sweep:
    """Read the file at `path`, and change it by `overrides` such as `reservoir.salt=10 mM`."""
    return parse_sweep(read_text(path), path, overrides, recall=recall, fresh=fresh)


def from_settings(
    settings: Settings, path: Path, overrides: Sequence[str] = (), merged_ends: bool = False
) -> Sweep:
    """The sweep of the results file at `path`, from the settings in it.

    With `merged_ends`, peptides' end beads are those of an earlier release: see `species.merged`.
    """
    text = json.dumps(settings, ensure_ascii=False)
    return parse_sweep(
        text,
        Path(f"{path} (its settings)"),
        overrides,
        limits.SETTINGS_BYTES,
        lambda _: settings,
        merged_ends=merged_ends,
    )


def parse_sweep(
    text: str,
    path: Path,
    overrides: Sequence[str] = (),
    most: int = limits.FILE_BYTES,
    recall: Recall | None = None,
    fresh: bool = False,
    merged_ends: bool = False,
) -> Sweep:
    """As `load_sweep`, from at most `most` characters. `path` names them, and places the other files."""
    problems = Problems(str(path))
    document = read_document(text, problems, most=most)
    for override in overrides:
        document = apply_override(document, override, problems)
    name = text_of(child(document, "output")) or f"{path.stem}.h5"
    output = path.parent / os.path.expanduser(name)
    saved = functools.cache(lambda: recall(output) if recall else {})
    files = NamedFiles(path.parent, saved, problems, fresh)
    plain = plain_proteins(saved()) if child(child(document, "system"), "bodies") and not fresh else []
    document = files.spelled_out(document)
    check_salt(document, problems)
    axes = text_axes.find_axes(document, problems)
    if os.path.abspath(output) == os.path.abspath(path):
        place = Place((child(document, "output") or document).line, "output")
        problems.add(place, "the results would overwrite the sweep file; name another file")

    if axes:
        variants, given = _variants(document, axes, problems, not plain, merged_ends)
        texts = text_axes.written_values(axes, variants, problems)
        problems.raise_if_any()
        points, all_axes = text_axes.joined_points(texts, variants)
        settings = text_axes.joined_settings([one.root.written for one in variants], texts, given)
    else:
        variants = [_resolved(*_validated(document, problems, 1, not plain), problems, merged_ends)]
        points, all_axes, settings = variants[0].points, variants[0].axes, variants[0].root.written
    root = variants[0].root
    check_trajectory(root, points, problems)
    problems.raise_if_any()
    if plain and any(one.stickiness or one.parts for point in points for one in point.species):
        files.outdated += [str(path.parent / os.path.expanduser(file)) for file in plain]
    return Sweep(
        text,
        settings | {"output": name},
        points,
        all_axes,
        resolve_run(root),
        output,
        tuple(files.recalled),
        tuple(one.root.written for one in variants),
        outdated=tuple(files.outdated),
    )


def _validated(
    document: Node, problems: Problems, variants: int, sticky_proteins: bool
) -> tuple[Setting, PolymerSpecs]:
    reading = Reading(problems, variants, homes)
    root = SWEEP.read(with_preset(document), Place(document.line), reading)
    define_common_solutes(root, solutes_in_use(root), SPECIES, reading)
    specs = polymer_specs(root)
    for spec in specs:
        if spec.problem:
            problems.add(spec.place, spec.problem)
    define_residues(root, specs, SPECIES, reading, sticky_proteins)
    check_rules(root, specs, problems)
    problems.raise_if_any()
    return root, specs


def _resolved(root: Setting, specs: PolymerSpecs, problems: Problems, merged_ends: bool) -> Variant:
    points, axes = resolve_points(root, specs, merged_ends)
    check_gaps(root, points, problems)
    check_anchors(root, points, problems)
    check_geometry(root, specs, points, problems)
    check_places(root, points, problems)
    check_pairs(root, points, problems)
    check_calibrations(root, points, problems)
    check_strength(root, points, problems)
    check_profiles(root, points, problems)
    return Variant(root, points, axes)


def _shown(axis: TextAxis, value: Scalar) -> str:
    labels = short_texts(axis.place.key, (one.text for one in axis.values))
    return f"{axis.place.key} = {labels[value.text]}"


def _variants(
    document: Node, axes: Sequence[TextAxis], problems: Problems, sticky_proteins: bool, merged_ends: bool
) -> tuple[list[Variant], set[str]]:
    """Also returns the keys that some variants have no use for. One that none has a use for is a mistake."""
    combinations = list(itertools.product(*(axis.values for axis in axes)))

    def read(values: Sequence[Scalar]) -> tuple[Variant, dict[Place, str]] | str:
        """The variant and its unused keys, or what is wrong with it."""
        chosen = {axis.place.key: value for axis, value in zip(axes, values, strict=True)}
        own = Problems(problems.file, lenient=True)
        try:
            root, specs = _validated(
                text_axes.with_values(document, chosen), own, len(combinations), sticky_proteins
            )
            if removed := dict.fromkeys(place.key for place in own.unused):
                root, specs = _validated(
                    text_axes.with_values(document, chosen | removed), own, len(combinations), sticky_proteins
                )
            variant = _resolved(root, specs, own, merged_ends)
            own.raise_if_any()
        except InputError as error:
            return str(error)
        return variant, own.unused

    variants, unused = list[Variant](), []
    for values in combinations:
        if isinstance(found := read(values), str):
            if not variants and read(combinations[-1]) == found:  # the axes are not the cause
                raise InputError(found)
            where = map(_shown, axes, values)
            raise InputError(f"{found}\n{problems.file}: that is where {' and '.join(where)}")
        variants.append(found[0])
        unused.append(found[1])
    for place, message in unused[0].items():
        if all(place in own for own in unused):
            problems.add(place, message)
    problems.raise_if_any()
    return variants, {place.key for own in unused for place in own}
