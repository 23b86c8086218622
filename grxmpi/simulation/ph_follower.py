"""On the activity's pH scale, keeps the γ in a constant-pH box's reactions at the one that it measures."""

from grxmpi.analysis import ph_scale
from grxmpi.analysis.convergence import CHEAP
from grxmpi.simulation.sampler import Sampler
from grxmpi.statistics.accumulator import Accumulator


def first_ln_gamma(sampler: Sampler) -> float:
    layout = sampler.box.layout
    return ph_scale.davies_ln_gamma(layout) if ph_scale.follows_activity(layout) else 0.0


def follow_activity(sampler: Sampler, samples: Accumulator, precision: float) -> bool:
    """Puts the latest γ into the reactions. True if it is precise, or if the box has no use for it."""
    layout, before = sampler.box.layout, sampler.ln_gamma
    if not ph_scale.follows_activity(layout):
        return True
    found, error = ph_scale.recent_ln_gamma(layout, sampler.columns, samples.blocks)
    sampler.set_ln_gamma(found)
    sharp = max(error, abs(found - before) / 2) < ph_scale.sharp(precision)
    return sharp or samples.count * sampler.cost > CHEAP
