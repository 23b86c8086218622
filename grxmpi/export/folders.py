"""Writes a folder with the configurations of every point."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from grxmpi.console import say
from grxmpi.errors import InputError
from grxmpi.export.gsd_file import write_gsd
from grxmpi.export.lammps_file import write_lammps
from grxmpi.export.saved import Saved, read_saved, saved_replicas


def write_structures(results: Path, folder: Path | None = None) -> str:
    """Writes each point's latest configuration. Returns what to tell the user."""
    saved, folder, count = read_saved(results), folder or results.with_suffix(".structures"), 0
    for replica in saved_replicas(saved):
        last, count = replica.last(), count + 1
        with _drafted(folder / f"{replica.name}.gsd") as draft:
            write_gsd(draft, replica.layout.groups, replica.layout.model.sigma_nm, [last])
        with _drafted(folder / f"{replica.name}.data") as draft:
            write_lammps(draft, replica.layout.groups, replica.layout.model, last)
    if not count:
        raise InputError(f"{results} holds no configuration yet. Let the run reach its next checkpoint.")
    return f"{folder} has a .gsd and a .data file for {count} of {len(saved.sweep.points)} point(s)."


def write_trajectories(saved: Saved, results: Path, folder: Path | None = None) -> str:
    """Writes each point's frames. Returns what to tell the user."""
    folder, count = folder or results.with_suffix(".trajectories"), 0
    for replica in saved_replicas(saved):
        if frames := replica.frames():
            with _drafted(folder / f"{replica.name}.gsd") as draft:
                write_gsd(draft, replica.layout.groups, replica.layout.model.sigma_nm, frames)
            count += 1
    if not count:
        raise InputError(
            f"{results} holds no frames. They are taken during production, and only while run.trajectory is "
            "set: set it, and for finished points tighten run.precision or raise run.cycles."
            + (
                " A point with no stable dense phase has none."
                if (system := saved.sweep.points[0].system) and system.equilibrium
                else ""
            )
        )
    return f"{folder} has a trajectory for {count} of {len(saved.sweep.points)} point(s)."


def announce_trajectories(saved: Saved, results: Path, quiet: bool) -> str:
    """Writes the trajectories after a run, and returns a warning if it cannot.

    The results file has the frames, so a failure loses nothing.
    """
    try:
        news = write_trajectories(saved, results)
    except InputError as error:
        return f"{error} `grxmpi export {results} --trajectory` tries again."
    if not quiet:
        say(news)
    return ""


@contextlib.contextmanager
def _drafted(path: Path) -> Iterator[Path]:
    """A file gets its name only when it is whole."""
    draft = path.with_name(path.name + ".part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except (OSError, RuntimeError) as error:  # gsd raises either
        raise InputError(
            f"{path} cannot be written: {getattr(error, 'strerror', None) or error}. "
            "Make room, or choose another folder with `grxmpi export --output`."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
