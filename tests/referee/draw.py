"""What a family hands to the runner, and the choices that the families share.

A family is a module under families/ with a `SHARE` of the draws and a function `draw(rng)` that returns a
`Draw`. docs/referee.md has the rules.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from tests.referee.truths.ideal import MOLAR

SIGHTINGS = 30
"""A count whose true variance, times the run's cycles, is less than this is too rare for a normal error."""
ROUNDING = 1e-6
"""As a share of the truth. Pair terms are in single precision."""
ASPECTS = (0.8, 1, 1.25), (0.5, 1, 2), (0.5, 0.5, 4), (0.25, 2, 2), (0.25, 0.25, 16), (1 / 16, 1, 16)
"""Three edges over that of the cube with their volume."""
LONGEST = 3e5
"""An edge that a sweep file allows, in σ or in nm."""
MESH_RATIO = 64
"""The most of one edge over another where dynamics may need a mesh. A flatter box is refused."""
CUBES = 0.4
"""The share of the boxes that stay cubes though another shape would do."""


@dataclass(frozen=True)
class Measured:
    name: str
    mean: float
    error: float
    cycles: float
    """Of the system, over all replicas."""
    variance: float = math.nan
    tau: float = math.nan


@dataclass(frozen=True)
class Check:
    """One result beside its truth."""

    found: Measured
    truth: float
    truth_error: float = 0.0
    """The statistical error of a truth that is itself sampled."""
    doubt: float = 0.0
    """A bound on what the truth neglects."""
    variance: float = math.inf
    """Of the count behind the result, by the truth."""
    echo: bool = False
    """Whether another check of the draw has the same fluctuation."""
    constant: bool = False
    bulk: bool = False
    """Whether the truth holds only in a large box."""

    @property
    def kind(self):
        if self.constant:
            return "constant"
        if self.variance * self.found.cycles < SIGHTINGS:
            return "rare"
        vague = self.doubt > math.hypot(self.found.error, self.truth_error) / 2
        return "echo" if self.echo or vague else "statistical"

    @property
    def score(self):
        """The gap over its error. It is infinite where a result is missing or a constant is wrong."""
        gap, rounding = self.found.mean - self.truth, ROUNDING * abs(self.truth) or 1e-12
        if not math.isfinite(gap + self.found.error):
            return math.inf
        if self.constant:
            return 0.0 if abs(gap) <= rounding else math.inf
        return gap / math.hypot(self.found.error, self.truth_error, self.doubt, rounding)


@dataclass(frozen=True)
class Draw:
    label: str
    sweeps: list[dict]
    checks: Callable[..., Iterable[Check]]
    """Takes a `Run` for each sweep."""
    needs_flag: str = ""
    """Why the draw must not end without a flag."""


def pick(rng, *options):
    """One of them. An option that is given twice is twice as likely."""
    return options[rng.integers(len(options))]


def effort(rng, precisions, cycles, samplers=("auto", "mc", "langevin"), by_precision=0.65):
    """The `run` section. `by_precision` is the share of the draws that stop at a precision."""
    length = (
        {"precision": pick(rng, *precisions)}
        if rng.random() < by_precision
        else {"cycles": pick(rng, *cycles)}
    )
    seed, replicas = int(rng.integers(2**32)), pick(rng, 1, 1, 1, 2, 3, "auto", "auto", "auto")
    return length | {"sampler": pick(rng, *samplers), "seed": seed, "replicas": replicas}


def site(rng, ph, *sorts):
    """A titrating species. Its pKa is often the pH itself, and sometimes far from it."""
    pka = round(ph + pick(rng, 0, 0, 0, 0.01, -0.3, 0.5, -1, 1, -2, 3.5), 3)
    sort = pick(rng, *(sorts or ("acid", "acid", "base", "base", "diacid", "dibase", "ampholyte")))
    if sort in ("acid", "base"):
        return {"type": sort, "pKa": pka}
    step = pick(rng, 0.5, 1, 3)
    steps = pick(rng, [pka, round(pka + step, 3)], [round(pka - step, 3), pka])
    if sort == "ampholyte":
        return {"type": sort, "pKa": steps, "charge": 1}
    return {"type": sort[2:], "pKa": steps}


def any_bond(rng):
    return pick(
        rng,
        {"type": "fene"},
        {"type": "fene"},
        {"type": "fene", "k": 7, "max_extension": "2 sigma"},
        {"type": "fene", "k": 30, "r0": "1 sigma", "max_extension": "0.5 sigma"},
        {"type": "harmonic", "k": 10},
        {"type": "harmonic", "k": 100, "r0": "1.2 sigma"},
    )


def any_angle(rng):
    return pick(
        rng,
        {"type": "cosine", "k": pick(rng, 0, 1, 5, 30)},
        {"type": "harmonic", "k": pick(rng, 2, 20), "theta0": pick(rng, 0, 0.6, 1.4)},
    )


def polymer(name, count, unit, repeats=1):
    sequence = " ".join(unit) if repeats == 1 else f"({' '.join(unit)})*{repeats}"
    return {"name": name, "count": count, "sequence": sequence}


def edge_for(number, concentration, least=3.0):
    """In nm: the edge of the cube that holds about this number."""
    return float(f"{max((number / (concentration * MOLAR)) ** (1 / 3), least):.4g}")


def any_edges(rng, edge, thinnest, ratio=math.inf):
    """Three edges with the volume of this cube, in any order. A truth holds down to an edge of `thinnest`."""
    fitting = [one for one in ASPECTS if min(one) * edge >= thinnest and max(one) <= ratio * min(one)]
    fitting = [one for one in fitting if max(one) * edge <= LONGEST]
    aspect = pick(rng, *fitting) if fitting and rng.random() > CUBES else (1, 1, 1)
    return edge * rng.permutation(aspect)


def box_of(edges, unit):
    """The value of `system.box`."""
    lengths = [f"{edge:.12g} {unit}" for edge in edges]
    return dict(zip("xyz", lengths, strict=True)) if len(set(lengths)) > 1 else lengths[0]


def any_box(rng, edge, unit, thinnest, ratio=math.inf):
    return box_of(any_edges(rng, edge, thinnest, ratio), unit)


def state_name(name, charge, titrates):
    return f"{name}[{charge:+d}]".replace("+0]", "0]") if titrates else name
