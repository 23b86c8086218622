"""Spells out what the files that a sweep names hold, so that the settings stand alone.

The settings of the results file stand in for a file that has gone, or that an earlier release read by other
rules, so that a run can carry on.
"""

import contextlib
import functools
import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from grxmpi.errors import InputError
from grxmpi.model.body import as_table, parse_table
from grxmpi.sweep.files.bead_table import Contents, read_beads
from grxmpi.sweep.files.fasta import read_fasta
from grxmpi.sweep.schema.bodies import BODY
from grxmpi.sweep.schema.file_keys import RULES
from grxmpi.sweep.schema.system import POLYMER
from grxmpi.sweep.syntax.document import Items, Node, Pairs, Scalar
from grxmpi.sweep.syntax.problems import Place, Problems
from grxmpi.sweep.syntax.tree import changed, child, node_of, text_of, without

Settings = Mapping[str, Any]


class NamedFiles:
    def __init__(self, folder: Path, saved: Callable[[], Settings], problems: Problems, fresh: bool) -> None:
        """`saved` gives the settings of the sweep's results file, or nothing. A `fresh` run discards that."""
        self._folder, self._saved, self._problems = folder, functools.cache(saved), problems
        self._fresh, self._species = fresh, set[str]()
        self.outdated: list[str] = []
        """The files that would now give other beads than those which the results file has kept."""
        self.recalled: list[str] = []
        """The files that have gone, and whose contents came from the results file."""

    def spelled_out(self, document: Node) -> Node:
        """What is malformed is left as it is, for validation to report.

        A file that cannot be read ends here.
        """
        if isinstance(species := child(document, "species"), Pairs):
            self._species = {name for name, _ in species.pairs}
        for key in ("molecules", "system.polymers", "system.bodies"):
            document = changed(document, key, functools.partial(self._entries, key=key))
        self._problems.raise_if_any()
        return document

    def _entries(self, node: Node, key: str) -> Node:
        if isinstance(node, Items):
            return replace(
                node, items=tuple(self._entry(one, f"{key}.{i}") for i, one in enumerate(node.items))
            )
        if isinstance(node, Pairs) and key == "molecules":
            return replace(
                node, pairs=tuple((name, self._entry(one, f"{key}.{name}")) for name, one in node.pairs)
            )
        return node

    def _entry(self, node: Node, key: str) -> Node:
        readers = {"fasta": self._residues, "structure": self._structure}
        if key.startswith("system.bodies"):
            readers = {"pdb": self._body, "beads": self._body}
            node = without(node, "contents") if isinstance(node, Pairs) and child(node, "sphere") else node
        for name, read in readers.items():
            if isinstance(node, Pairs) and (given := child(node, name)):
                try:
                    node = read(node, given)
                except InputError as error:
                    self._problems.add(Place(given.line, f"{key}.{name}"), str(error))
        return node

    def _path(self, node: Node | None) -> Path:
        if not text_of(node):
            raise InputError("takes the name of one file; write it without brackets")
        return self._folder / os.path.expanduser(text_of(node))

    def _recall(self, path: Path, matches: Callable[[Settings], bool]) -> Settings | None:
        """The saved entry that was read from this file in the same way, if the file has gone."""
        found = None if os.path.exists(path) else next(filter(matches, _saved_entries(self._saved())), None)
        self.recalled += [str(path)] * bool(found)
        return found

    def _earlier(self, path: Path, key: str, matches: Callable[[Settings], bool]) -> Settings | None:
        """What a run that carries on has kept of this file under `key`, if it was read by earlier rules."""
        entries = () if self._fresh or not os.path.exists(path) else _saved_entries(self._saved())
        kept = (one[key] for one in entries if key in one and matches(one[key]))
        return next((one for one in kept if one.get("rules") != RULES), None)

    def _residues(self, entry: Pairs, file: Node) -> Node:
        if any(child(entry, name) for name in POLYMER.rivals("fasta")):
            return entry
        if (record := child(entry, "record")) and not text_of(record):
            raise InputError("its 'record' takes one name and cannot be an axis; run one sweep for each")
        path, source = self._path(file), text_of(file) + f", record {text_of(record)}" * bool(record)
        saved = self._recall(path, lambda one: one.get("source") == source)
        residues = saved["peptide"] if saved else read_fasta(path, text_of(record) or None)
        added = node_of({"peptide": residues, "source": source}, file.line).pairs
        return replace(entry, pairs=without(entry, "fasta", "record", "peptide", "source").pairs + added)

    def _structure(self, entry: Pairs, structure: Node) -> Node:
        """A structure that is spelled out already, as a results file has it, is not read again, unless the
        keys that it was read by have changed.
        """
        keys = Pairs(structure.line, (("file", structure),)) if isinstance(structure, Scalar) else structure
        if not isinstance(keys, Pairs) or not (file := child(keys, "file")):
            return entry
        given, path = child(keys, "types"), self._path(file)
        types = {name: text_of(one) for name, one in given.pairs} if isinstance(given, Pairs) else {}
        if (given and not isinstance(given, Pairs)) or not all(types.values()):
            raise InputError("its 'types' take one species each, like types: {1: A, 2: N}")
        read_as = " ".join([text_of(file), *(f"{name}={one}" for name, one in sorted(types.items()))])
        if child(keys, "species") and read_as == (text_of(child(keys, "read_as")) or text_of(file)):
            return entry

        def matches(kept: Settings) -> bool:
            return bool(kept.get("read_as", kept.get("file")) == read_as)

        if saved := self._recall(path, lambda one: matches(one.get("structure", {}))):
            values = saved["structure"]
        else:
            values = self._graph(path, types, read_as, self._earlier(path, "structure", matches))
        added = node_of({key: one for key, one in values.items() if key not in ("file", "types")}, keys.line)
        own = without(keys, "species", "bonded", "places", "read_as", "rules")
        return changed(entry, "structure", lambda _: Pairs(keys.line, own.pairs + added.pairs))

    def _graph(
        self, path: Path, types: Mapping[str, str], read_as: str, earlier: Settings | None
    ) -> Settings:
        """A file that lacks some of the earlier beads or bonds has changed, and is read anew."""
        try:
            now = _read_graph(path, types) | {"read_as": read_as, "rules": RULES}
        except InputError:
            if not earlier:
                raise
            self.outdated.append(str(path))
            return earlier
        if not earlier or not _holds(now, earlier):
            return now
        self.outdated += [str(path)] * (not _same_graph(earlier, now))
        return earlier

    def _body(self, entry: Pairs, file: Node) -> Node:
        """Contents that are spelled out already are kept, unless the keys that they were read by have
        changed.
        """
        if sum(bool(child(entry, name)) for name in BODY.either) > 1:
            return entry
        entry = changed(entry, "chains", lambda one: Items(one.line, (one,)) if text_of(one) else one)  # type: ignore[assignment]
        listed, path, is_protein = child(entry, "chains"), self._path(file), bool(child(entry, "pdb"))
        chains = sorted(map(text_of, listed.items)) if isinstance(listed, Items) else []
        words = [
            text_of(child(entry, key)).lower() or BODY.fields[key].default or ""
            for key in ("disulfides", "metals")
        ]
        read_as = json.dumps([text_of(file), *([chains, *words] * is_protein)], ensure_ascii=False).replace(
            '"', ""
        )
        if (contents := child(entry, "contents")) and text_of(child(contents, "read_as")) in ("", read_as):
            return entry
        if saved := self._recall(path, lambda one: one.get("contents", {}).get("read_as") == read_as):
            values = saved["contents"]
        elif is_protein:
            values = self._protein(path, read_as, chains, *words)
        else:
            values = self._table(path, read_as)
        added = node_of({"contents": {key: value for key, value in values.items() if value}}, file.line)
        return replace(entry, pairs=without(entry, "contents").pairs + added.pairs)

    def _table(self, path: Path, read_as: str) -> Settings:
        earlier = self._earlier(path, "contents", lambda kept: kept.get("read_as") == read_as)
        try:
            now = _as_settings(read_beads(path, self._species), read_as) | {"rules": RULES}
        except InputError:
            if not earlier:
                raise
        else:
            if not earlier or not _gains_a_column(earlier, now):
                return now
        self.outdated.append(str(path))
        return earlier

    def _protein(self, path: Path, read_as: str, chains: list[str], disulfides: str, metals: str) -> Settings:
        from grxmpi.sweep.proteins.protein import (
            has_backbone,
            read_protein,
        )  # gemmi and NumPy are slow to import

        def read() -> Settings:
            return _as_settings(read_protein(path, chains, disulfides, metals), read_as) | {"rules": RULES}

        if not (earlier := self._earlier(path, "contents", lambda kept: kept.get("read_as") == read_as)):
            return read()
        is_another = False
        with contextlib.suppress(InputError):  # a file that is refused now was read then
            is_another = not has_backbone(path, parse_table(earlier["table"]))
            if not is_another and (now := read())["table"] == earlier["table"]:
                return now
        if is_another:
            return read()
        self.outdated.append(str(path))
        return earlier


def _as_settings(found: Contents, read_as: str) -> dict[str, Any]:
    values = {"read_as": read_as, "table": as_table(found.beads), "notes": found.notes}
    return values | {"warnings": found.warnings, "mass": found.mass and f"{found.mass} g/mol"}


def _gains_a_column(earlier: Settings, now: Settings) -> bool:
    """Whether the same beads now have diameters, from a heading in full-width letters that was dropped.

    A table that is accepted and differs in any other way has changed.
    """
    before, after = ([(b.species, b.place) for b in parse_table(one["table"])] for one in (earlier, now))
    dropped = set(earlier.get("notes", ())) - set(now["notes"])
    return earlier["table"] != now["table"] and before == after and not all(map(str.isascii, dropped))


def _read_graph(path: Path, types: Mapping[str, str]) -> dict[str, str]:
    from grxmpi.sweep.files.gsd_frame import read_gsd  # NumPy is slow to import
    from grxmpi.sweep.files.lammps_data import read_lammps

    graph = (read_gsd if path.suffix.lower() == ".gsd" else read_lammps)(path, types)
    try:
        return graph.spelled_out()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _holds(now: Settings, earlier: Settings) -> bool:
    bonds, earlier_bonds = (set(one.get("bonded", "").split()) for one in (now, earlier))
    return len(now["places"].split()) == len(earlier["places"].split()) and earlier_bonds <= bonds


def _same_graph(first: Settings, second: Settings) -> bool:
    """Places have three decimals, of which the last may round either way."""
    places = (map(float, one["places"].split()) for one in (first, second))
    return all(
        first.get(key, "").split() == second.get(key, "").split() for key in ("species", "bonded")
    ) and all(abs(a - b) < 0.002 for a, b in zip(*places, strict=True))


def read_by_earlier_rules(settings: Settings) -> bool:
    """Whether the settings of a results file hold a structure or a table that an earlier release has read."""
    entries = _saved_entries(settings)
    kept = (one.get("contents") or one.get("structure") for one in entries)
    return any(one.get("rules") != RULES for one in kept if one)


def _saved_entries(settings: Settings) -> Iterator[Settings]:
    yield from (settings.get("molecules") or {}).values()
    for name in ("polymers", "bodies"):
        yield from settings.get("system", {}).get(name, ())
