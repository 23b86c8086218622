"""The beads and bonds of polymers, networks and molecules, as their settings spell them out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from grxmpi.sweep.peptides import Tie, parse_peptide, peptide_beads, peptide_ties
from grxmpi.sweep.problems import Place
from grxmpi.sweep.sequence import parse_sequence
from grxmpi.sweep.setting import Setting


@dataclass(frozen=True, eq=False)
class Chain:
    place: Place
    beads: tuple[str, ...]
    """Empty if its setting is invalid."""
    is_peptide: bool = False
    node: str | None = None
    """Of a network's strand: the species at both its ends."""

    def ties(self) -> Iterator[Tie]:
        if self.is_peptide:
            return iter(peptide_ties(self.beads))
        beads = (self.node, *self.beads, self.node) if self.node else self.beads
        return (Tie(*pair) for pair in pairwise(beads))


@dataclass(frozen=True)
class Chains:
    """All that a sweep uses."""

    polymers: tuple[Chain, ...]
    network: tuple[Chain, ...]
    """Its strand and its node, if there is one."""
    molecules: dict[str, Chain]
    """Those that are solutes."""

    @property
    def parts(self) -> tuple[Chain, ...]:
        """In the order of `System.parts`."""
        return self.polymers + self.network

    def __iter__(self) -> Iterator[Chain]:
        return iter((*self.parts, *self.molecules.values()))


def chains_of(root: Setting) -> Chains:
    system, solutes = root.get("system"), root.get("reservoir", "solutes")
    return Chains(
        tuple(map(chain_of, system.get("polymers").members.values())),
        _network(system["network"]) if "network" in system else (),
        {name: chain_of(entry) for name, entry in root.get("molecules").members.items() if name in solutes},
    )


def chain_of(entry: Setting) -> Chain:
    """Of a polymer or a molecule."""
    if "peptide" not in entry:
        return Chain(entry.get("sequence").place, entry.get("sequence").value or ())
    peptide, ends = entry["peptide"], entry.get("ends").value
    beads = peptide_beads(peptide.value, ends == "charged") if peptide.value and ends else ()
    return Chain(peptide.place, beads, is_peptide=True)


def beads_of(entry: dict[str, Any]) -> tuple[str, ...]:
    """Of a polymer or a molecule, from the settings of a valid sweep."""
    if "peptide" in entry:
        return peptide_beads(parse_peptide(entry["peptide"]), entry["ends"] == "charged")
    return parse_sequence(entry["sequence"])


def _network(network: Setting) -> tuple[Chain, Chain]:
    strand, node = network.get("strand"), network.get("node")
    return (
        Chain(strand.place, strand.value or (), node=node.value),
        Chain(node.place, (node.value,) if node.value else ()),
    )
