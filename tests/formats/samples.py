"""The packed samples in `kinds/`, set out as the folder in which their runs began."""

import lzma
import shutil
from pathlib import Path

import h5py

KINDS = Path(__file__).with_name("kinds")
SAMPLES = sorted(path.name.removesuffix(".h5.xz") for path in KINDS.glob("*.h5.xz"))


def set_out(sample: str, folder: Path) -> tuple[Path, Path]:
    """The sweep file and the results file, beside the files that the sweep names."""
    shutil.copytree(KINDS, folder, ignore=shutil.ignore_patterns("*.xz", "*.yaml"), dirs_exist_ok=True)
    sweep, results = folder / f"{sample.rsplit('-', 2)[0]}.yaml", folder / f"{sample.rsplit('-', 2)[0]}.h5"
    results.write_bytes(lzma.decompress((KINDS / f"{sample}.h5.xz").read_bytes()))
    with h5py.File(results) as file:
        sweep.write_bytes(file["input/text"][()])
    return sweep, results
