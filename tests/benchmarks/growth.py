"""How the time of a command grows with a body's sites, its copies and the rows of its table."""

import contextlib
import math
import time
from pathlib import Path

from grxmpi.cli import main
from grxmpi.errors import InputError
from grxmpi.sweep.load import parse_sweep

COMMON = """
species: {A: {type: acid, pKa: 4}, B: {type: base, pKa: 9}}
reservoir: {pH: 5, salt: 0.1 M}
run: {cycles: 10}
"""
SITES = """
system: {bodies: [{name: b, sphere: {diameter: 60 nm, sites: A*SIZE}}], box: 200 nm}
model: {electrostatics: debye-huckel, interactions: ideal}
"""
COPIES = """
system:
  bodies:
  - {name: a, count: SIZE, position: [0.25, 0.25, 0.25], sphere: {diameter: 2 nm, sites: A*10}}
  - {name: b, count: SIZE, position: [0.75, 0.75, 0.75], sphere: {diameter: 2 nm, sites: B*10}}
  concentration: [0.1 mM, 0.2 mM]
model: {electrostatics: debye-huckel}
"""
TABLE = """
system: {bodies: [{name: b, beads: SIZE.csv}], box: 500 nm}
model: {electrostatics: debye-huckel}
"""
MOST_POWER = 1.3


def _seconds(folder, text, number, command, options):
    (sweep := folder / "growth.yaml").write_text(COMMON + text.replace("SIZE", str(number)))
    start = time.process_time()
    with (
        open(folder / "growth.log", "w") as log,
        contextlib.redirect_stdout(log),
        contextlib.redirect_stderr(log),
    ):
        assert main([*command, str(sweep), *options]) == 0
    return time.process_time() - start


def _write_sheet(folder, rows):
    """A flat sheet, with its beads in no order."""
    side = math.isqrt(rows) + 1
    cells = (divmod(index * 7919 % rows, side) for index in range(rows))
    lines = "".join(f"A,0,{y},{z}\n" for y, z in cells)
    (folder / f"{rows}.csv").write_text(f"species,x_nm,y_nm,z_nm\n{lines}")


def _refusal_seconds(folder, rows):
    (folder / "huge.csv").write_text("species,x_nm,y_nm,z_nm\n" + "A,1.25,2.5,3.75\n" * rows)
    start = time.process_time()
    try:
        parse_sweep(COMMON + TABLE.replace("SIZE", "huge"), Path(folder, "growth.yaml"))
    except InputError:
        return time.process_time() - start
    raise AssertionError("the table was not refused")


def rows(folder, size):
    """Each figure is the power of the size with which the time grows: 1 is linear, and 2 quadratic."""
    beads, check = size.pick((10_000, 40_000), (10, 20)), (["check"], ["--pilot", "0"])
    for number in beads:
        _write_sheet(folder, number)
    for title, text, numbers, command in (
        ("a run, by the sites of a sphere", SITES, size.pick((2500, 10_000), (10, 20)), ([], ["--fresh"])),
        ("check, by the copies of two bodies", COPIES, size.pick((216, 1000), (1, 8)), check),
        ("check, by the rows of a table", TABLE, beads, check),
    ):
        _, small, large = (_seconds(folder, text, number, *command) for number in (numbers[0], *numbers))
        power = math.log(large / small) / math.log(numbers[1] / numbers[0])
        yield f"power of growth: {title}", power, 0, -MOST_POWER, f"{small:.2g} s and {large:.2g} s"
    seconds = _refusal_seconds(folder, size.pick(3_000_000, 200_000))
    yield "seconds to refuse a table of 48 MB", seconds, 0, -1, ""
