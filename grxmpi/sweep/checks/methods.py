"""What each ensemble, model and calibration asks of the rest of the sweep."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from grxmpi.chemistry.species import CHLORIDE, SODIUM
from grxmpi.model.point import Calibration, Point, Reservoir
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.salts import solutes_in_use
from grxmpi.sweep.syntax.problems import Problems, suggest

FINEST_SCREENED = 1e-4
GAMMA_RANGE = 1e-4, 10
"""The allowed ratios of a given activity to its ideal concentration, which sizes the boxes."""


def check_methods(root: Setting, problems: Problems) -> None:
    """Checks the ensemble, the model and the calibration. Skips what is already known to be invalid."""
    _check_screening(root, problems)
    if root.get("system", "ensemble").value == "constant-pH":
        _check_constant_ph(root, problems)
        _check_fixed_box(root, problems)
        return
    method, salt = root.get("reservoir", "calibration", "method"), root.get("reservoir", "salt")
    if method.value in ("mu-tuning", "mu-tuning-exact") and any(not v.amount for v in salt.value or ()):
        problems.add(
            method.place,
            f"'{method.value}' tunes the salt's potential, so it needs reservoir.salt above 0; "
            "use 'auto', which needs no salt",
        )
    given, solutes = root.get("reservoir", "calibration", "activities"), root.get("reservoir", "solutes")
    if method.value == "given" and given.value is not None and solutes.value is not None:
        needed = [SODIUM, CHLORIDE, *solutes_in_use(root)]
        unknown = [name for name in given.members if name not in needed]
        for name in unknown:
            problems.add(given[name].place, f"is not Na+, Cl- or a solute; {suggest(name, needed)}")
        if not unknown and (missing := [name for name in needed if name not in given]):
            problems.add(given.place, f"lacks {', '.join(missing)}; give Na+, Cl- and every solute")


def _check_screening(root: Setting, problems: Problems) -> None:
    """Checks the keys beside implicit salt, which also makes constant pH the default ensemble."""
    electrostatics, accuracy = root.get("model", "electrostatics"), root.get("model", "accuracy")
    if electrostatics.value != "debye-huckel":
        return
    ensemble = root.get("system", "ensemble")
    if "system" not in root:
        problems.add(
            electrostatics.place,
            "implicit salt leaves a reservoir nothing to simulate; add a system, or use 'ewald'",
        )
    elif ensemble.is_default:
        ensemble.value = ensemble.written = root["system"].written["ensemble"] = "constant-pH"
    elif ensemble.value == "grand-reaction":
        problems.add(
            ensemble.place,
            "'debye-huckel' has no ions to exchange; use 'constant-pH', or 'electrostatics: ewald'",
        )
    if any(float(value.amount) < FINEST_SCREENED for value in accuracy.value or ()):
        problems.add(accuracy.place, f"'debye-huckel' reaches {FINEST_SCREENED:g} at best; ask for no less")


def _check_constant_ph(root: Setting, problems: Problems) -> None:
    """Checks the keys of a constant-pH box. Defaults must pass, since a results file spells them out."""
    unused = {
        ("calibration", "method"): Calibration.method,
        ("calibration", "tolerance"): Calibration.tolerance,
        ("particles",): Reservoir.particles,
    }
    has_pkb = any("pKb" in species for species in root.get("species").members.values())
    if root.get("model", "electrostatics").value != "debye-huckel" and not has_pkb:
        unused["pKw",] = 14
    for path, default in unused.items():
        if (setting := root.get("reservoir", *path)).value and setting.written != default:
            # Another method has keys of its own, which go with it.
            setting = (
                root["reservoir"]["calibration"] if path[-1] == "method" and problems.lenient else setting
            )
            problems.add_unused(
                setting.place, "at constant pH no reservoir is simulated, so this changes nothing; remove it"
            )


def _check_fixed_box(root: Setting, problems: Problems) -> None:
    box = root.get("system", "box")
    if box.written == "equilibrium" and root.get("model", "electrostatics").value != "debye-huckel":
        problems.add(
            box.place,
            "among explicit ions 'equilibrium' needs a reservoir's pressure, and so the grand-reaction "
            "ensemble; give a length, or use that ensemble",
        )


def check_calibrations(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    """Each kind of problem is reported once, for the first point that has it."""
    section = root["reservoir"]["calibration"]
    for reservoir in (point.reservoir for point in points):
        if reservoir.calibration.method == "mu-tuning-exact" and (cause := _inexact(reservoir)):
            problems.add(section["method"].place, f"'mu-tuning-exact' {cause}; use 'mu-tuning'", "exact")
        if reservoir.calibration.method == "given":
            for name, cause in _far_from_ideal(reservoir):
                problems.add(
                    section["activities"][name].place,
                    f"{cause}; reservoir.salt and reservoir.solutes size the boxes, so set them near "
                    "what these activities give",
                    f"activity of {name}",
                )


def check_strength(root: Setting, points: Sequence[Point], problems: Problems) -> None:
    """Checks that the pH and the solutes alone stay below `reservoir.ionic_strength`."""
    if "ionic_strength" not in root["reservoir"]:
        return
    from grxmpi.chemistry import theory  # NumPy is slow to import

    for solution, model in {(point.reservoir.solution, point.reservoir.model): None for point in points}:
        slope = theory.debye_slope(model.coupling, model.molar) * bool(solution.strength)
        ln_gamma = theory.davies(solution, slope, theory.DAVIES_LIMIT)
        least = theory.ionic_strength(replace(solution, salt=0, strength=0), ln_gamma)
        if not solution.salt or least > (solution.strength or math.inf):
            problems.add(
                root["reservoir"]["ionic_strength"].place,
                f"at pH {solution.ph:g} the solutes and the titrant alone give {least:.3g} M; "
                "ask for more, or take less of them or a narrower range of pH",
            )
            return


def _inexact(reservoir: Reservoir) -> str:
    solution = reservoir.solution
    if [(solute.species.charge, len(solute.species.pka)) for solute in solution.solutes] not in (
        [],
        [(0, 1)],
    ):
        return "holds for one monoprotic acid, and no other solute"
    if (
        reservoir.model.interactions == "full"
        and len(set(map(reservoir.model.identity, solution.states))) > 1
    ):
        return "needs one activity coefficient for all ions, and so one diameter and one stickiness"
    return ""


def _far_from_ideal(reservoir: Reservoir) -> Iterator[tuple[str, str]]:
    from grxmpi.chemistry.theory import ln_concentrations  # NumPy is slow to import

    solution = reservoir.solution
    ideal = dict(zip((SODIUM, CHLORIDE), map(math.exp, ln_concentrations(solution)[2:4]), strict=True))
    ideal |= {solute.species.name: solute.concentration for solute in solution.solutes}
    for name, activity in reservoir.calibration.activities:
        c = ideal.get(name, 0)
        if not GAMMA_RANGE[0] * c <= activity <= GAMMA_RANGE[1] * c:
            yield name, f"{activity:.3g} is far from the ideal reservoir's {c:.3g} M at pH {solution.ph:g}"
