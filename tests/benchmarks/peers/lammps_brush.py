"""LAMMPS on a brush of 15 polyacids of 30 beads, pKa 4.5, at pH 6 in 0.05 M NaCl, between soft walls."""

import math
from dataclasses import dataclass
from pathlib import Path

import model
import numpy as np
import sampling
from lammps_system import ANION, CATION, MONOMER, Dynamics, System, Trials, version

CHAINS, BEADS, PH = 15, 30, 6
P_ACTIVITY = -math.log10(0.04 + 10**-PH)

# Each phase costs within 10% of its least for cutoffs a unit either way.
DYNAMICS = Dynamics(
    friction=0.05, cutoff=5.0, kspace="pppm/cg", order=7, real_every=4, mesh_every=16, rebuild_every=16
)
TRIALS = Trials(cutoff=7.0, kspace="pppm/cg", order=5, diff="ik")


@dataclass(frozen=True)
class Settings:
    dynamics: Dynamics = DYNAMICS
    trials: Trials = TRIALS
    # The box is twice as high as wide, so half of it again as padding leaves an error far below the accuracy.
    padding: float = 1.5
    steps_per_sample: int = 160
    trials_per_sample: int = 50
    salt_share: float = 0.2


class Brush(System):
    """Its walls are WCA partners whose centres lie half a diameter behind the planes."""

    def __init__(
        self, start: model.Configuration, rng: np.random.Generator, gap: float, padding: float
    ) -> None:
        self._padding = padding
        super().__init__(start, rng, gap=gap)
        wca = f"1 1 {model.WCA_CUTOFF}"
        self._do(f"""
            group anchors id 1:{start.monomers}:{BEADS}
            velocity anchors set 0 0 0
            fix walls all wall/lj126 zlo -0.5 {wca} zhi {gap + 0.5} {wca} units box
            fix_modify walls energy yes respa 1
        """)

    def _use_kspace(self, settings: Dynamics | Trials, diff: str = "ik") -> None:
        super()._use_kspace(settings, diff)
        self._do(f"kspace_modify slab {self._padding}")

    def _start_dynamics(self, settings: Dynamics) -> None:
        super()._start_dynamics(settings)
        self._do("fix held anchors setforce 0 0 0")

    def _run(self, steps: int) -> None:
        self._do("velocity anchors set 0 0 0")
        super()._run(steps)

    def _end_dynamics(self) -> None:
        super()._end_dynamics()
        self._do("unfix held")

    def height(self) -> float:
        return float(2 * self._per_particle("x")[self._per_particle("type") == MONOMER, 2].mean())


def run(settings: Settings, start_file: Path | None, seconds: float, rng: np.random.Generator) -> dict:
    if not start_file:
        raise ValueError("a brush needs --start")
    with np.load(start_file) as arrays:
        (width, _, gap), positions, charges = arrays["edges"], arrays["positions"], arrays["charges"]
    system = Brush(
        model.Configuration(width, positions, charges, CHAINS * BEADS, BEADS), rng, gap, settings.padding
    )
    chemistry = (
        f"acid_type {MONOMER} pKa 4.5 pH {PH} pIp {P_ACTIVITY} pIm {P_ACTIVITY} "
        f"pmcmoves {1 - settings.salt_share} 0 {settings.salt_share}"
    )

    def sample() -> dict:
        return {
            "dynamics_seconds": sampling.timed(system.move, settings.dynamics, settings.steps_per_sample),
            "reaction_seconds": sampling.timed(
                system.react, settings.trials, settings.trials_per_sample, chemistry
            ),
            "ionization": system.ionization(),
            "height": system.height(),
            "cations": system.count(CATION),
            "chloride": system.count(ANION),
            "temperature": system.temperature(),
        }

    return sampling.collect(sample, seconds) | {"peer": version(), "particles": len(charges)}
