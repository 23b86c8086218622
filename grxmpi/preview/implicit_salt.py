"""Warnings about implicit salt outside its range: weak potentials, among many monovalent ions."""

import numpy as np

from grxmpi.analysis.checks.implicit_salt import MOST_MEAN_POTENTIAL, screening_charges
from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.model.body import Sphere
from grxmpi.model.cell import CUBE
from grxmpi.model.point import Point
from grxmpi.model.residues import PRESETS
from grxmpi.preview.bonds import contour
from grxmpi.preview.no_effect import Found
from grxmpi.preview.parameters import Settings

CONDENSED, SHORT_CHAIN = 1.5, 4
"""Charges in a Bjerrum length, well above Manning's threshold of 1; and a length in Bjerrum lengths."""
SATURATED = 4.0
"""The surface potential, in kT/e, beyond which Poisson–Boltzmann theory screens any further charge away."""
MULTIVALENT_SHARE = 0.25
"""Of the screening by counterions. The phosphate of buffered saline has a sixth."""
LEAST_SCREENED = 2.9
"""A cutoff in Debye lengths: CALVADOS's 4 nm at 50 mM. A fifth of the potential's integral lies beyond."""


def _charges(layout: Layout, potential: float) -> Floats:
    """As [carrier, sign]: the net charge of all its copies, with its sites at ± this potential.

    A charge's own potential lowers it. So that potential is reached if the charge that is left can raise it.
    """
    charges = np.zeros((len(layout.groups.carriers), 2))
    for group, species, number, _ in layout.groups.sites:
        shares = theory.fractions(species, layout.solution.ph, np.array([-potential, potential]))
        charges[group] += number * shares @ [state.charge for state in species.states]
    return charges


def _counterions(layout: Layout) -> Found:
    positive, negative = _charges(layout, MOST_MEAN_POTENTIAL).sum(axis=0)
    charge, ions = max(positive, -negative), screening_charges(layout)
    if charge > MOST_MEAN_POTENTIAL * ions:
        molar = layout.ensemble.molar
        yield (
            "model.electrostatics",
            f"the bound charges may need {charge / molar:.2g} M of counterions, which is more than "
            f"the ionic strength of {ions / 2 / molar:.2g} M, and implicit salt leaves them out, "
            "so it overstates the repulsion and the shift of the pKa; "
            "use 'ewald', or a larger box or more salt",
        )


def _multivalent_ions(layout: Layout) -> Found:
    if not layout.solution.solutes or layout.model.debye_length:
        return
    z = theory.charges_of(layout.solution)
    screening = z**2 * np.exp(layout.ideal.ln_c)
    for carrier, (charge, _) in zip(layout.groups.carriers, _charges(layout, 0), strict=True):
        counterions = screening * (z * charge < 0)
        multivalent = counterions * (np.abs(z) > 1)
        several = abs(charge) > carrier.count  # a lone charge has nothing to bridge
        if several and multivalent.sum() > MULTIVALENT_SHARE * counterions.sum():
            yield (
                "model.electrostatics",
                f"{layout.solution.states[int(np.argmax(multivalent))].name} is a multivalent counterion of "
                f"{carrier.name}, and in implicit salt it only screens, and neither binds nor bridges; "
                "use 'ewald'",
            )
            return


def _weak_screening(layout: Layout) -> Found:
    if layout.ideal.kappa * layout.cell.shortest < 2:
        box = "box" if layout.cell.aspect == CUBE else "box's shortest edge"
        yield (
            "model.electrostatics",
            f"the Debye length of {layout.model.sigma_nm / layout.ideal.kappa:.3g} nm is over half the "
            f"{box}, so each charge feels many images and no counterions; "
            "add salt, enlarge the box, or use 'ewald'",
        )


def _condensation(layout: Layout) -> Found:
    """Counterions condense on a chain that has more than one charge in a Bjerrum length."""
    for group in layout.groups.polymers:
        bonds, bond = contour(group.polymer, layout)
        charge = abs(sum(layout.ideal.numbers[own] @ layout.kinds.charges[own] for *_, own in group.sites))
        density = charge / group.count / group.length / bond * layout.model.coupling
        if density > CONDENSED and bonds * bond > SHORT_CHAIN * layout.model.coupling:
            yield (
                "model.electrostatics",
                f"{group.name} may carry {density:.2g} charges in a Bjerrum length, and implicit salt has "
                "no condensed counterions, so it overstates the shift of the pKa and the swelling; "
                "use 'ewald'",
            )


def _saturated_spheres(layout: Layout) -> Found:
    for group in layout.groups.bodies:
        if not isinstance(body := group.body, Sphere):
            continue
        positive, negative = _charges(layout, SATURATED)[group.index]
        radius = body.diameter_nm / 2 / layout.model.sigma_nm
        charge = max(positive, -negative) / body.count
        if charge * layout.model.coupling > SATURATED * radius * (1 + layout.ideal.kappa * radius):
            yield (
                "model.electrostatics",
                f"the potential on {body.name} may pass {SATURATED:g} kT/e, and implicit salt has no "
                "condensed counterions, so it overstates that potential and the shift of the pKa; "
                "use 'ewald'",
            )


def short_cutoff(settings: Settings, point: Point, layout: Layout) -> Found:
    model = layout.model
    if not model.screening_cutoff:
        return
    if (reach := model.screening_cutoff * layout.ideal.kappa) < LEAST_SCREENED:
        yield (
            "model.preset" if settings["model"].get("preset") in list(PRESETS) else "model.screening_cutoff",
            f"the Coulomb force is cut at {model.screening_cutoff * model.sigma_nm:.3g} nm, which is only "
            f"{reach:.2g} Debye lengths, so much of it is dropped; to keep it, set "
            "'model.screening_cutoff: none'",
        )


TESTS = _counterions, _multivalent_ions, _weak_screening, _condensation, _saturated_spheres
