"""Spells out what `model.preset` stands for, so that the settings stand alone."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from grxmpi.model.residues import PRESETS, Preset
from grxmpi.sweep.fields.sections import Section
from grxmpi.sweep.schema.model import MODEL
from grxmpi.sweep.schema.system import POLYMER
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar
from grxmpi.sweep.syntax.tree import changed, child, text_of, without


def with_preset(document: Node) -> Node:
    """What is malformed is left as it is, for validation to report."""
    if not (preset := PRESETS.get(text_of(child(child(document, "model"), "preset")).lower())):
        return document

    def entry(node: Node) -> Node:
        return _filled(node, POLYMER, preset.peptides) if child(node, "peptide") else node

    def entries(node: Node) -> Node:
        if isinstance(node, Items):
            return replace(node, items=tuple(map(entry, node.items)))
        if isinstance(node, Pairs):
            return replace(node, pairs=tuple((name, entry(one)) for name, one in node.pairs))
        return node

    document = changed(changed(document, "molecules", entries), "system.polymers", entries)
    return changed(document, "model", lambda model: _model(model, preset))


def _filled(node: Node, section: Section, values: Mapping[str, Any]) -> Node:
    """`node` with those of `values` that it leaves out, and that none of its keys rules out."""
    node = section.spelled_out(node)
    if not isinstance(node, Pairs):
        return node
    chosen = text_of(child(node, section.selector or "")).lower()
    if chosen and chosen != values.get(section.selector or "", chosen):
        return node
    for name, value in values.items():
        inner = section.fields[name]
        if isinstance(inner, Section):
            value = _filled(child(node, name) or Pairs(node.line, ()), inner, value)
        elif any(child(node, key) for key in (name, *section.rivals(name))):
            continue
        added = name, Scalar(node.line, value) if isinstance(value, str) else value
        node = Pairs(node.line, (*without(node, name).pairs, added))
    return node


def _model(model: Node, preset: Preset) -> Node:
    model = _filled(model, MODEL, preset.model)
    implicit = text_of(child(model, "electrostatics")).lower().startswith("debye")
    return _filled(model, MODEL, preset.implicit) if implicit else model
