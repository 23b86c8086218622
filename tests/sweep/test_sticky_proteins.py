"""Under a preset, a folded protein's beads are the same whatever else its box holds."""

import shutil
from pathlib import Path

import pytest

from grxmpi.model.residues import PRESETS
from grxmpi.preview.cautions import cautions
from grxmpi.sweep.load import from_settings, parse_sweep

SWEEP = """
reservoir: {pH: 7, salt: 150 mM}
system:
  bodies: [{name: b, pdb: helix-bundle.pdb}]
  polymers: [{name: p, peptide: GSYK}]
  box: 30 nm
model: {preset: calvados2}
"""
PUBLISHED = {code: stickiness for code, (_, stickiness) in PRESETS["calvados2"].residues.items()}


@pytest.fixture
def load(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "jobs" / "helix-bundle.pdb", tmp_path)
    return lambda *changes, **options: parse_sweep(SWEEP, tmp_path / "s.yaml", changes, **options)


def beads_of(sweep):
    return sweep.points[0].bodies[0].sized(0.355)


def sticky(sweep):
    return {bead.name: bead.stickiness[0] for bead in beads_of(sweep) if bead.stickiness}


@pytest.mark.parametrize(
    "change",
    [
        "system.polymers.0.peptide=DEHR",
        "system.polymers.0={name: p, peptide: GLKE, residues: two-bead}",
        "system.polymers=null",
    ],
)
def test_the_beads_do_not_depend_on_the_peptide(load, change):
    assert beads_of(load(change)) == beads_of(load())


def test_every_side_chain_has_the_stickiness_of_its_residue(load):
    codes = {code: code for code in "DEHKRY"} | {"LEU": "L", "MET": "M", "SER": "S"}
    assert sticky(load()) == {name: PUBLISHED[code] for name, code in codes.items()}
    assert sticky(load("species.LEU.stickiness=2"))["LEU"] == 2
    assert not sticky(load("model=null"))
    assert not cautions(load())


@pytest.mark.parametrize("peptide", ["GSYK", "[GSYK, DEHR]"])
def test_the_settings_stand_alone(load, peptide):
    sweep = load(f"system.polymers.0.peptide={peptide}")
    assert (
        load(f"system.polymers.0.peptide={peptide}", recall=lambda _: sweep.settings).points == sweep.points
    )
    assert from_settings(sweep.settings, Path("s.h5")).points == sweep.points


def test_a_run_of_an_earlier_release_keeps_its_beads_and_says_so(load):
    saved = load().settings
    for name in ("LEU", "MET", "SER"):
        del saved["species"][name]
    for name in "DEHR":
        del saved["species"][name]["stickiness"]
    carried_on = load(recall=lambda _: saved)
    assert sticky(carried_on).keys() == {"K", "Y"}
    assert from_settings(saved, Path("s.h5")).points == carried_on.points
    assert any("--fresh" in line for line in cautions(carried_on))
    assert load(recall=lambda _: saved, fresh=True).points == load().points
