"""Text and words as axes, such as `sequence: [A*20, A*50]`.

Such a value can change which keys apply, and what their defaults are. So each combination of them is read as
a sweep of its own, a *variant*, and the variants' points and settings are then put together.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from grxmpi.model.point import Axis, Point
from grxmpi.sweep import limits
from grxmpi.sweep.fields.sections import ByName, ListOf, Section
from grxmpi.sweep.fields.setting import Field, Setting
from grxmpi.sweep.fields.text_fields import Textual
from grxmpi.sweep.schema import SWEEP
from grxmpi.sweep.syntax import names
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar
from grxmpi.sweep.syntax.problems import Place, Problems, clip
from grxmpi.sweep.syntax.tree import child


class TextAxis(NamedTuple):
    place: Place
    values: tuple[Scalar, ...]


class Variant(NamedTuple):
    root: Setting
    points: tuple[Point, ...]
    axes: tuple[Axis, ...]
    """The numeric ones."""


def _members(node: Node, spec: Field) -> Iterator[tuple[str, Node, Field]]:
    """Each entry of a list or mapping that the schema knows, by its part of a dotted key."""
    if isinstance(spec, ListOf) and isinstance(node, Items):
        yield from ((str(i), one, spec.entry) for i, one in enumerate(node.items))
    for key, one in node.pairs if isinstance(node, Pairs) else ():
        if isinstance(spec, ByName):
            yield names.plain(key), one, spec.entry
        elif isinstance(spec, Section) and spec.canonical(key) in spec.fields:
            yield spec.canonical(key), one, spec.fields[spec.canonical(key)]


def _spelled_out(node: Node, spec: Field) -> Node:
    """`bond: [fene, harmonic]` is short for `bond: {type: [fene, harmonic]}`."""
    if isinstance(spec, Section) and spec.selector and isinstance(node, Items):
        return Pairs(node.line, ((spec.selector, node),))
    return node


def find_axes(document: Node, problems: Problems) -> list[TextAxis]:
    def walk(node: Node, spec: Field, place: Place) -> Iterator[TextAxis]:
        node = _spelled_out(node, spec)
        listed = child(node, "values") if isinstance(node, Pairs) and len(node.pairs) == 1 else node
        if isinstance(spec, Textual) and spec.sweeps and isinstance(listed, Items):
            values = tuple(one for one in listed.items if isinstance(one, Scalar) and not one.null)
            if not values or len(values) < len(listed.items):
                problems.add(place, "an axis needs a list of single values; write it like [a, b]")
            yield TextAxis(place, values)
        for name, one, inner in _members(node, spec):
            yield from walk(one, inner, place.child(name, one.line))

    axes = list(walk(document, SWEEP, Place(document.line)))
    if (count := math.prod(len(axis.values) for axis in axes)) > limits.VARIANTS:
        problems.add(
            axes[-1].place,
            f"with this the axes of text have {count:,} combinations, and the limit is {limits.VARIANTS}; "
            "take fewer",
        )
    if axes:
        problems.raise_if_any()
    return axes


def with_values(document: Node, values: Mapping[str, Scalar | None]) -> Node:
    """The document with these values at these dotted keys. None takes a key out."""

    def rebuilt(node: Node, spec: Field, key: str) -> Node:
        node = _spelled_out(node, spec)
        new: dict[str, Node] = {}
        for name, one, inner in _members(node, spec):
            if (own := f"{key}{name}") in values:
                new[name] = replace(values[own] or Scalar(0, "null", True), line=one.line)
            elif any(other.startswith(f"{own}.") for other in values):
                new[name] = rebuilt(one, inner, f"{own}.")
        if isinstance(node, Items):
            return replace(node, items=tuple(new.get(str(i), one) for i, one in enumerate(node.items)))
        if not isinstance(node, Pairs):
            return node
        canonical = spec.canonical if isinstance(spec, Section) else names.plain
        return replace(node, pairs=tuple((name, new.get(canonical(name), one)) for name, one in node.pairs))

    return rebuilt(document, SWEEP, "") if values else document


def _setting(root: Setting, key: str) -> Setting:
    return root.get(*key.split("."))


def _keys(setting: Setting, text: Collection[str]) -> Iterator[str]:
    if setting.axis_units or setting.place.key in text:
        yield setting.place.key
    for member in setting.members.values():
        yield from _keys(member, text)


def written_values(
    axes: Sequence[TextAxis], variants: Sequence[Variant], problems: Problems
) -> dict[str, list[Any]]:
    """Each text axis's values as the settings spell them.

    `variants` are in the order of the axes' product.
    """
    found = {}
    for i, axis in enumerate(axes):
        stride, key = math.prod(len(later.values) for later in axes[i + 1 :]), axis.place.key
        settings: dict[int, Setting] = {}
        for number, variant in enumerate(variants):  # a key may apply to only some values of another axis
            if _setting(variant.root, key).written is not None:
                settings.setdefault(number // stride % len(axis.values), _setting(variant.root, key))
        values = [settings[index].value for index in range(len(axis.values))]
        found[key] = [settings[index].written for index in range(len(axis.values))]
        for index in (index for index, value in enumerate(values) if value in values[:index]):
            problems.add(
                axis.place, f"{clip(axis.values[index].text)} is on this axis twice; give each value once"
            )
    return found


def joined_points(
    texts: Mapping[str, list[Any]], variants: Sequence[Variant]
) -> tuple[tuple[Point, ...], tuple[Axis, ...]]:
    """The product of all axes, in the file's order. A variant without an axis has one point all along it."""
    orders = sorted((list(_keys(variant.root, texts)) for variant in variants), key=len, reverse=True)
    keys = list(dict.fromkeys(itertools.chain(*orders)))
    lengths = {key: len(values) for key, values in texts.items()}
    numeric: dict[str, tuple[Variant, Axis]] = {}
    for variant in variants:
        lengths |= {axis.place.key: len(axis.value) for axis in variant.root.axes()}
        numeric |= {axis.key: (variant, axis) for axis in variant.axes}

    def flat(own: Sequence[str], position: Mapping[str, int]) -> int:
        index = 0
        for key in own:
            index = index * lengths[key] + position[key]
        return index

    points, columns = [], {key: list[Any]() for key in keys}
    for indices in itertools.product(*(range(lengths[key]) for key in keys)):
        position = dict(zip(keys, indices, strict=True))
        variant = variants[flat(list(texts), position)]
        points.append(variant.points[flat([axis.key for axis in variant.axes], position)])
        for key in keys:
            if key in texts:
                value = texts[key][position[key]]
                columns[key].append(str(value).lower() if isinstance(value, bool) else value)
            else:
                owner, axis = numeric[key]
                columns[key].append(axis.values[flat([one.key for one in owner.axes], position)])
    return tuple(points), tuple(
        Axis(key, "" if key in texts else numeric[key][1].units, tuple(values))
        for key, values in columns.items()
    )


def joined_settings(
    written: Sequence[Any], texts: Mapping[str, list[Any]], given: Collection[str], key: str = ""
) -> Any:
    """Settings that give every variant again. A default that differs among them is left to be filled in anew.

    `written` has each variant's. `given` are the keys of the file that only some variants have.
    """
    if key in texts:
        return texts[key]
    if all(isinstance(one, list) and len(one) == len(written[0]) for one in written):
        items = [
            joined_settings(own, texts, given, f"{key}.{i}")
            for i, own in enumerate(zip(*written, strict=True))
        ]
        return None if None in items else items
    if not all(isinstance(one, dict) for one in written):
        return written[0] if all(one == written[0] for one in written) else None
    joined = {}
    for name in dict.fromkeys(itertools.chain(*written)):
        own, inner = [one[name] for one in written if name in one], f"{key}.{name}".lstrip(".")
        if len(own) == len(written) or inner in given or key == "species":
            joined[name] = joined_settings(own, texts, given, inner)
    return {name: value for name, value in joined.items() if value is not None}
