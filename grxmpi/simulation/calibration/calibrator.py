"""Runs the calibration that a reservoir asks for."""

import numpy as np

from grxmpi.arrays import Arrays, distinct, nest, unnest
from grxmpi.box.activities import Activities, davies_gammas, given_activities
from grxmpi.model.point import Reservoir
from grxmpi.simulation.calibration.fixed_point import FixedPoint
from grxmpi.simulation.calibration.mu_tuning import MuTuning
from grxmpi.simulation.calibration.pressure import PressureMeasurement
from grxmpi.simulation.calibration.widom import Widom

HISTORY = 64
"""The most rows of a calibration's history that are kept."""


class Calibrator:
    """Finds the activities, and then the pressure if a box is to follow it."""

    def __init__(self, reservoir: Reservoir, key: str, state: Arrays | None = None) -> None:
        self.reservoir, self.key, state = reservoir, key, state or {}
        self.method: FixedPoint | MuTuning | Widom | None = None
        self.pressure_measurement: PressureMeasurement | None = None
        self.result: Activities | None = None
        if found := unnest("found", state):
            self.history = state["history"]
            self.pressure_measurement = PressureMeasurement(
                reservoir, Activities(**found), key, unnest("barometer", state)
            )
            return
        method, saved = reservoir.calibration.method, unnest("method", state)
        if method in ("mu-tuning", "mu-tuning-exact"):
            self.method = MuTuning(reservoir, key, saved)
        elif method == "auto" and reservoir.model.interactions == "full":
            self.method = FixedPoint(reservoir, key, saved)
        elif method == "widom" and reservoir.model.interactions == "full":
            self.method = Widom(reservoir, key, saved)
        elif method == "given":
            self._found(given_activities(reservoir))
        elif method == "none":
            self._found(Activities.from_gammas(reservoir.solution, np.zeros(len(reservoir.solution.states))))
        else:  # without forces, Davies's formula gives the exact γ = 1
            self._found(Activities.from_gammas(reservoir.solution, davies_gammas(reservoir)))

    def _found(self, activities: Activities) -> None:
        history = self.method.history if self.method else np.r_[0, activities.ln_a][None]
        self.history = history[distinct(np.linspace(0, len(history) - 1, HISTORY).round().astype(int))]
        if self.reservoir.sets_pressure:
            self.pressure_measurement = PressureMeasurement(self.reservoir, activities, self.key, {})
        else:
            self.result = activities

    @property
    def done(self) -> bool:
        return self.result is not None

    def advance(self) -> None:
        if self.pressure_measurement:
            self.pressure_measurement.advance()
            self.result = self.pressure_measurement.result
        elif self.method:
            self.method.advance()
            if self.method.result:
                self._found(self.method.result)

    @property
    def state(self) -> Arrays:
        """`history` has rows of the trials so far and ln a of each state."""
        if self.result:
            return {"phase": "done", "history": self.history} | nest("activities", self.result.state)
        if self.pressure_measurement:
            return (
                {
                    "phase": "calibration",
                    "progress": (1 + self.pressure_measurement.progress) / 2,
                    "history": self.history,
                }
                | nest("found", self.pressure_measurement.activities.state)
                | nest("barometer", self.pressure_measurement.replica.state)
            )
        assert self.method
        progress = self.method.progress / (1 + self.reservoir.sets_pressure)
        return {"phase": "calibration", "progress": progress} | nest("method", self.method.state)
