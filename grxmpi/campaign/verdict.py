"""What a finished point has to confess."""

import numpy as np

from grxmpi.simulation.estimates import Estimates
from grxmpi.simulation.goal import LEAST_TIMES, Standing
from grxmpi.simulation.layout import Layout
from grxmpi.simulation.observables import headline_scale
from grxmpi.sweep.point import Run

SLACK = 1.25
"""Replicas stop on their own estimates, which the pooled one need not repeat exactly."""
SCARCEST_TUNED = 0.01
"""Particles of a solute in the reservoir's box."""
DISSOLVED = (
    "No stable dense phase: at the reservoir's pressure the polymers dissolved, so the system has no "
    "results. Less salt, longer polymers or a pH that balances their charges favour one. "
    "A fixed system.box always runs."
)
LATE_PROFILE = (
    "A profile was asked for after production had ended, so it is empty. "
    "Raise run.cycles or tighten run.precision, and run again."
)


def warnings(
    layouts: list[Layout],
    found: Estimates[tuple[str, str, str]],
    standings: dict[str, Standing],
    settled: bool,
    run: Run,
) -> list[str]:
    notes = []
    more = "Raise run.cycles." if run.cycles else "Tighten run.precision and run again."
    if not settled:
        notes.append("Not converged: run.cycles cut the warm-up short. Start again with more, and --fresh.")
    for side, standing in standings.items():
        if standing.times * SLACK < LEAST_TIMES:
            notes.append(
                f"Not converged: the {side} has run for {standing.times:.0f} autocorrelation times, "
                f"and its errors need {LEAST_TIMES}. {more}"
            )
        elif run.cycles is None and standing.error > SLACK * run.precision:
            notes.append(
                f"Not converged: the {side}'s replicas leave an error of {standing.error:.2%}, "
                f"against a precision of {run.precision:.2%}. {more}"
            )
    if layouts[-1].network and run.sampler == "mc":
        notes.append(
            "Not converged: Monte Carlo alone hardly moves a network's nodes, so its size and pressure may "
            "be off by far more than their errors. Use run.sampler: auto."
        )
    if layouts[-1].breathes and layouts[-1].box < 1.15 * layouts[-1].tightest:
        cure = "Take more polymers or cells."
        if layouts[-1].model.interactions == "ideal":
            cure = "Without interactions only counterions hold it open: lower the salt, or fix system.box."
        notes.append(f"The box has shrunk to the least edge that its bonds allow. {cure}")
    return notes + _of_calibration(layouts, found, run)


def of_exchanges(layout: Layout, scarce: dict[str, int]) -> list[str]:
    side = "system" if layout.system else "reservoir"
    return [
        f"Not converged: {name} entered or left the {side} only {count} times, so its amount there is a "
        "guess. Run longer, or take a shorter or less charged molecule, more salt or a looser phase."
        for name, count in scarce.items()
    ]


def _of_calibration(layouts: list[Layout], found: Estimates[tuple[str, str, str]], run: Run) -> list[str]:
    notes, worst = [], 0.0
    reservoir = layouts[0].reservoir
    if layouts[-1].closed:
        return []
    cure = {
        "auto": "Lower reservoir.calibration.tolerance",
        "mu-tuning": "Raise reservoir.calibration.loops",
        "mu-tuning-exact": "Raise reservoir.calibration.loops",
        "widom": "Use reservoir.calibration: auto",
        "given": "If that is not meant, change reservoir.calibration.activities",
        "davies": "Use reservoir.calibration: auto",
    }[reservoir.calibration.method]
    for solute in reservoir.solution.solutes if reservoir.calibration.method.startswith("mu-tuning") else ():
        if solute.concentration * layouts[0].molar < SCARCEST_TUNED:
            notes.append(
                f"Not converged: {solute.species.name} is too dilute for mu-tuning to count, so its activity "
                "is a guess. Use reservoir.calibration: auto, with --fresh."
            )
    for i, (side, observable, name) in enumerate(found.keys):
        mean, error = found.mean[i], np.sqrt(found.sampling[i] + found.calibration[i])
        if observable in ("salt_miss", "solute_miss") and abs(mean) > 4 * error + 1 / reservoir.particles:
            what = "salt" if observable == "salt_miss" else name
            notes.append(
                f"The reservoir misses its {what} by {mean:+.2%} ± {error:.2%}. {cure}, with --fresh."
            )
        scale = headline_scale(layouts[side == "system"], (observable, name), mean)
        worst = max(worst, np.sqrt(found.calibration[i]) / scale)
    if run.cycles is None and worst > SLACK * run.precision:
        if reservoir.calibration.method == "widom":
            cure = "Lower reservoir.calibration.tolerance"
        notes.append(
            f"The calibration alone leaves an error of {worst:.2%}, more than run.precision. "
            f"{cure}, with --fresh."
        )
    return notes
