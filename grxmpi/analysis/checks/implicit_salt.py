"""Whether the counterions that implicit salt leaves out would matter."""

import math

from grxmpi import flags
from grxmpi.analysis.samples import Samples
from grxmpi.box.layout import Layout
from grxmpi.flags import Note
from grxmpi.model.point import Model

MOST_MEAN_POTENTIAL = 0.5
"""In kT/e. In implicit salt it is c / 2I, so here the counterions of the bound charge c equal the salt."""


def screens(model: Model) -> bool:
    """Whether charges interact through implicit salt."""
    return model.electrostatics == "debye-huckel" and model.coupling > 0


def screening_charges(layout: Layout) -> float:
    """Σ z² over the ions that the implicit salt would put in the box."""
    return layout.ideal.kappa**2 * layout.cell.volume / (4 * math.pi * layout.model.coupling)


def notes(box: Samples) -> list[Note]:
    layout = box.layout
    if not screens(layout.model):
        return []
    charge, ions = abs(box.mean[box.columns["number"]] @ layout.kinds.charges), screening_charges(layout)
    if charge <= MOST_MEAN_POTENTIAL * ions:
        return []
    molar = layout.ensemble.molar
    text = (
        f"The bound charges need {charge / molar:.2g} M of counterions, which is more than the ionic "
        f"strength of {ions / 2 / molar:.2g} M. Implicit salt leaves them out, and so overstates the "
        "repulsion and the shift of the pKa. Use model.electrostatics: ewald, or a larger box or more salt."
    )
    return [Note((flags.LITTLE_SALT,), text)]
