"""A file of a release that merged the microstates of a sticky end bead still shows its configurations."""

import lzma

import gsd.hoomd

from grxmpi.cli import main
from grxmpi.errors import FINISHED
from tests.formats.samples import KINDS


def test_it_exports_and_has_pictures(tmp_path):
    results = tmp_path / "s.h5"
    results.write_bytes(lzma.decompress((KINDS / "merged-ends-1.h5.xz").read_bytes()))
    for command, *options in (["export", "--structure"], ["export", "--trajectory"], ["report"]):
        assert main([command, str(results), *options]) == FINISHED
    with gsd.hoomd.open(next(tmp_path.glob("s.structures/*.gsd"))) as frames:
        particles = frames[0].particles
        assert [particles.types[i][0] for i in particles.typeid] == list("WGD")
    assert "nm across" in results.with_suffix(".html").read_text(encoding="utf-8")
