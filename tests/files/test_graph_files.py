"""LAMMPS data files and GSD files, in the forms that their specifications allow."""

import gzip

import gsd.hoomd
import numpy as np
import pytest

import grxmpi
from grxmpi.errors import InputError
from grxmpi.sweep.load import parse_sweep

ANGLES = np.arange(8) * np.pi / 4
RING = np.c_[1.3 * np.cos(ANGLES), 1.3 * np.sin(ANGLES), [0, 0.3, 0.5, 0.1, 0.4, 0, 0.2, 0.45]]
TYPES, BONDS = [1, 2, 2, 1, 2, 2, 2, 2], [(i, (i + 1) % 8) for i in range(8)]
SPECIES = "A N N A N N N N"
MASSES = "Masses\n\n1 1.0 # A\n2 1.0 # N"
LABELS = "Atom Type Labels\n\n1 A\n2 N"
CUBE, TILTED = np.diag([9.0, 9, 9]), np.array([[9.0, 0, 0], [4, 8, 0], [-3, 3.5, 7]])
GENERAL = np.array([[6.0, 6, 1], [-5, 6, 2], [1, -2, 8]])
STYLES = {
    "full": "{i} 1 {t} -0.5 {r}",
    "molecular": "{i} 1 {t} {r}",
    "bond": "{i} 1 {t} {r}",
    "angle/kk": "{i} 1 {t} {r}",
    "bpm/sphere": "{i} 1 {t} 1.0 2.0 {r}",
    "hybrid": "{i} {t} {r} 1 0.5 1.0",
    "dielectric": "{i} 1 {t} 0.5 {r} 0 0 1 1.0 0 1 1 0",
}


def box_of(cell):
    if cell[0, 1]:
        rows = [f"{x} {y} {z} {name}vec" for (x, y, z), name in zip(cell, "abc", strict=True)]
        return "\n".join([*rows, "0 0 0 abc origin"])
    rows = [f"0 {cell[i, i]} {x}lo {x}hi" for i, x in enumerate("xyz")]
    return "\n".join([*rows, f"{cell[1, 0]} {cell[2, 0]} {cell[2, 1]} xy xz yz"])


def data(row=STYLES["full"], comment="", names=MASSES, cell=CUBE, places=RING, images=None, types=TYPES):
    ends = [""] * 8 if images is None else [" {:.0f} {:.0f} {:.0f}".format(*one) for one in images]
    atoms = [
        row.format(i=10 * i + 10, t=types[i], r="{:.6f} {:.6f} {:.6f}".format(*places[i])) + ends[i]
        for i in reversed(range(8))
    ]
    bonds = [f"{i} 1 {10 * a + 10} {10 * b + 10}" for i, (a, b) in enumerate(BONDS, 1)]
    header = "3 atoms in a title\n\n8 atoms\n8 bonds\n2 atom types\n1 bond types\n" + box_of(cell)
    return (
        "\n\n".join([header, names, f"Atoms {comment}", "\n".join(atoms), "Bonds", "\n".join(bonds)]) + "\n"
    )


def structure(folder, content, types="", name="m.data"):
    if content:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    keys = f"file: {name}" + f", types: {types}" * bool(types)
    text = (
        "species: {A: {type: acid, pKa: 4}, N: {}}\nreservoir: {pH: 7, salt: 0.1 M}\n"
        f"system: {{box: 9 nm, polymers: [{{name: p, structure: {{{keys}}}}}]}}"
    )
    return parse_sweep(text, folder / "s.yaml").settings["system"]["polymers"][0]["structure"]


def is_the_ring(found, species=SPECIES):
    unit = np.mean([np.linalg.norm(RING[a] - RING[b]) for a, b in BONDS])
    places = np.array(found["places"].split(), float).reshape(-1, 3)
    bonds = {frozenset(map(int, one.split("-"))) for one in found["bonded"].split()}
    whole = np.allclose(places, (RING - RING[0]) / unit, atol=1e-3)
    return whole and found["species"] == species and bonds == set(map(frozenset, BONDS))


def wrapped(cell):
    images = np.floor((RING - 0.2) @ np.linalg.inv(cell))
    return RING - 0.2 - images @ cell, images


@pytest.mark.parametrize("flags", [True, False], ids=["image flags", "no image flags"])
@pytest.mark.parametrize("style", STYLES)
def test_each_atom_style(style, flags, tmp_path):
    places, images = wrapped(CUBE)
    text = data(STYLES[style], f"# {style}", places=places, images=images if flags else None)
    assert is_the_ring(structure(tmp_path, text))
    if style in ("full", "molecular"):
        assert is_the_ring(structure(tmp_path, text.replace(f"# {style}", "")))


@pytest.mark.parametrize("style", ["bpm/sphere", "hybrid", "dielectric"])
def test_a_rare_style_must_be_named(style, tmp_path):
    with pytest.raises(InputError, match="unknown atom style; name it"):
        structure(tmp_path, data(STYLES[style]))


@pytest.mark.parametrize("share", [1, 0], ids=["image flags", "flags of zero"])
@pytest.mark.parametrize("cell", [CUBE, TILTED, GENERAL], ids=["cube", "triclinic", "general"])
def test_a_wrapped_molecule_is_made_whole(cell, share, tmp_path):
    places, images = wrapped(cell)
    assert is_the_ring(structure(tmp_path, data(cell=cell, places=places, images=share * images)))


def test_a_box_may_fit_tightly_along_any_edges(tmp_path):
    assert is_the_ring(structure(tmp_path, data(cell=np.diag(np.ptp(RING, axis=0) + 1e-4))))
    places = np.c_[RING[:, :2] % 9, RING[:, 2]]
    assert is_the_ring(structure(tmp_path, data(cell=np.diag([9, 9, 0.5001]), places=places)))


def test_a_data_file_may_be_gzipped(tmp_path):
    assert is_the_ring(structure(tmp_path, gzip.compress(data().encode()), name="m.data.gz"))


@pytest.mark.parametrize(
    ("text", "types", "species"),
    [
        (data(names=LABELS), "", SPECIES),
        (data(names=LABELS + "\n\nMasses\n\nA 1.0\nN 1.0", types=SPECIES.split()), "", SPECIES),
        (data(names=""), "{1: A, 2: N}", SPECIES),
        (data(names="Masses\n\n1 1.0\n2 1.0 # N"), "{1: A}", SPECIES),
        (data(), "{1: N, 2: A}", "N A A N A A A A"),
        (data(names=LABELS.replace(" A", " c3")), "{c3: A}", SPECIES),
        (data(names=LABELS, types=SPECIES.split()), "{2: A}", "A A A A A A A A"),
    ],
    ids=["labels", "labelled atoms", "types", "some types", "replaced", "by label", "by number"],
)
def test_the_names_of_types(text, types, species, tmp_path):
    assert is_the_ring(structure(tmp_path, text, types), species)


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ("", "the type 1 has no name, nor has 2; give each a species like"),
        ("{1: A, 2: N, 3: A}", "has no type 3; under 'types', use 1, 2"),
        ("[A, N]", "take one species each"),
        ("{1: A, 2: Q}", "unknown species 'Q'"),
    ],
)
def test_a_mistake_in_types_is_told_with_its_cure(types, message, tmp_path):
    with pytest.raises(InputError, match=message):
        structure(tmp_path, data(names=""), types)


def test_the_settings_follow_changed_types_and_stand_alone(tmp_path):
    (tmp_path / "m.data").write_text(data(names=""))
    polymer = {"name": "p", "structure": {"file": tmp_path / "m.data", "types": {1: "A", 2: "N"}}}
    system = {"polymers": [polymer], "box": "9 nm"}
    settings = grxmpi.Sweep(
        {"species": {"A": {}, "N": {}}, "reservoir": {"pH": 7}, "system": system}
    ).settings
    changed = grxmpi.Sweep(settings).with_changes({"system.polymers.0.structure.types": {1: "N", 2: "A"}})
    assert is_the_ring(changed.settings["system"]["polymers"][0]["structure"], "N A A N A A A A")
    (tmp_path / "m.data").unlink()
    assert is_the_ring(grxmpi.Sweep(settings).settings["system"]["polymers"][0]["structure"])


@pytest.mark.parametrize("share", [1, 0], ids=["images", "no images"])
def test_a_gsd_file_gives_its_last_frame_with_what_that_inherits(share, tmp_path):
    (x, _, _), (xy, y, _), (xz, yz, z) = TILTED
    places, images = wrapped(TILTED)
    frame = gsd.hoomd.Frame()
    frame.configuration.box = [x, y, z, xy / y, xz / z, yz / z]
    frame.particles.N, frame.particles.types, frame.particles.typeid = 8, ["c3", "N"], np.subtract(TYPES, 1)
    frame.bonds.N, frame.bonds.types, frame.bonds.group = 6, ["b"], BONDS[:6]
    frame.constraints.N, frame.constraints.group = 2, BONDS[6:]
    with gsd.hoomd.open(tmp_path / "m.gsd", "w") as file:
        file.append(frame)
        frame.particles.position, frame.particles.image = places - TILTED.sum(axis=0) / 2, share * images
        file.append(frame)
    assert is_the_ring(structure(tmp_path, None, "{c3: A}", "m.gsd"))
