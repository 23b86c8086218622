"""YAML as a tree of text with line numbers.

The tree is built from the parser's events, so YAML never guesses a type (`NO`, `010`, `12:00:00`) and
the limits apply before anything large exists.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from grxmpi.sweep import limits
from grxmpi.sweep.syntax.problems import OVERRIDE, Place, Problems, clip
from grxmpi.sweep.syntax.text import tidy


@dataclass(frozen=True)
class Scalar:
    line: int
    text: str
    null: bool = False
    """Whether the value was left empty, or written as `null` or `~`."""


@dataclass(frozen=True)
class Items:
    line: int
    items: "tuple[Node, ...]"


@dataclass(frozen=True)
class Pairs:
    line: int
    pairs: "tuple[tuple[str, Node], ...]"
    """The keys and their values. Repeated keys are kept. Each value has the line of its key."""


Node = Scalar | Items | Pairs


def is_null(node: Node) -> bool:
    return isinstance(node, Scalar) and node.null


def read_document(
    text: str, problems: Problems, override: str | None = None, most: int = limits.FILE_BYTES
) -> Node:
    """Parse a file or, if `override` names a key, the value that `--set` gives it."""
    if override is not None:
        text = " ".join(text.split())
    builder = _Builder(tidy(text, problems, 1 if override is None else OVERRIDE, most), problems, override)
    return builder.document()


class _Builder:
    def __init__(self, text: str, problems: Problems, override: str | None) -> None:
        self._events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self._problems = problems
        self._override = override
        self._line = 1 if override is None else OVERRIDE
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._nodes = 0
        self._aliases = 0

    def document(self) -> Node:
        root: Node = Scalar(self._line, "", null=True)
        while not isinstance(event := self._next(), events.StreamEndEvent):
            if isinstance(event, events.NodeEvent):
                node = self._node(event, self._override or "", 0)
                if is_null(root):
                    root = node
                elif not is_null(node):
                    raise self._refuse(
                        "a second document starts here; keep one sweep in each file", node.line
                    )
        return root

    def _refuse(self, message: str, line: int | None = None) -> Exception:
        return self._problems.fatal(
            Place(self._line if line is None else line, self._override or ""), message
        )

    def _next(self) -> Any:
        try:
            event = next(self._events)
        except MarkedYAMLError as error:
            cause = " ".join(filter(None, (error.context, error.problem)))[:200]
            if self._override is None and error.problem_mark:
                self._line = error.problem_mark.line + 1
                if error.context_mark and error.context_mark.line + 1 != self._line:
                    cause += f" (begun on line {error.context_mark.line + 1})"
            raise self._refuse(
                f"not valid YAML: {cause}; check the indentation, the brackets and the space after each colon"
            ) from None
        except (YAMLError, AssertionError, ValueError, OverflowError):  # a bad directive or escape
            raise self._refuse("not valid YAML; check for a stray '%' or backslash from here on") from None
        if self._override is None:
            self._line = event.start_mark.line + 1
        return event

    def _count(self, nodes: int) -> None:
        self._nodes += nodes
        if self._nodes > limits.NODES:
            raise self._refuse(
                f"more than {limits.NODES:,} keys and values, counting aliases; write long lists as ranges"
            )

    def _node(self, event: Any, key: str, depth: int) -> Node:
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor)
        if depth > limits.NESTING:
            raise self._refuse(f"nested more than {limits.NESTING} deep; check the brackets")
        if event.tag is not None:
            raise self._refuse("YAML tags are not supported; remove the word that starts with '!'")
        before = self._nodes
        self._count(1)
        node: Node
        if isinstance(event, events.ScalarEvent):
            null = not event.style and event.value.lower() in ("", "~", "null")
            node = Scalar(self._line, event.value.strip(), null)
        elif isinstance(event, events.SequenceStartEvent):
            node = self._items(key, depth + 1)
        else:
            node = self._pairs(key, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node, self._nodes - before
        return node

    def _alias(self, anchor: str) -> Node:
        self._aliases += 1
        if self._aliases > limits.ALIASES:
            raise self._refuse(f"more than {limits.ALIASES} aliases; write the values out")
        if anchor not in self._anchors:
            raise self._refuse(
                f"'*{clip(anchor)}' is a YAML alias, but no finished '&{clip(anchor)}' comes before it; "
                "define it, or remove the '*'"
            )
        node, size = self._anchors[anchor]
        self._count(size)
        return replace(node, line=self._line)

    def _items(self, key: str, depth: int) -> Items:
        line, items, starts = self._line, list[Node](), []
        while not isinstance(event := self._next(), events.SequenceEndEvent):
            starts.append(event)
            items.append(self._node(event, f"{key}.{len(items)}", depth))
        # [1,3] is two values, but [0,1 M] and [4,5, 6,5] may hold decimal commas.
        neighbours = list(pairwise(starts))
        spaced = any(b.start_mark.index - a.end_mark.index > 1 for a, b in neighbours)
        for a, b in neighbours:
            if _split_number(a, b) and (spaced or not b.value.isdigit()):
                self._decimal_comma(Place(line, key), a, b)
                break
        return Items(line, tuple(items))

    def _pairs(self, key: str, depth: int) -> Pairs:
        line, pairs, previous, merged = self._line, list[tuple[str, Node]](), None, list[Pairs]()
        while not isinstance(event := self._next(), events.MappingEndEvent):
            name = self._node(event, key, depth)
            if not isinstance(name, Scalar):
                raise self._refuse("a key must be a word, not a list or mapping; check the brackets")
            start = self._next()
            value = self._node(start, Place(line, key).child(clip(name.text)).key, depth)
            if name.text == "<<" and not event.style:
                for source in value.items if isinstance(value, Items) else (value,):
                    if not isinstance(source, Pairs):
                        raise self._refuse("'<<' merges mappings; write it like <<: *anchor", name.line)
                    merged.append(source)
            elif is_null(value) and _split_number(previous, event):
                self._decimal_comma(Place(name.line, key).child(clip(pairs[-1][0])), previous, event)
                whole = Scalar(name.line, f"{getattr(previous, 'value', '')}.{name.text}")
                pairs[-1] = pairs[-1][0], whole  # so that its halves raise no errors of their own
            else:
                pairs.append((name.text, replace(value, line=name.line)))
            previous = start
        for source in merged:  # the mapping's own keys go first, and then the earlier sources
            taken = {_merged_as(name) for name, _ in pairs}
            pairs += [pair for pair in source.pairs if _merged_as(pair[0]) not in taken]
        return Pairs(line, tuple(pairs))

    def _decimal_comma(self, place: Place, a: Any, b: Any) -> None:
        left, right = clip(a.value), clip(b.value)
        self._problems.add(
            place,
            f"the comma in '{left},{right}' is ambiguous; write '{left}.{right}' for one number, "
            "or put a space after a comma that separates",
        )


def _merged_as(key: str) -> str:
    """Keys ignore letter case, and names do not. Names that differ only so are short, such as CA and Ca."""
    return key.lower() if len(key) > 2 or key.lower() == "ph" else key


def _split_number(a: Any, b: Any) -> bool:
    """Whether two scalars could be the halves of a number with a decimal comma."""
    return bool(
        isinstance(a, events.ScalarEvent)
        and isinstance(b, events.ScalarEvent)
        and b.start_mark.index - a.end_mark.index == 1
        and not (a.style or b.style)
        and re.fullmatch(r"[-+−–]?[0-9]+", a.value)
        and re.match(r"[0-9]+(?![0-9.])", b.value)
    )
