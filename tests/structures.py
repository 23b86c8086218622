"""A small protein of ideal α helices, as the lines of a PDB file. jobs/helix-bundle.pdb is `bundle()`."""

import dataclasses

import numpy as np

SIDES = {
    "ALA": "CB", "ARG": "CB CG CD NE CZ NH1 NH2", "ASP": "CB CG OD1 OD2", "CYS": "CB SG",
    "GLU": "CB CG CD OE1 OE2", "GLY": "", "HIS": "CB CG ND1 CD2 CE1 NE2", "LEU": "CB CG CD1 CD2",
    "LYS": "CB CG CD CE NZ", "MET": "CB CG SD CE", "SER": "CB OG", "TYR": "CB CG CD1 CD2 CE1 CE2 CZ OH",
}  # fmt: skip
NAMES = dict(zip("ARDCEGHLKMSY", SIDES, strict=True))
BACKBONE = {"N": (1.56, -26.8, -0.87), "CA": (2.28, 0, 0), "C": (1.68, 27.0, 1.07), "O": (1.92, 21.0, 2.27)}
"""The radius in Å, the angle and the rise from the α carbon, in a helix of 100° and 1.5 Å for each residue.
"""
HELIX = "SELKHLYKELDKLMRK"


@dataclasses.dataclass(frozen=True)
class Atom:
    name: str
    residue: str
    chain: str
    number: int
    place: tuple
    record: str = "ATOM"
    alternate: str = ""
    insertion: str = ""
    occupancy: float = 1.0
    b_factor: float = 20.0
    element: str = ""

    def but(self, **changes):
        return dataclasses.replace(self, **changes)

    def moved(self, *shift):
        return self.but(place=tuple(np.add(self.place, shift)))


def helix(sequence=HELIX, chain="A", at=(0, 0), turn=0.0, upwards=True):
    atoms = []
    for index, code in enumerate(sequence):
        own = dict(BACKBONE)
        for step, name in enumerate(SIDES[NAMES[code]].split()):
            own[name] = 3.3 + 0.75 * step, -15 + 7 * (-1) ** step, -0.8 - 0.35 * step
        own |= {"OXT": (1.4, 73.2, 0.63)} if index == len(sequence) - 1 else {}
        for name, (radius, angle, rise) in own.items():
            angle, way = np.radians(100 * index + angle + turn), 1 if upwards else -1
            height = 1.5 * (index - (len(sequence) - 1) / 2) + rise
            place = at[0] + radius * np.cos(angle), at[1] + way * radius * np.sin(angle), way * height
            atoms.append(Atom(name, NAMES[code], chain, index + 1, tuple(np.round(place, 3).tolist())))
    return atoms


def bundle():
    """Four antiparallel helices, with their leucines inside."""
    corners = (5, 5, 20), (-5, 5, 200), (-5, -5, 200), (5, -5, 20)
    return [
        atom
        for i, (x, y, turn) in enumerate(corners)
        for atom in helix(chain="ABCD"[i], at=(x, y), turn=turn, upwards=i % 2 == 0)
    ]


def lines(atoms):
    found = []
    for serial, (atom, following) in enumerate(zip(atoms, [*atoms[1:], None], strict=True), 1):
        name = atom.name if len(atom.name) == 4 or len(atom.element) == 2 else f" {atom.name}"
        found.append(
            f"{atom.record:6}{serial % 100000:5} "
            f"{name:4}{atom.alternate:1}{atom.residue.rjust(3):4}{atom.chain:1}"
            f"{atom.number:4}{atom.insertion:1}   {''.join(f'{x:8.3f}' for x in atom.place)}"
            f"{atom.occupancy:6.2f}{atom.b_factor:6.2f}          {atom.element or atom.name[0]:>2}"
        )
        found += ["TER"] * (atom.record == "ATOM" and (not following or following.chain != atom.chain))
    return found


def pdb(atoms, *header):
    return "\n".join([*header, *lines(atoms), "END", ""])
