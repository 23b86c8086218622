"""Makes a protein whole that a simulation has wrapped into its periodic box."""

import itertools
import math
from pathlib import Path

import numpy as np

from grxmpi.arrays import Floats
from grxmpi.errors import InputError
from grxmpi.sweep.proteins.amino_acids import named_code
from grxmpi.sweep.proteins.chains import ALPHA_STEP
from grxmpi.sweep.proteins.neighbours import close_pairs
from grxmpi.sweep.proteins.residue import Atom, Residue

RESIDUE_REACH = 1.2
"""No atom of an amino acid is farther from its α carbon, in nm."""
CONTACT = 0.6
"""Two molecules touch if they have atoms this close, in nm."""
IMAGES = np.array(sorted(itertools.product((0, -1, 1), repeat=3), key=lambda one: np.abs(one).sum()))


def make_whole(residues: list[Residue], cell: Floats | None, is_crystal: bool) -> bool:
    """Moves atoms by the box's edges. Returns whether an amino acid was moved. Leave out the waters.

    A crystal's molecules are whole as they stand, unless a residue is in pieces: a simulation has then kept
    the crystal's records.
    """
    if cell is None or np.abs(np.diag(cell)).min() < 2 * RESIDUE_REACH:
        return False
    if is_crystal and not any(_stray(one) for one in residues):
        return False
    inverse, moved, pieces = np.linalg.inv(cell), set[Residue](), list[list[Residue]]()

    def shift_to(steps: Floats) -> Floats:
        return np.asarray(-np.rint(steps @ inverse) @ cell)

    for one in residues:
        places = _places([one])
        if (shifts := shift_to(places - one.alpha)).any():
            _move(one, shifts, moved)
        step = np.subtract(one.alpha, pieces[-1][-1].alpha) if pieces else np.zeros(3)
        if pieces and "CA" in one.atoms and np.linalg.norm(step + shift_to(step)) < ALPHA_STEP:
            _move(one, shift_to(step), moved)
            pieces[-1].append(one)
        else:
            pieces.append([one])
    _gather(pieces, cell, moved)
    return any(named_code(one.name) for one in moved)


def _gather(pieces: list[list[Residue]], cell: Floats, moved: set[Residue]) -> None:
    """Moves each piece to the image with the most contacts, outwards from the largest, unless it has some."""
    waiting = {id(piece): piece for piece in pieces}
    while waiting:
        front = [waiting.pop(id(max(waiting.values(), key=len)))]
        while front and waiting:
            placed, others = _places([one for piece in front for one in piece]), list(waiting.values())
            own = [_places(piece) for piece in others]
            owners, places = np.repeat(np.arange(len(own)), list(map(len, own))), np.concatenate(own)
            contacts = np.array(
                [
                    np.bincount(owners[close_pairs(places + shift, placed, CONTACT)[0]], minlength=len(own))
                    for shift in IMAGES @ cell
                ]
            )
            front = []
            for index in np.flatnonzero(contacts.any(axis=0)):
                image = 0 if contacts[0, index] else contacts[:, index].argmax()
                front.append(waiting.pop(id(others[index])))
                for one in front[-1]:
                    _move(one, IMAGES[image] @ cell, moved)
        if not any(named_code(one.name) for piece in waiting.values() for one in piece):
            return


def _places(residues: list[Residue]) -> Floats:
    return np.array([atom.place for one in residues for atom in one.atoms.values()])


def _move(residue: Residue, shifts: Floats, moved: set[Residue]) -> None:
    if shifts.any():
        places = (_places([residue]) + shifts).tolist()
        for (name, atom), (x, y, z) in zip(list(residue.atoms.items()), places, strict=True):
            residue.atoms[name] = Atom(atom.element, (x, y, z))
        moved.add(residue)


def _stray(residue: Residue) -> str:
    """An amino acid's atom that is too far from the rest to be bonded to it."""
    name = max(residue.atoms, key=lambda name: math.dist(residue.atoms[name].place, residue.alpha))
    apart = math.dist(residue.atoms[name].place, residue.alpha)
    return name if named_code(residue.name) and apart > 2 * RESIDUE_REACH else ""


def check_whole(path: Path, amino_acids: list[Residue]) -> None:
    for one in amino_acids:
        if name := _stray(one):
            apart = math.dist(one.atoms[name].place, one.alpha)
            raise InputError(
                f"{path}: the atom {name} of {one.label} is {apart:.3g} nm from the rest, so it has no place "
                "or is wrapped across a periodic box; make the molecule whole, or give the box as CRYST1"
            )
    alphas = np.array([one.alpha for one in amino_acids])
    i, j, _ = close_pairs(alphas, alphas, ALPHA_STEP / 2)
    if np.count_nonzero(i < j) > 1 + len(alphas) / 20:
        first, second = amino_acids[i[i < j][0]], amino_acids[j[i < j][0]]
        raise InputError(
            f"{path}: {first.label} and {second.label} lie in one place, as do many more residues; "
            "keep one conformation, or give each its MODEL and ENDMDL lines"
        )
