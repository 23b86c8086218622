"""`--set key=value`, applied to the tree before validation."""

import re
from dataclasses import replace

from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.fields.edges import EDGES, Edges
from grxmpi.sweep.fields.numeric import Steps
from grxmpi.sweep.fields.sections import ByName, ListOf, Section
from grxmpi.sweep.fields.setting import Field
from grxmpi.sweep.schema import SWEEP
from grxmpi.sweep.syntax import names
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar, is_null, read_document
from grxmpi.sweep.syntax.problems import OVERRIDE, Place, Problems, clip

_ABSENT = Scalar(OVERRIDE, "", null=True)


def apply_override(root: Node, override: str, problems: Problems) -> Node:
    """Returns a new tree with the override applied: the old one may share its parts through aliases."""
    key, equals, text = (part.strip() for part in override.partition("="))
    path = re.sub(r"\[([0-9]+)\]", r".\1", key).split(".")
    place = Place(OVERRIDE, clip(key))
    if not (equals and text and all(path)) or len(path) > limits.NESTING:
        problems.add(place, "expected key=value; write it like reservoir.salt=10mM")
        return root
    value = read_document(text, problems, place.key)
    try:
        return _set(root, SWEEP, path, value)
    except InputError as error:
        problems.add(place, str(error))
        return root


def _set(node: Node, spec: Field | None, path: list[str], value: Node) -> Node:
    if not path:
        return value
    if isinstance(spec, Section) or (isinstance(spec, Edges) and path[0].lower() in EDGES):
        node = spec.spelled_out(node)
    if isinstance(spec, ListOf | Steps) and path[0].isdigit() and not isinstance(node, Items):
        node = Items(node.line, () if is_null(node) else (node,))
    if isinstance(node, Items):
        return _set_item(node, spec.entry if isinstance(spec, ListOf) else None, path, value)
    if is_null(node):
        node = Pairs(node.line, ())
    if not isinstance(node, Pairs):
        raise InputError(f"the value above '{clip(path[0])}' has no parts; set it as a whole")
    return _set_pair(node, spec, path, value)


def _set_item(node: Items, entry: Field | None, path: list[str], value: Node) -> Items:
    items = [*node.items, _ABSENT]  # one past the end adds an entry
    if not re.fullmatch("[0-9]{1,6}", path[0]) or (index := int(path[0])) >= len(items):
        raise InputError(
            f"'{clip(path[0])}' is not a position in a list of {len(node.items)}; "
            "count from 0, or set the whole list"
        )
    items[index] = _set(items[index], entry, path[1:], value)
    return replace(node, items=tuple(item for item in items if item is not _ABSENT))


def _set_pair(node: Pairs, spec: Field | None, path: list[str], value: Node) -> Pairs:
    def canonical(name: str) -> str:
        if isinstance(spec, Section):
            return spec.canonical(name)
        return names.plain(name) if isinstance(spec, ByName) else name.lower()

    name = canonical(path[0])
    inner, displaced = None, set[str]()
    if isinstance(spec, Section):
        inner, displaced = spec.fields.get(name), set() if is_null(value) else spec.displaced(name)
    elif isinstance(spec, ByName):
        inner = spec.entry

    pairs = list(node.pairs)
    for index, (key, child) in enumerate(pairs):
        if canonical(key) == name:
            pairs[index] = key, _set(child, inner, path[1:], value)
            break
    else:
        pairs.append((name, _set(_ABSENT, inner, path[1:], value)))
    kept = tuple(
        (key, child) for key, child in pairs if canonical(key) not in displaced or child.line == OVERRIDE
    )
    return replace(node, pairs=kept)
