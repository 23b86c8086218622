"""Measures the pressure of a calibrated reservoir, for a box that is to follow it."""

import math

import numpy as np

from grxmpi.arrays import Arrays
from grxmpi.simulation.calibration.activities import Activities
from grxmpi.simulation.chain import FIRST_CHECK, Chain
from grxmpi.simulation.goal import Goal
from grxmpi.simulation.layout import Layout
from grxmpi.statistics.pool import Pool
from grxmpi.sweep.point import Reservoir, physics_key


class Barometer:
    """It stops at a relative error of half the calibration's tolerance."""

    def __init__(self, reservoir: Reservoir, activities: Activities, key: str, state: Arrays) -> None:
        self.reservoir, self.activities = reservoir, activities
        self.chain = Chain(
            Layout(reservoir), activities, "mc", Goal(0.0), physics_key("pressure", key), state
        )
        self.result: Activities | None = None
        self.progress = 0.0

    def advance(self) -> None:
        model, chain = self.reservoir.model, self.chain
        if model.interactions == "ideal":
            pressure = float(np.exp(self.activities.ln_a).sum() * model.molar)
            self.result = self.activities.with_pressure(pressure, 0.0, model.molar)
            return
        chain.advance()
        if chain.phase == "production" and chain.samples.count >= 2 * FIRST_CHECK:
            pressure = float(chain.samples.moments.mean[-1])
            error = math.sqrt(Pool([chain.samples]).squared_error(np.eye(chain.layout.width)[:, -1:])[0])
            self.progress = min((self.reservoir.calibration.tolerance / 2 * pressure / error) ** 2, 1)
            if self.progress == 1:
                self.result = self.activities.with_pressure(pressure, error, model.molar)
