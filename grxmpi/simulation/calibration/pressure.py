"""Measures the pressure of a calibrated reservoir, for a box that is to follow it."""

import math

import numpy as np

from grxmpi.analysis.convergence import FIRST_CHECK, StoppingRule
from grxmpi.arrays import Arrays
from grxmpi.box.activities import Activities
from grxmpi.box.layout import Layout
from grxmpi.chemistry import theory
from grxmpi.model.point import Reservoir, physics_key
from grxmpi.simulation.replica import Replica
from grxmpi.simulation.upgrades import upgrade
from grxmpi.statistics.pool import Pool

MOST_COST = 600.0
"""The most counted work, in seconds. The results then carry whatever error the pressure has."""


class PressureMeasurement:
    """Samples until the error is half the calibration's tolerance, or half that due to the activities."""

    def __init__(self, reservoir: Reservoir, activities: Activities, key: str, state: Arrays) -> None:
        self.reservoir, self.activities = reservoir, activities
        self.replica = Replica(
            Layout(reservoir), activities, "mc", StoppingRule(0.0), physics_key("pressure", key), state
        )
        upgrade(self.replica, state)
        self.result: Activities | None = None
        self.progress = 0.0

    def advance(self) -> None:
        model, replica = self.reservoir.model, self.replica
        activity, charges = np.exp(self.activities.ln_a), theory.charges_of(self.reservoir.solution)
        if model.interactions == "ideal" and abs(activity @ charges) < 1e-9 * activity.sum():
            self.result = self.activities.with_pressure(float(activity.sum() * model.molar), 0.0, model.molar)
            return
        replica.advance()
        if replica.phase == "production" and replica.samples.count >= 2 * FIRST_CHECK:
            column = replica.columns["pressure"]
            pressure = float(replica.samples.moments.mean[column][0])
            error = math.sqrt(
                Pool([replica.samples]).squared_error(np.eye(len(replica.columns))[:, column])[0]
            )
            result = self.activities.with_pressure(pressure, error, model.molar)
            inherited = float(np.linalg.norm(result.pressure_shifts[:-1]))
            allowed = max(self.reservoir.calibration.tolerance * pressure, inherited) / 2
            spent = replica.samples.count * replica.sampler.cost / MOST_COST
            self.progress = min(max((allowed / max(error, 1e-100)) ** 2, spent), 1)
            if self.progress == 1:
                self.result = result
