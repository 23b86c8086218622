"""Run LAMMPS, Faunus or OpenMM on one benchmark workload, on one core, and write what it measured as JSON.

Use the Python of an environment that holds requirements.txt.
"""

import argparse
import dataclasses
import importlib
import json
import math
import os
from pathlib import Path

JOBS_WITH_START = (
    "lammps-salt",
    "faunus-salt",
    "lammps-polyacid",
    "lammps-polybase",
    "lammps-brush",
    "faunus-protein",
)
JOBS = (*JOBS_WITH_START, "lammps-sticky", "faunus-synuclein", "openmm-calvados")


def override(settings, key: str, text: str):
    """A copy of the settings with one value replaced. A dotted key reaches into a group."""
    name, _, rest = key.partition(".")
    names = [field.name for field in dataclasses.fields(settings)]
    if name not in names:
        raise ValueError(f"no setting {name!r}; choose from {', '.join(names)}")
    old = getattr(settings, name)
    if dataclasses.is_dataclass(old):
        return dataclasses.replace(settings, **{name: override(old, rest, text)})
    if rest:
        raise ValueError(f"{name!r} is not a group of settings")
    new = type(old)(text)
    if not isinstance(new, str) and not (0 < new < math.inf or (new == 0 and name == "table_points")):
        raise ValueError(f"{name} must be positive")
    return dataclasses.replace(settings, **{name: new})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--seconds", type=float, required=True, help="CPU seconds to sample, after warm-up")
    parser.add_argument("--out", type=Path, required=True, help="the JSON file to write")
    parser.add_argument(
        "--start",
        type=Path,
        help="an equilibrated .npz with box, positions and charges; otherwise one is built and warmed up",
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting, for a scan: --set dynamics.friction=0.3",
    )
    arguments = parser.parse_args()
    if not 0 < arguments.seconds < math.inf:
        parser.error("--seconds must be positive")
    if not arguments.out.parent.is_dir():
        parser.error(f"{arguments.out.parent} is not a folder")
    if arguments.start and arguments.job not in JOBS_WITH_START:
        parser.error(f"{arguments.job} builds its own start")

    # The libraries read these as they load, so the imports wait until here.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    import numpy as np

    job = importlib.import_module(arguments.job.replace("-", "_"))
    try:
        settings = job.Settings()
        for assignment in arguments.set:
            key, _, text = assignment.partition("=")
            settings = override(settings, key, text)
        result = job.run(settings, arguments.start, arguments.seconds, np.random.default_rng(arguments.seed))
    except (OSError, ValueError) as error:
        parser.error(str(error))

    header = {
        "job": arguments.job,
        "seed": arguments.seed,
        "start": "given" if arguments.start else "built",
        "settings": dataclasses.asdict(settings),
    }
    arguments.out.write_text(json.dumps(header | result, default=np.ndarray.tolist) + "\n")


if __name__ == "__main__":
    main()
