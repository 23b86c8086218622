"""A configuration as a LAMMPS data file, for `units lj` and `atom_style full`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from grxmpi.box.groups.groups import Groups
from grxmpi.export.bonding import bonding
from grxmpi.export.snapshot import Snapshot, types_of
from grxmpi.model.point import Model
from grxmpi.model.terms import potential_of
from grxmpi.model.terms.term import Bond


def write_lammps(path: Path, groups: Groups, model: Model, snapshot: Snapshot) -> None:
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in _lines(groups, model, snapshot))


def _lines(groups: Groups, model: Model, snapshot: Snapshot) -> Iterator[str]:
    types, count = types_of(groups), len(snapshot.types)
    bonds = bonding(groups, snapshot.molecules, model.sigma_nm)
    yield (
        f"grxmpi: lengths in sigma = {model.sigma_nm:.12g} nm, charges in e, "
        f"Bjerrum length {model.bjerrum_length:.12g} sigma\n"
    )
    yield f"{count} atoms\n{len(types)} atom types"
    yield f"{len(bonds.pairs)} bonds\n{max(len(bonds.types), 1)} bond types"
    for number, (name, bond) in enumerate(bonds.types.items(), 1):
        yield f"# bond type {number} is {name}: {_spring(bond)}"
    yield ""
    yield from (f"0 {edge:.12g} {x}lo {x}hi" for x, edge in zip("xyz", snapshot.cell.edges, strict=True))
    yield "\nMasses\n"
    yield from (f"{number} 1  # {state.name}" for number, state in enumerate(types, 1))
    if count:
        yield "\nAtoms # full\n"
    owners = np.pad(bonds.owners + 1, (0, count - len(bonds.parents)))
    atoms = zip(
        owners, snapshot.types, snapshot.cell.at_shares(snapshot.places), snapshot.images, strict=True
    )
    for number, (owner, of_type, place, image) in enumerate(atoms, 1):
        where = " ".join([*(f"{x:.12g}" for x in place), *map(str, image)])
        yield f"{number} {owner} {of_type + 1} {types[of_type].charge} {where}"
    if len(bonds.pairs):
        yield "\nBonds\n"
    for number, (of_type, (a, b)) in enumerate(zip(bonds.type_of_pair, bonds.pairs, strict=True), 1):
        yield f"{number} {of_type + 1} {a + 1} {b + 1}"


def _spring(bond: Bond) -> str:
    values = {name: getattr(bond, name) for name in potential_of(bond).shared_keys} | dict(bond.own)
    return " ".join([bond.type, *(f"{name}={value:.12g}" for name, value in values.items())])
