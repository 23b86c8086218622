"""Small, dilute and lopsided sweeps on which a sampler easily goes wrong, with their right values."""

import contextlib
import io
import math
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from grxmpi.analysis.ph_scale import sharp
from tests.support import SIGMAS, run

INPUTS = Path(__file__).with_name("inputs")


class Right(NamedTuple):
    path: str
    value: float
    error: float = 0.0
    """Of the value: that of the run that gave it, or its rounding."""
    point: int = 0


@dataclass(frozen=True)
class Case:
    file: str
    right: list[Right] = field(default_factory=list)
    flags: str = ""
    """Those that each point must have."""
    allowed: str = ""
    """Those that a point may have beside them."""
    overrides: tuple[str, ...] = ()
    quick: tuple[str, ...] = ()
    """Further overrides, for `make test`."""


def share(ph, pka):
    """Of a base's sites that are charged, by Henderson–Hasselbalch."""
    return 1 / (1 + 10 ** (ph - pka))


CASES = {
    # Every flip is accepted, so a fixed number of trials makes the chain periodic.
    "one-site-at-pka": Case(
        "one-site-at-pka",
        [Right("system/ionization/H", share(ph, 6), 0, i) for i, ph in enumerate([5.5, 5.99, 6, 6.01, 6.5])],
    ),
    "one-site-cph-ideal": Case(
        "one-site-cph-ideal", [Right("system/ionization/A", 1 - share(3 + i // 3, 4), 0, i) for i in range(9)]
    ),
    # The complex lies 80 kT below the separate chains, which have to find each other.
    "dilute-complex": Case(
        "dilute-complex", [Right("system/ionization/A", 0.773, 0.001)], quick=("run.precision=5%",)
    ),
    # The ion is rare while the weights are tuned. The values come from a run with its reactions weighted up.
    "trace-trivalent-uptake": Case(
        "trace-trivalent-uptake",
        [Right("system/partition/La", 1.96e5, 0.06e5), Right("system/radius_of_gyration/p", 1.53, 0.01)],
        allowed="few-ions",
        quick=("run.precision=5%",),
    ),
    # Only the exchange of H+ for M2+ and OH- joins the compositions. The values are exact ideal sums.
    "odd-chain-divalent-stuck": Case(
        "odd-chain-divalent-stuck",
        [
            Right("system/concentration/OH-", 3.64e-4, 5e-7),
            Right("system/concentration/H+", 5.97e-4, 5e-7),
            Right("system/concentration/M", 0.01597, 5e-6),
        ],
        flags="few-ions",
    ),
    "odd-chain-cacl2-stuck": Case(
        "odd-chain-cacl2-stuck",
        [
            Right("system/concentration/Cl-", 1.44e-4, 5e-7, 2),
            Right("system/concentration/H+", 1.86e-3, 5e-6, 2),
        ],
        flags="few-ions",
    ),
    # A uniform insertion hardly ever finds the site. The value is a quadrature.
    "ion-pair-early-stop": Case(
        "ion-pair-early-stop", [Right("system/ionization/A", 0.210, 0.0005)], allowed="pH-shift"
    ),
    # The salt is the smaller of Na+ and Cl-, which has no derivative where they are equal.
    "salt-miss-ph7": Case("salt-miss-ph7", [Right("reservoir/salt_miss/total", 0, 0, i) for i in range(4)]),
    "salt-miss-false-warning": Case(
        "salt-miss-false-warning",
        [Right("reservoir/salt_miss/total", 0, 0, i) for i in range(2)],
        allowed="few-ions",
    ),
    # Beside a neutral dimer every partition coefficient is 1, however poor the calibration.
    "trace-unverified": Case(
        "trace-unverified",
        [Right("system/partition/Ca2+", 1)],
        flags="missed-target",
        quick=("run.cycles=500", "reservoir.calibration={method: widom, tolerance: 0.01}"),
    ),
    "trace-unverified-davies": Case(
        "trace-unverified",
        [Right("system/partition/Ca2+", 1)],
        flags="missed-target",
        overrides=("reservoir.calibration=davies",),
        quick=("run.cycles=500",),
    ),
    "auto-rounds-traces": Case(
        "auto-rounds-traces",
        [Right("system/partition/Ca2+", 1), Right("system/partition/citrate", 1)],
        quick=("reservoir.calibration.tolerance=0.02", "run.cycles=2000"),
    ),
    # The value is that of the `auto` calibration. Davies's formula gives 0.073.
    "mu-tuning-rare-state": Case(
        "mu-tuning-rare-state",
        [Right("reservoir/activity_coefficient/phosphate[-3]", 0.0320, 0.0009)],
        allowed="loose-calibration",
        quick=("reservoir.calibration.loops=30000", "run.precision=3%"),
    ),
    # These are right for their boxes, which are not bulk.
    "few-ions": Case("few-ions", flags="few-ions"),
    "few-ions-ideal": Case(
        "few-ions-ideal", [Right("system/ionization/A", 0.0330, 0.0003)], flags="few-ions"
    ),
    "odd-chain-mgso4": Case(
        "odd-chain-mgso4",
        [Right("system/ionization/A", 0.918, 0.003)],
        flags="few-ions",
        overrides=("run={precision: 3%}",),
    ),
    "cph-salt-rounds-to-zero": Case("cph-salt-rounds-to-zero", flags="few-ions", allowed="pH-shift"),
    "constant-ph-gauge": Case(
        "constant-ph-gauge",
        [Right("system/ionization/A", 0.666, 0.005), Right("system/pH/total", 4.14, 0.005)],
        flags="pH-shift",
    ),
    # The value is that of the grand-reaction ensemble. The pH reached is off by the warm-up's error in γ.
    "constant-ph-activity": Case(
        "constant-ph-gauge",
        [
            Right("system/ionization/A", 0.589, 0.005),
            Right("system/pH/total", 4, sharp(0.005) / math.log(10)),
        ],
        overrides=("system.pH_scale=activity",),
    ),
}


def results(file, *overrides):
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        return run(folder, (INPUTS / f"{file}.yaml").read_text(), *overrides)


def judge(case, *overrides):
    """The gap over the error of each right value, and what is wrong."""
    found, scores, faults = results(case.file, *case.overrides, *overrides), [], []
    for path, value, value_error, point in case.right:
        mean, error = (found[f"results/{path}/{name}"][point] for name in ("mean", "error"))
        scores.append((mean - value) / math.hypot(error, value_error))
        if not abs(scores[-1]) <= SIGMAS:
            faults.append(f"{path} of point {point} is {mean:.5g} ± {error:.2g}, and should be {value:.5g}")
    needed, allowed = ({*words.split(","), ""} for words in (case.flags, case.allowed))
    for flags, message in zip(found["flags"], found["message"], strict=True):
        if not needed <= {*flags.split(","), ""} <= needed | allowed or bool(flags) != bool(message):
            faults.append(f"the flags are '{flags}', and should be '{case.flags}': {message}")
    return scores, faults
