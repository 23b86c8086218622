"""An open results file, read a piece at a time so that a large one costs little."""

import functools
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from grxmpi import flags
from grxmpi.arrays import Floats
from grxmpi.model.labels import short_texts
from grxmpi.model.point import Sweep
from grxmpi.model.residues import TYPES
from grxmpi.report.reading.composition import Composition
from grxmpi.storage.curves import Curve, read_curves
from grxmpi.storage.profiles import Profile, read_profiles
from grxmpi.storage.reading import read_dataset, read_flags
from grxmpi.sweep.load import from_settings
from grxmpi.sweep.syntax.sequence import parse_sequence

LONGEST_LABEL = 24
CONVERGED, DISSOLVED = "converged", "no dense phase"
VERDICTS = (CONVERGED, DISSOLVED, "warning", "not converged", "unfinished", "pending", "failed")


class Result(NamedTuple):
    """A value for each point, NaN where there is none."""

    mean: Floats
    error: Floats
    theory: Floats


def verdict_of(status: str, words: str, message: str) -> str:
    """A point's verdict in the report. `words` are its flags."""
    if status != "done":
        return status if status in VERDICTS else "unfinished"
    if flags.has(words, flags.DISSOLVED):
        return DISSOLVED
    if flags.has(words, flags.NOT_CONVERGED):
        return "not converged"
    return "warning" if words or message else CONVERGED


class Source:
    def __init__(self, file: Any) -> None:
        self.file = file
        self.settings: dict[str, Any] = json.loads(file["input/settings"][()])
        self.path = Path("the results file")
        given = {key: read_dataset(axis) for key, axis in file["points"].items()}
        self.texts = {
            key: list(dict.fromkeys(values)) for key, values in given.items() if values.dtype == object
        }
        """The values of each axis of text."""
        self._labels = {key: short_texts(key, texts, LONGEST_LABEL) for key, texts in self.texts.items()}
        self.axes: dict[str, Floats] = {
            key: np.array([self.code(key, value) for value in values]) for key, values in given.items()
        }
        """An axis of text has the places of its values in `texts`."""
        self.axis_units = {key: str(axis.attrs["units"]) for key, axis in file["points"].items()}
        self.messages: list[str] = list(file["message"].asstr()[:])
        self.flags = read_flags(file)
        self.verdicts = np.array(list(map(verdict_of, file["status"].asstr()[:], self.flags, self.messages)))
        self.flagged = self.verdicts != CONVERGED
        self.dissolved = np.array([flags.has(words, flags.DISSOLVED) for words in self.flags])
        self.variants = self.sweep.variants if self.texts else (self.settings,)
        """The settings for each combination of the axes of text."""
        self.composition = Composition(*self.variants)
        self.count = len(self.messages)
        self.sides = ("system", "reservoir") if self.settings.get("system") else ("reservoir",)

    @functools.cached_property
    def sweep(self) -> Sweep:
        return from_settings(self.settings, self.path)

    @functools.cached_property
    def curves(self) -> dict[str, Curve]:
        return read_curves(self.file)

    @functools.cached_property
    def profiles(self) -> dict[str, Profile]:
        return read_profiles(self.file)

    def code(self, key: str, value: Any) -> float:
        return float(self.texts[key].index(value) if key in self.texts else value)

    def categories(self, key: str) -> tuple[str, ...]:
        return tuple(self.shown(key, text) for text in self.texts.get(key, ()))

    def lengths(self, key: str) -> dict[str, float]:
        """If an axis has sequences that differ only in their lengths, those; or else nothing."""
        if not key.endswith(".sequence"):
            return {}
        beads = {text: parse_sequence(text) for text in self.texts[key]}
        longest = max(beads.values(), key=len)
        alike = all(own == longest[: len(own)] for own in beads.values())
        return {text: len(own) for text, own in beads.items() if alike}

    def shown(self, key: str, value: Any) -> str:
        """A value of an axis, or its code, with its unit. Long texts are cut, and stay distinct."""
        if key in self.texts:
            index = int(self.code(key, value) if isinstance(value, str) else value)
            return self._labels[key][self.texts[key][index]]
        units = {"1": "", "mol/L": " M"}.get(self.axis_units[key], f" {self.axis_units[key]}")
        return f"{value:.4g}{units}"

    def variant_at(self, point: int) -> dict[str, Any]:
        index = 0
        for key, texts in self.texts.items():
            index = index * len(texts) + int(self.axes[key][point])
        return self.variants[index]

    def site_places(self, curve: str) -> Floats:
        """As [row, site]: the residue numbers or places along the polymer for a curve of `site_pKa`."""
        if f"curves/{curve}/x" in self.file:
            return self.column(f"curves/{curve}/x")
        places = self.profiles[f"system/ionization/{curve.partition('/')[2]}"].x
        return np.broadcast_to(np.fmax.reduce(places), self.curves[curve].mean.shape)

    def names(self, side: str, observable: str) -> list[str]:
        return list(self.file.get(f"results/{side}/{observable}", ()))

    def column(self, path: str) -> Floats:
        return np.asarray(self.file[path][:] if path in self.file else np.full(self.count, np.nan), float)

    def result(self, path: str) -> Result:
        """One result for every point. `path` is such as `system/ionization/A`."""
        return Result(*map(self.column, (f"results/{path}/mean", f"results/{path}/error", f"theory/{path}")))

    def row(self, path: str, point: int) -> Floats:
        """One point's row of a series."""
        return np.asarray(self.file[path][point], float)

    def states(self, side: str, species: str) -> dict[str, int]:
        """The states of a titrating species with their charges, the most protonated first."""
        names = (name for name in self.names(side, "concentration") if name.startswith(f"{species}["))
        charges = {name: int(name[len(species) + 1 : -1]) for name in names}
        return dict(sorted(charges.items(), key=lambda pair: -pair[1]))

    def titrating(self, side: str) -> list[str]:
        """The species that have several states, those of the polymers first."""
        free = self.names("reservoir", "ionization")
        return sorted(self.names(side, "ionization"), key=lambda name: name in free)

    def with_own_plots(self, side: str) -> list[str]:
        """The titrating species but for molecules, beads that only they have, and a protein's residues."""
        composition = self.composition
        hidden = composition.carried - (composition.bound if side == "system" else set())
        hidden |= {*composition.molecule_names, *(TYPES if composition.proteins else ())}
        return [name for name in self.titrating(side) if name not in hidden]

    def in_order(self, side: str, observable: str) -> list[str]:
        """Simple ions, then the states of each titrating species. Totals over states are left out."""
        names, titrating = self.names(side, observable), self.titrating(side)
        states = [state for species in titrating for state in self.states(side, species)]
        simple = sorted(set(names) - {*titrating, *states}, key=lambda name: (name != "Na+", name))
        return simple + [state for state in states if state in names]
