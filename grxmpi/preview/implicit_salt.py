"""Warnings about implicit salt outside its range: weak potentials, among many monovalent ions."""

import numpy as np

from grxmpi.analysis.checks.validity import MOST_MEAN_POTENTIAL, screening_charges
from grxmpi.arrays import Floats
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.model.body import Sphere
from grxmpi.preview.bonds import contour
from grxmpi.preview.no_effect import Found

CONDENSED, SHORT_CHAIN = 1.5, 4
"""Charges in a Bjerrum length, well above Manning's threshold of 1; and a length in Bjerrum lengths."""
SATURATED = 4.0
"""The surface potential, in kT/e, beyond which Poisson–Boltzmann theory screens any further charge away."""
MULTIVALENT_SHARE = 0.25
"""Of the screening by counterions. The phosphate of buffered saline has a sixth."""


def _charges(layout: Layout, potential: float) -> Floats:
    """As [carrier, sign]: the net charge of all its copies, with its sites at ± this potential.

    A charge's own potential lowers it. So that potential is reached if the charge that is left can raise it.
    """
    charges = np.zeros((len(layout.carriers), 2))
    for group, species, number in layout.sites:
        shares = theory.fractions(species, layout.solution.ph, np.array([-potential, potential]))
        charges[group] += number * shares @ [state.charge for state in species.states]
    return charges


def _counterions(layout: Layout) -> Found:
    if not (layout.implicit and layout.model.coupling):
        return
    positive, negative = _charges(layout, MOST_MEAN_POTENTIAL).sum(axis=0)
    charge, ions = max(positive, -negative), screening_charges(layout)
    if charge > MOST_MEAN_POTENTIAL * ions:
        yield (
            "model.electrostatics",
            f"the bound charges may need {charge / layout.molar:.2g} M of counterions, which is more than "
            f"the ionic strength of {ions / 2 / layout.molar:.2g} M, and implicit salt leaves them out, "
            "so it overstates the repulsion and the shift of the pKa; "
            "use 'ewald', or a larger box or more salt",
        )


def _multivalent_ions(layout: Layout) -> Found:
    if (
        not (layout.implicit and layout.model.coupling and layout.solution.solutes)
        or layout.model.debye_length
    ):
        return
    z = theory.charges_of(layout.solution)
    screening = z**2 * np.exp(layout.ideal.ln_c)
    for carrier, (charge, _) in zip(layout.carriers, _charges(layout, 0), strict=True):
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
    if layout.implicit and layout.model.coupling and layout.ideal.kappa * layout.box < 2:
        yield (
            "model.electrostatics",
            f"the Debye length of {layout.model.sigma_nm / layout.ideal.kappa:.3g} nm is over half the box, "
            "so each charge feels many images and no counterions; add salt, enlarge the box, or use 'ewald'",
        )


def _condensation(layout: Layout) -> Found:
    """Counterions condense on a chain that has more than one charge in a Bjerrum length."""
    for group, polymer in enumerate(layout.polymers if layout.implicit else ()):
        bonds, bond = contour(polymer, layout)
        kinds = [layout.kinds_of_site(i) for i, site in enumerate(layout.sites) if site[0] == group]
        charge = abs(sum(layout.ideal.numbers[own] @ layout.kinds.charges[own] for own in kinds))
        density = charge / polymer.count / len(polymer.sequence) / bond * layout.model.coupling
        if density > CONDENSED and bonds * bond > SHORT_CHAIN * layout.model.coupling:
            yield (
                "model.electrostatics",
                f"{polymer.name} may carry {density:.2g} charges in a Bjerrum length, and implicit salt has "
                "no condensed counterions, so it overstates the shift of the pKa and the swelling; "
                "use 'ewald'",
            )


def _saturated_spheres(layout: Layout) -> Found:
    if not (layout.implicit and layout.model.coupling and layout.bodies):
        return
    charges = _charges(layout, SATURATED)[len(layout.polymers) :]
    for body, (positive, negative) in zip(layout.bodies, charges, strict=True):
        if not isinstance(body, Sphere):
            continue
        radius = body.diameter_nm / 2 / layout.model.sigma_nm
        charge = max(positive, -negative) / body.count
        if charge * layout.model.coupling > SATURATED * radius * (1 + layout.ideal.kappa * radius):
            yield (
                "model.electrostatics",
                f"the potential on {body.name} may pass {SATURATED:g} kT/e, and implicit salt has no "
                "condensed counterions, so it overstates that potential and the shift of the pKa; "
                "use 'ewald'",
            )


TESTS = _counterions, _multivalent_ions, _weak_screening, _condensation, _saturated_spheres
