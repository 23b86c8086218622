"""Changes to the helices of `tests.structures`, and what the reader makes of them."""

import numpy as np

from grxmpi.model.residues import BOUND_CHARGES, TYPES
from grxmpi.sweep.proteins.protein import read_protein
from tests.structures import pdb


def read(folder, content, *header, name="p.pdb", chains=(), metals="keep"):
    (folder / name).write_text(content if isinstance(content, str) else pdb(content, *header))
    return read_protein(folder / name, chains, "inert", metals)


def groups(contents):
    """Those that titrate or are charged, sorted, with n and c for the termini."""
    names = [bead.species for bead in contents.beads if bead.species in {*TYPES, *BOUND_CHARGES}]
    return " ".join(sorted({"N-term": "n", "C-term": "c"}.get(name, name) for name in names))


def said(contents):
    return "; ".join([*contents.notes, *(f"warning: {one}" for one in contents.warnings)])


def find(atoms, number, name):
    (found,) = (atom for atom in atoms if (atom.number, atom.name) == (number, name))
    return found


def without(atoms, number, *names):
    return [atom for atom in atoms if atom.number != number or atom.name not in names]


def renamed(atoms, number, residue, **changes):
    return [atom.but(residue=residue, **changes) if atom.number == number else atom for atom in atoms]


def beyond(atoms, atom, distance):
    """The place at that distance from an atom, in Å, that is farthest from all the others."""
    steps = np.array([one for one in np.ndindex(5, 5, 5) if one != (2, 2, 2)]) - 2
    options = atom.place + distance * steps / np.linalg.norm(steps, axis=1)[:, None]
    others = np.array([one.place for one in atoms if one is not atom])
    return options[np.linalg.norm(options[:, None] - others, axis=2).min(axis=1).argmax()]


def attached(atoms, number, name, row, residue=None):
    """With a row of atoms on that one, by name and bond length. Without `residue`, they join its own."""
    atoms, last = list(atoms), find(atoms, number, name)
    changes = {"residue": residue, "number": 90, "record": "HETATM"} if residue else {}
    for new, length in row.items():
        element = new if new in ("FE", "ZN", "CD") else ""
        last = last.but(name=new, place=tuple(beyond(atoms, last, length)), element=element, **changes)
        atoms.append(last)
    return sorted(atoms, key=lambda atom: atom.number)


def joined(first, own, second, other, length):
    """Two chains, the second turned and moved so that its atom `other` is bonded to `own` of the first."""
    a, b = find(first, *own), find(second, *other)
    place = beyond(first, a, length)
    u, v = (place - a.place) / length, (beyond(second, b, length) - b.place) / length
    normal = (u + v) / np.linalg.norm(u + v)  # the mirror that takes v to -u
    mirror = np.eye(3) - 2 * np.outer(normal, normal)
    return first + [
        atom.but(place=tuple(place + mirror @ np.subtract(atom.place, b.place))) for atom in second
    ]
