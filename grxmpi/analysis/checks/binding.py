"""Binding that a run may have missed, and that would change its results."""

import math
from collections import defaultdict

from grxmpi.analysis.point_results import PointResults
from grxmpi.analysis.wells import LEAST_ENTRIES, NEGLIGIBLE, hidden, resolution, surveyed
from grxmpi.box.guests import Guest


def missed_binding(results: PointResults, side: str) -> dict[str, float]:
    """The species and polymers whose wells were entered too seldom, and the cycles that would be enough."""
    sampled, found = results.boxes[side], defaultdict[str, float](float)
    inserted = results.system.formula_errors if results.system and side == "system" else {}
    for index, guest in surveyed(sampled):
        of_hosts, of_amount = hidden(sampled, index), hidden(sampled, index, guest.kind in inserted)
        name, shifted = _shifts_amount(results, side, guest, of_amount.share)
        changed = bool(of_hosts.number and of_hosts.number > resolution(sampled))
        if rates := [of_hosts.rate] * changed + [of_amount.rate] * shifted:
            found[name] = max(found[name], LEAST_ENTRIES / min(rates))
    return found


def _shifts_amount(results: PointResults, side: str, guest: Guest, share: float) -> tuple[str, bool]:
    """The name of the guest's species, and whether that `share` more of the guest makes most of its error."""
    layout = results.boxes[side].layout
    if guest.polymer is not None:
        return guest.name, False

    def amount(name: str) -> tuple[float, float]:
        known = (side, "concentration", name) in results.found.keys
        return results.at(side, "concentration", name) if known else (0.0, 0.0)

    own = defaultdict[str, float](float)
    for state, kind in zip(layout.solution.states, layout.kinds.of_state, strict=False):
        if kind in guest.counted_by:
            own[state.species] += amount(state.name)[0]
    by_amount = sorted(own, key=own.__getitem__, reverse=True)
    for species in by_amount if layout.ensemble.exchanged[guest.counted_by].any() else ():
        total, error = amount(species)
        if share * own[species] > max(error / math.sqrt(2), NEGLIGIBLE * total):
            return species, True
    # A molecule that the box has hardly ever held has no amount to go by.
    return by_amount[0], bool(guest.molecule is not None and share > 1)
