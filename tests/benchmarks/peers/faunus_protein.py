"""Faunus on the titration curve of one rigid protein in implicit salt. Units are Faunus's: Å and kJ/mol.

It gets only the titrating sites, since the neutral beads would cost it time and change nothing.
"""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import faunus_program
import numpy as np
from faunus_program import COULOMB, GAS_CONSTANT

TEMPERATURE, BOX, WARM_UP_TRIALS = 298.0, 1000.0, 2000


@dataclass(frozen=True)
class Settings:
    trials_per_sample: int = 20
    # A site whose pKa is further than this from the pH gets no trials, since it all but never titrates.
    window: float = 4.0


def _input(settings: Settings, protein: dict, ph: float, samples: int, seed: int) -> str:
    pka, highest = protein["pka"].tolist(), protein["charges"].tolist()
    kinds = {site: f"site{i}" for i, site in enumerate(dict.fromkeys(zip(pka, highest, strict=True)))}
    atoms = [
        f"  - {{name: {name}{suffix}, mass: 1, charge: {charge - lost}, sigma: 1, epsilon: 0}}"
        for (_, charge), name in kinds.items()
        for lost, suffix in enumerate(("_H", ""))
    ]
    names = [kinds[site] for site in zip(pka, highest, strict=True)]
    reactions = [
        f'[".{name}_H = .{name} + ~H+", !pK {own}]'
        for name, own in zip(names, pka, strict=True)
        if abs(own - ph) < settings.window
    ]
    bjerrum, debye = float(protein["bjerrum_length"]), float(protein["debye_length"])
    newline = "\n"
    return f"""
atoms:
{newline.join(atoms)}
  - {{name: H+, mass: 1, sigma: 1, epsilon: 0, activity: {10**-ph:.10e}}}
molecules:
  - name: body
    atoms: [{", ".join(name + "_H" * (own > ph) for name, own in zip(names, pka, strict=True))}]
system:
  cell: !Cuboid [{BOX}, {BOX}, {BOX}]
  medium:
    temperature: {TEMPERATURE}
    permittivity: !Fixed {COULOMB / (GAS_CONSTANT * TEMPERATURE * bjerrum)}
    salt: [!NaCl, {1 / (8 * math.pi * bjerrum * debye**2 * 6.02214076e-4)}]
  blocks:
    - {{molecule: body, N: 1, insert: !Manual {protein["places"].tolist()}}}
  energy:
    - !Nonbonded
      default: [!Coulomb {{cutoff: {BOX / 4}}}]
analysis:
  - !CollectiveVariable
    property: charge
    selection: molecule body
    file: charge.csv
    frequency: !Every {settings.trials_per_sample}
propagate:
  seed: !Fixed {seed}
  criterion: Metropolis
  steps: {samples * settings.trials_per_sample}
  collections:
    - !Stochastic
      moves:
        - !SpeciationMove
          reactions: [{", ".join(reactions)}]
          weight: 1
"""


def _point(settings: Settings, protein: dict, ph: float, seconds: float, rng: np.random.Generator) -> dict:
    with tempfile.TemporaryDirectory() as name:

        def launch(samples: int) -> float:
            text = _input(settings, protein, ph, samples, int(rng.integers(2**31)))
            return faunus_program.launch(text, Path(name))

        warm_up = WARM_UP_TRIALS // settings.trials_per_sample
        launch(warm_up)
        startup, pilot = launch(0), launch(10 * warm_up)
        samples = round(seconds * 10 * warm_up / max(pilot - startup, pilot / 4))
        cpu_seconds = launch(samples) - startup
        return {
            "startup": startup,
            "trials_per_second": samples * settings.trials_per_sample / cpu_seconds,
            "seconds_per_sample": cpu_seconds / samples,
            "series": {"charge": faunus_program.table(Path(name, "charge.csv"))[:, 1]},
        }


def run(settings: Settings, start: Path, seconds: float, rng: np.random.Generator) -> dict:
    """`start` has the sites' places, pKa values and protonated charges, both lengths, and the pH values."""
    protein = dict(np.load(start))
    grid = protein["ph"].tolist()
    points = [_point(settings, protein, ph, seconds / len(grid), rng) for ph in grid]
    return {"peer": faunus_program.version(), "points": points}
