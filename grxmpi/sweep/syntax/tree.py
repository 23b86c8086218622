"""Looks into a document and changes it, before validation. Keys match in any spelling."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar, is_null


def folded(key: str) -> str:
    return key.lower().replace("-", "_").replace(" ", "_")


def child(node: Node | None, name: str) -> Node | None:
    pairs = node.pairs if isinstance(node, Pairs) else ()
    return next((one for key, one in pairs if folded(key) == name.lower() and not is_null(one)), None)


def text_of(node: Node | None) -> str:
    return node.text if isinstance(node, Scalar) and not node.null else ""


def changed(node: Node, path: str, change: Callable[[Node], Node]) -> Node:
    """`path` is a dotted key."""
    if not path:
        return change(node)
    if not isinstance(node, Pairs):
        return node
    name, _, rest = path.lower().partition(".")
    pairs = ((key, changed(one, rest, change) if folded(key) == name else one) for key, one in node.pairs)
    return replace(node, pairs=tuple(pairs))


def without(node: Pairs, *names: str) -> Pairs:
    lower = {name.lower() for name in names}
    return replace(node, pairs=tuple(pair for pair in node.pairs if folded(pair[0]) not in lower))


def node_of(values: Mapping[str, Any], line: int) -> Pairs:
    """From JSON types."""

    def convert(value: Any) -> Node:
        if isinstance(value, Mapping):
            return node_of(value, line)
        return (
            Items(line, tuple(map(convert, value))) if isinstance(value, list) else Scalar(line, str(value))
        )

    return Pairs(line, tuple((key, convert(value)) for key, value in values.items()))
