"""Warnings for a finished point."""

import math

import numpy as np

from grxmpi import flags
from grxmpi.analysis import mixing, ph_scale
from grxmpi.analysis.checks import (
    binding,
    dense_phase,
    finite_box,
    free_bodies,
    implicit_salt,
    slabs,
    surfaces,
)
from grxmpi.analysis.convergence import LIFETIMES, Diagnostics, headline_scale
from grxmpi.analysis.point_results import PointResults
from grxmpi.analysis.samples import Samples
from grxmpi.flags import Note
from grxmpi.model.point import Run
from grxmpi.statistics.stopping import LEAST_TIMES

SLACK = 1.25
"""The factor by which a pooled estimate may miss a target, since replicas stop on their own estimates."""
SECONDARY_TIMES = 20
"""The fewest autocorrelation times of a result that is no headline."""
SCARCEST_TUNED = 0.01
"""The fewest particles of a solute in the reservoir's box that mu-tuning can count."""
DISSOLVED = Note(
    (flags.DISSOLVED,),
    "No stable dense phase: at the reservoir's pressure the polymers dissolved, so the system has no "
    "results. Less salt, longer polymers or a pH that balances their charges favour one. "
    "A phase of few chains can also dissolve by chance, so try more. A fixed system.box always runs.",
)
LATE_PROFILE = Note(
    (flags.EMPTY_PROFILE,),
    "A profile was asked for after production had ended, so it is empty. "
    "Raise run.cycles or tighten run.precision, and run again.",
)
MISS_ERRORS = 4  # the standard errors by which a reservoir may miss its salt or a solute


def warnings(results: PointResults, diagnostics: dict[str, Diagnostics], run: Run) -> list[Note]:
    more = "Raise run.cycles." if run.cycles else "Tighten run.precision and run again."
    notes = []
    if not all(box.settled for box in results.boxes.values()):
        notes.append(_not_converged("run.cycles cut the warm-up short. Start again with more, and --fresh."))
    for side, own in diagnostics.items():
        notes += _of_length(side, own, run, more) + _of_mixing(side, own, more) + _of_binding(results, side)
    notes += _of_rare_states(results, more) + _of_box(results, run)
    if "system" in results.boxes:
        notes += (
            implicit_salt.notes(results.boxes["system"])
            + dense_phase.notes(results)
            + surfaces.notes(results)
            + free_bodies.notes(results, more)
            + slabs.notes(results, diagnostics["system"])
        )
    return notes + _of_calibration(results, diagnostics, run)


def slow_profile(name: str) -> Note:
    text = (
        f"The profile {name} changes so slowly that its errors are too small. The other results do not rest "
        "on it. Tighten run.precision or raise run.cycles, and run again."
    )
    return Note((flags.SLOW_PROFILE,), text)


def _not_converged(text: str, *further: str) -> Note:
    return Note((flags.NOT_CONVERGED, *further), f"Not converged: {text}")


def _sentence(text: str) -> str:
    """From a cause and a cure with a semicolon between them, as `check` prints them."""
    return " ".join(f"{part[0].upper()}{part[1:]}." for part in text.split("; "))


def _of_length(side: str, own: Diagnostics, run: Run, more: str) -> list[Note]:
    headline, secondary = own.shortest(own.headline), own.shortest(own.secondary)
    observable, name = secondary.name
    if own.sampled.pool.count < 2:
        cause = f"the {side} has run for one cycle, which gives no errors"
    elif headline.share * SLACK < 1:
        cause = (
            f"the {side} has run for {headline.times:.0f} autocorrelation times, "
            f"and its errors need {headline.needed:.0f}"
        )
    elif run.cycles is None and own.error > SLACK * run.precision:
        cause = (
            f"the {side}'s replicas leave an error of {own.error:.2%}, "
            f"against a precision of {run.precision:.2%}"
        )
    elif secondary.times < min(SECONDARY_TIMES, secondary.needed / SLACK):
        what = {"concentration": f"amount of {name}", "contacts": "contact between polymers"}.get(
            observable, observable.replace("_", " ")
        )
        cause = (
            f"the {what} in the {side} changes so slowly that the run spans "
            f"only {secondary.times:.0f} of its autocorrelation times"
        )
    else:
        return []
    return [_not_converged(f"{cause}. {more}")]


def _of_mixing(side: str, own: Diagnostics, more: str) -> list[Note]:
    box = own.sampled
    notes = [
        _not_converged(
            f"{name} entered or left the {side} only {count} times, so its amount there is a "
            "guess. Run longer, or take a shorter or less charged molecule, more salt or a looser phase.",
            flags.UNSAMPLED,
        )
        for name, count in mixing.scarcely_exchanged(
            box.layout.groups.molecules, box.mean, box.exchanged
        ).items()
    ]
    if blocked := mixing.blockage(box):
        text = (
            f"{blocked.name} arrived in or left the {side} only about {blocked.crossings:.0f} times, so its "
            f"amount there is a guess. {more} More salt or a shorter Bjerrum length lowers the barrier."
        )
        notes.append(_not_converged(text, flags.UNSAMPLED))
    if box.pool.count < LEAST_TIMES * box.longest_stay:
        notes.append(_not_converged(_two_states(box), flags.TWO_STATES))
    if box.layout.binding.cooperative and not box.opposed:
        text = (
            "the sites of a body may hold each other in more than one state, and the release that began this "
            "run tried only one. Start again with --fresh."
        )
        notes.append(_not_converged(text, flags.UNSAMPLED))
    if box.unchecked and mixing.may_be_stuck(box):
        text = (
            f"an earlier release sampled the {side}, and could get stuck in a box like this one. "
            f"{more} It will then be sampled anew."
        )
        notes.append(_not_converged(text, flags.UNSAMPLED))
    return notes


def _two_states(box: Samples) -> str:
    if box.longest_stay < math.inf:
        return (
            f"the warm-up stayed for {box.longest_stay:.0f} cycles in a state that it then left, so the run "
            "is too short to tell how often that state comes back. The errors allow for it. "
            f"Set run.cycles to about {_round(LIFETIMES * box.longest_stay)}."
        )
    if box.layout.binding.complexes:
        return (
            "a run that started bound or collapsed never came to agree with one that started dispersed. "
            "The results are those of the dispersed start, and their errors include the gap. "
            "More salt, shorter polymers or a smaller box lower the barrier."
        )
    return (
        "the sites of a body hold each other in their states, and a run that started with each in another "
        "never came to agree with the first. The results are those of the first start, and their errors "
        "include the gap. A higher model.permittivity, or sites farther apart, lower the barrier."
    )


def _round(cycles: float) -> str:
    return (
        f"{float(f'{cycles:.0e}'):.0f}"
        if cycles < 1e6
        else f"{cycles:.0e}".replace("+0", "").replace("+", "")
    )


def _of_binding(results: PointResults, side: str) -> list[Note]:
    notes, cycles = [], results.boxes[side].pool.count
    smaller = "Take a smaller box" if side == "system" else "Lower reservoir.particles"
    for name, needed in binding.missed_binding(results, side).items():
        text = (
            f"{name} can bind in the {side} at places that the moves reach too seldom, so the results may "
            f"have missed that binding, or held on to it. {smaller}, so that those places fill more of it; "
            f"or set run.cycles to about {_round(2 * max(needed, cycles))}."
        )
        notes.append(_not_converged(text, flags.UNSAMPLED))
    return notes


def _of_rare_states(results: PointResults, more: str) -> list[Note]:
    notes = []
    if results.reservoir and (names := results.reservoir.unverified):
        text = (
            f"Neither counts nor test insertions have measured the reservoir's {' and '.join(names)}, so its "
            f"concentration and partition are a guess. {more} Or raise reservoir.particles."
        )
        notes.append(Note((flags.UNVERIFIED,), text))
    if results.system and (names := results.system.unsampled):
        text = (
            f"The system has hardly ever held {' or '.join(names)}, and test insertions could not measure "
            f"it, so its concentration and partition are only bounded by their errors. {more} "
            "Or enlarge the box."
        )
        notes.append(Note((flags.UNSAMPLED,), text))
    return notes


def _of_box(results: PointResults, run: Run) -> list[Note]:
    layout = results.layouts[-1]
    doubts = dict.fromkeys(group.poor_samplers.get(run.sampler) for group in layout.groups.all)
    notes = [_not_converged(text) for text in doubts if text] + dense_phase.collapse(layout)
    if not results.system:
        return notes
    own = {key[1:]: results.at(*key) for key in results.found.keys if key[0] == "system"}
    errors = {name: error for name, (_, error) in own.items() if name[0] == "ionization"}
    errors |= {
        name: e / c
        for name, (c, e) in own.items()
        if name[0] == "concentration" and c * layout.ensemble.molar >= 1
    }
    errors |= {name: e / c for name, (c, e) in own.items() if name[0] == "capacitance" and c > 0}
    if text := finite_box.few_ions(layout, errors):
        notes.append(Note((flags.FEW_IONS,), _sentence(text)))
    if ph_scale.is_shifted(layout):
        shift = own["pH", "total"][0] - layout.solution.ph
        if text := layout.ensemble.scale_caution(shift, results.boxes["system"].mean, run.precision):
            notes.append(Note((flags.PH_SHIFT,), _sentence(text)))
    return notes


def _of_calibration(results: PointResults, diagnostics: dict[str, Diagnostics], run: Run) -> list[Note]:
    notes, worst, layouts, found = [], 0.0, results.layouts, results.found
    reservoir = layouts[0].reservoir
    if "reservoir" not in results.boxes:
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
        if solute.concentration * layouts[0].ensemble.molar < SCARCEST_TUNED:
            text = (
                f"{solute.species.name} is too dilute for mu-tuning to count, so its activity "
                "is a guess. Use reservoir.calibration: auto, with --fresh."
            )
            notes.append(_not_converged(text, flags.UNVERIFIED))
    for i, (side, observable, name) in enumerate(found.keys):
        mean, error = found.mean[i], results.errors[i]
        if (
            observable in ("salt_miss", "solute_miss")
            and abs(mean) > MISS_ERRORS * error + 1 / reservoir.particles
        ):
            what = "salt" if observable == "salt_miss" else name
            text = f"The reservoir misses its {what} by {mean:+.2%} ± {error:.2%}. {cure}, with --fresh."
            notes.append(Note((flags.MISSED_TARGET,), text))
        scale = headline_scale(layouts[side == "system"], (observable, name), mean)
        if run.targets:
            scale = diagnostics[side].scale_of((observable, name)) if side in diagnostics else np.inf
        worst = max(worst, np.sqrt(found.calibration[i]) / scale)
    if run.cycles is None and worst > SLACK * run.precision:
        if reservoir.calibration.method == "widom":
            cure = "Lower reservoir.calibration.tolerance"
        text = (
            f"The calibration alone leaves an error of {worst:.2%}, more than run.precision. "
            f"{cure}, with --fresh."
        )
        notes.append(Note((flags.LOOSE_CALIBRATION,), text))
    return notes
