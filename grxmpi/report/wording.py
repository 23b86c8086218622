"""Numbers, settings and lists in words."""

import math
import re
from collections.abc import Sequence
from typing import Any

MOST_LISTED = 6


def with_error(mean: float, error: float) -> str:
    """A mean and its error, rounded to the error's second digit."""
    if not math.isfinite(mean):
        return "-"
    if not 1e-12 * abs(mean) < error < math.inf:
        return f"{mean:.5g}"
    digits = max(0, 1 - math.floor(math.log10(error)))
    return f"{mean:.{digits}f} ± {error:.{digits}f}" if digits <= 7 else f"{mean:.3e} ± {error:.1e}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} {last} {items[-1]}"


def value(setting: Any) -> str:
    """A number, an axis or a box's three edges, in words."""
    if isinstance(setting, dict):
        if "x" in setting:
            return listed([f"{value(setting[axis])} along {axis}" for axis in "xyz"])
        if "values" in setting:
            return value(setting["values"])
        span = f"{value(setting['from'])} to {value(setting['to'])}"
        if "step" in setting:
            return f"{span} (in steps of {value(setting['step'])})"
        return f"{span} ({setting['count']} {'log-spaced ' if setting.get('log') else ''}values)"
    if isinstance(setting, list):
        if len(setting) > MOST_LISTED:
            return f"{value(setting[0])}, …, {value(setting[-1])} ({len(setting)} values)"
        return listed([value(item) for item in setting], "or")
    return f"{setting:.12g}" if isinstance(setting, float) else re.sub(r" sigma$", " σ", str(setting))
