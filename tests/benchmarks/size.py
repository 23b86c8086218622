"""How large a benchmark is."""

from dataclasses import dataclass
from typing import TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Size:
    scale: float
    """Multiplies the length of every measurement."""
    smallest: bool = False
    """Every step runs, but on the least input and with no warm-up. The figures then mean nothing."""

    def pick(self, full: Value, least: Value) -> Value:
        return least if self.smallest else full


SMALLEST = Size(0.002, smallest=True)
