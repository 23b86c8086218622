"""The field for a box's size."""

import re
from dataclasses import dataclass, replace
from typing import Any

from grxmpi.sweep.fields.numeric import AXIS_WORDS, Number
from grxmpi.sweep.fields.sections import Section
from grxmpi.sweep.fields.setting import Field, Reading, Setting
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar, is_null
from grxmpi.sweep.syntax.problems import Place

EDGES = ("x", "y", "z")
_EXAMPLE = "{x: 10 nm, y: 10 nm, z: 60 nm}"


@dataclass(frozen=True)
class Edges(Field):
    """The edge of a cube, or a mapping of three edges. Each may be an axis."""

    cube: Number

    @property
    def _three(self) -> Section:
        return Section(dict.fromkeys(EDGES, replace(self.cube, word=None)))

    def read(self, node: Node, place: Place, reading: Reading) -> Setting:
        if mistake := self._mistake(node):
            reading.problems.add(place, mistake)
            return Setting(place)
        return (self._three if _names_edges(node) else self.cube).read(node, place, reading)

    def spelled_out(self, node: Node) -> Pairs:
        """The mapping in which `--set` changes one edge. Only a single length stands for all three."""
        if isinstance(node, Scalar) and not node.null and node.text.lower() != self.cube.word:
            return Pairs(node.line, tuple((name, node) for name in EDGES))
        return node if isinstance(node, Pairs) and _names_edges(node) else Pairs(node.line, ())

    def _mistake(self, node: Node) -> str:
        """What is wrong with something that seems meant as three edges."""
        if isinstance(node, Scalar):
            return f"takes one length; write three edges like {_EXAMPLE}" * _has_three_numbers(node.text)
        if isinstance(node, Items):
            if any(isinstance(item, Items) or _names_edges(item) for item in node.items):
                return "cannot be a list of boxes; make an edge an axis, as in z: [30 nm, 60 nm]"
            texts = [item.text for item in node.items if isinstance(item, Scalar)]
            if len(texts) == 3 and (len(set(texts)) < 3 or not any(map(str.isalpha, texts[0]))):
                return f"a list is an axis of distinct cubes with units; write three edges like {_EXAMPLE}"
        elif _names_edges(node):
            given = {name.lower(): edge for name, edge in node.pairs if not is_null(edge)}
            if missing := [name for name in EDGES if name not in given]:
                return f"has no {' and no '.join(map(repr, missing))}; give all three edges, like {_EXAMPLE}"
            if any(isinstance(one, Scalar) and one.text.lower() == self.cube.word for one in given.values()):
                return f"only a cube can be at '{self.cube.word}'; give three lengths, or that word alone"
        return ""

    def shape(self) -> dict[str, Any]:
        three = self._three.shape() | {"type": "object", "required": list(EDGES)}
        return {"anyOf": [*self.cube.shape()["anyOf"], three]}


def _names_edges(node: Node) -> bool:
    """Whether this is a mapping of edges, and not the range of an axis."""
    names = {name.lower().partition(":")[0] for name, _ in node.pairs} if isinstance(node, Pairs) else set()
    return bool(names) and (names.isdisjoint(AXIS_WORDS) or not names.isdisjoint(EDGES))


def _has_three_numbers(text: str) -> bool:
    return len(re.findall(r"[0-9.][0-9._]*(?:[eE][-+]?[0-9]+)?", text)) == 3
