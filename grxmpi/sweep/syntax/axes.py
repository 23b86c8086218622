"""Ranges of values, computed exactly so that 1 to 13 in steps of 0.1 has 121 clean ones."""

import math
from collections.abc import Iterator
from fractions import Fraction

from grxmpi.errors import InputError
from grxmpi.sweep.syntax.units import Quantity


def count_steps(start: Quantity, stop: Quantity, step: Quantity) -> int:
    """How many values there are, with both ends."""
    _same_units(start, stop, step)
    span = stop.amount - start.amount
    if step.amount == 0 or step.amount < 0 < span:
        raise InputError(f"a step of {step} never leads from {start} to {stop}; give a positive step")
    steps = abs(span / step.amount)
    if steps.denominator != 1:
        last = Quantity(start.amount + span / steps * math.floor(steps), start.unit)
        raise InputError(
            f"steps of {step} from {start} miss {stop}, and both ends are included; "
            f"end at {last}, or give 'count' in place of 'step'"
        )
    return int(steps) + 1


def spaced(start: Quantity, stop: Quantity, count: int, log: bool) -> Iterator[Quantity]:
    """`count` values, evenly spaced in themselves or in their logarithm."""
    _same_units(start, stop)
    if log and min(start.amount, stop.amount) <= 0:
        raise InputError("a logarithmic range needs ends above zero; list the values instead")
    yield start
    if count == 1:
        return
    step = (stop.amount - start.amount) / (count - 1)
    for index in range(1, count - 1):
        if log:
            value = float(start.amount) * float(stop.amount / start.amount) ** (index / (count - 1))
            yield Quantity(Fraction(f"{value:.12g}"), start.unit)  # so that decades come out whole
        else:
            yield Quantity(start.amount + index * step, start.unit)
    yield stop


def identity(amount: Fraction | float) -> str:
    """Values that agree to the twelve digits of a point's key are the same value."""
    return f"{float(amount):.12g}"


def _same_units(*quantities: Quantity) -> None:
    if len({quantity.unit for quantity in quantities}) > 1:
        units = sorted({quantity.unit or "bare numbers" for quantity in quantities}, reverse=True)
        raise InputError(f"this range mixes {' with '.join(units)}; write all of it in one or the other")
