"""The statistics over the records of many draws. docs/referee.md states these rules."""

import math
from collections import Counter

WORST = 5.0
"""Errors."""
BAND = 0.15
"""How far the rms of gap / error may lie from 1, over `FULL` draws or more."""
FULL = 500
LEAST_UNFLAGGED = 0.5
"""Of each family, with the `BOX_FLAGS` aside."""
BOX_FLAGS = {"few-ions", "pH-shift", "not-bulk", "brush-reach"}
"""These say that a box is not bulk, and cast no doubt on its sampling."""


def unflagged(records):
    """Each comparison of the draws without a flag, with its record."""
    return [(check, one) for one in records if not one["flags"] for check in one["checks"]]


def own_box(records):
    """The comparisons that still hold in draws whose only flags are about the box."""
    boxes = [one for one in records if one["flags"] and set(one["flags"]) <= BOX_FLAGS]
    return [(check, one) for one in boxes for check in one["checks"] if not check["bulk"]]


def forked(records):
    """The draws in which idle ranks joined a point."""
    return [one for one in records if one.get("forked")]


def scores(pairs, kind=None):
    return [check["score"] for check, _ in pairs if kind in (None, check["kind"])]


def rms(values):
    return math.sqrt(sum(value**2 for value in values) / len(values)) if values else math.nan


def failures(records):
    found = [f"{command(one)}\n    {fault}" for one in records for fault in one["faults"]]
    rows = {
        "unflagged": unflagged(records),
        "own-box": own_box(records),
        "forked": unflagged(forked(records)),
    }
    for title, pairs in rows.items():
        if beyond := sum(abs(score) > WORST for score in scores(pairs)):
            found.append(f"{beyond} of the {title} comparisons lie beyond {WORST:g} errors.")
        if values := scores(pairs, "statistical"):
            full = title == "unflagged" and len(records) >= FULL
            band = BAND if full else BAND + 3 / math.sqrt(2 * len(values))
            if abs(rms(values) - 1) > band:
                found.append(f"The {title} rms is {rms(values):.3f}, and must be within {band:.2f} of 1.")
    for family in sorted({one["family"] for one in records}) if len(records) >= FULL else ():
        clean = [set(one["flags"]) <= BOX_FLAGS for one in records if one["family"] == family]
        if sum(clean) < LEAST_UNFLAGGED * len(clean):
            found.append(f"Fewer than {LEAST_UNFLAGGED:.0%} of the draws of {family} are without a flag.")
    return found


def command(record):
    return "python -m tests.referee --seed {seed} --family {family} --number {number}".format(**record)


def describe(check):
    return (
        "{score:+.1f} errors: {name} = {mean:.6g} ± {error:.2g}, against {truth:.6g} ± {truth_error:.2g} "
        "({kind}, {cycles:.0f} cycles)"
    ).format(**check)


def _line(title, records, pairs):
    values, flags = scores(pairs, "statistical"), Counter(flag for one in records for flag in one["flags"])
    cells = (
        len(records),
        sum(bool(one["faults"]) for one in records),
        sum(bool(one["flags"]) for one in records),
        len(pairs),
        len(values),
        f"{rms(values):.3f}",
        f"{max(map(abs, scores(pairs)), default=math.nan):.1f}",
        f"{sum(one['seconds'] for one in records):.0f}",
    )
    return _cells(title, cells, ", ".join(f"{flag} {count}" for flag, count in flags.most_common()))


def _cells(title, cells, last):
    return f"{title:<15}{''.join(f'{cell:>9}' for cell in cells)}  {last}".rstrip()


def summary(records, shown=10):
    heads = "draws", "faults", "flagged", "compared", "in rms", "rms", "worst", "CPU s"
    lines = [_cells("family", heads, "flags")]
    for family in sorted({one["family"] for one in records}):
        own = [one for one in records if one["family"] == family]
        lines.append(_line(family, own, unflagged(own)))
    boxes = [one for one in records if one["flags"] and set(one["flags"]) <= BOX_FLAGS]
    lines += [_line("all", records, unflagged(records)), _line("own box", boxes, own_box(records))]
    lines += [_line("forked", forked(records), unflagged(forked(records))), ""]
    for kind in ("statistical", "echo", "rare", "constant"):
        values = scores(unflagged(records), kind)
        beyond = [sum(abs(value) > limit for value in values) for limit in (3, WORST)]
        lines.append(
            f"{kind:<15}{len(values):>9} unflagged, rms {rms(values):.3f}, "
            f"{beyond[0]} beyond 3 errors and {beyond[1]} beyond {WORST:g}"
        )
    worst = {}
    for check, one in sorted(unflagged(records) + own_box(records), key=lambda pair: -abs(pair[0]["score"])):
        worst.setdefault(command(one), (check, one))
    lines += ["", "The worst comparison of each of the worst draws:"]
    for rank, (repeat, (check, one)) in enumerate(worst.items()):
        if rank < shown or abs(check["score"]) > WORST:
            lines += [f"{repeat}    # {', '.join([one['label'], *one['flags']])}", f"    {describe(check)}"]
    found = failures(records)
    return "\n".join([*lines, "", *(["FAILED", *found] if found else ["Passed."])])
