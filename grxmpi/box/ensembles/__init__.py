"""What a box exchanges, and apart from that, whether its volume is free. A new ensemble is named here."""

from grxmpi.box.ensembles.constant_ph import ConstantPh, ImplicitSalt
from grxmpi.box.ensembles.ensemble import Ensemble
from grxmpi.box.ensembles.open import Open
from grxmpi.model.point import Model, System

ENSEMBLES: list[type[Ensemble]] = [ImplicitSalt, ConstantPh, Open]


def ensemble_for(model: Model, system: System | None) -> type[Ensemble]:
    """The first that serves. The reservoir's own box is open."""
    return next(one for one in ENSEMBLES if one.serves(model, system.ensemble if system else Open.name))
