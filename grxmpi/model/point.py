"""What a sweep file resolves to: frozen points, with lengths in σ and concentrations in mol/L.

A default in these classes is part of the file format: `describe` leaves defaults out, so that a field
added later leaves the keys of existing points as they are. Never change one, nor the name of a field.
"""

import dataclasses
import hashlib
import json
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from grxmpi.chemistry.solution import Solution
from grxmpi.chemistry.species import Species, State
from grxmpi.model.body import Body
from grxmpi.model.cell import CUBE, Cell, Triple
from grxmpi.model.keys import key
from grxmpi.model.shapes.gel import Gel
from grxmpi.model.shapes.shape import Polymer
from grxmpi.model.terms.contacts import Contacts
from grxmpi.model.terms.coulomb import Coulomb
from grxmpi.model.terms.term import Bond, Term
from grxmpi.model.walls import Walls

PARTICLES_PER_NM3_AT_1M = 0.602214076


@dataclass(frozen=True)
class Model:
    """The forces, but for the bonds."""

    interactions: Literal["full", "ideal"] = key(
        "full", "keyword", "'ideal' has no pair forces", choices=("full", "ideal")
    )
    electrostatics: Literal["ewald", "debye-huckel", "none"] = key(
        "ewald",
        "keyword",
        "the Coulomb sum",
        choices=("ewald", "debye-huckel", "none"),
        more="`debye-huckel` has [implicit salt](models.md#debyehückel).",
    )
    accuracy: float = key(
        1e-3,
        "number",
        "the error allowed in the electrostatic sum",
        1e-6,
        1e-2,
        more="It is in kT for one charge. Loosen it for speed.",
    )
    sigma_nm: float = key(
        0.355, "metric length", "σ, the default bead diameter", 0.01, 100, spelled="diameter"
    )
    bjerrum_length: float = key(
        2.0, "length", "λB", 0, 100, default="0.71 nm", more="The default stays 0.71 nm when σ changes."
    )
    debye_length: float | None = key(
        None, "length", "for 'debye-huckel', in place of the reservoir's", 0, 1e5, positive=True
    )
    screening_cutoff: float | None = key(
        None,
        "length",
        "for 'debye-huckel': where its potential is cut and shifted",
        0,
        1e5,
        positive=True,
        word="none",
        more="If left out, it is summed to `model.accuracy`.",
    )
    contacts: Contacts = Contacts()  # noqa: RUF009 (it is frozen)
    optional_terms: tuple[Term, ...] = ()

    @property
    def terms(self) -> tuple[Term, ...]:
        """Every term of the energy, including those that an ideal model switches off."""
        return self.contacts, Coulomb(self.coupling), *self.optional_terms

    def identity(self, state: State) -> Hashable:
        """All that the terms read of a particle, beside its charge."""
        return tuple(term.particle_parameters(state) for term in self.terms)

    @property
    def molar(self) -> float:
        """Particles in a volume σ³ at 1 mol/L."""
        return PARTICLES_PER_NM3_AT_1M * self.sigma_nm**3

    @property
    def coupling(self) -> float:
        """The Bjerrum length that acts: 0 when electrostatics is off."""
        return self.bjerrum_length if self.interactions == "full" and self.electrostatics != "none" else 0.0


@dataclass(frozen=True)
class Calibration:
    method: Literal["auto", "mu-tuning", "mu-tuning-exact", "widom", "davies", "given", "none"] = key(
        "auto",
        "keyword",
        "how the reservoir's activities are found",
        choices=("auto", "mu-tuning", "mu-tuning-exact", "widom", "davies", "given"),
        more="See [Models](models.md#calibrations). μ-tuning needs salt. "
        "`calibration: davies` is short for `calibration: {method: davies}`.",
    )
    """`none` is for a constant-pH box, which needs only the pH."""
    tolerance: float = key(0.002, "number", "standard error of ln a at which to stop", 1e-6, 1)
    loops: int = key(1_000_000, "whole", "loops of 10 reactions and 10 displacements", 1, 1e12)
    alpha: float = key(
        0.1, "number", "scale of the lower bound on the compressibility", 0, 1000, positive=True
    )
    activities: tuple[tuple[str, float], ...] = ()
    """For `given`: the activities of Na+, Cl- and each solute (summed over states), sorted by name."""


@dataclass(frozen=True)
class Molecule:
    """The composition of a solute that is a short polymer."""

    polymer: Polymer
    """The molecule as a polymer, with a count of 1 and always with its links."""
    species: tuple[Species, ...]
    """The species of the molecule's beads, sorted by name."""


@dataclass(frozen=True)
class Reservoir:
    solution: Solution
    model: Model = Model()
    calibration: Calibration = Calibration()
    particles: int = key(
        500,
        "whole",
        "expected number of the reservoir's most numerous species",
        10,
        1e6,
        more="It sizes the reservoir's own box. Lower it for a quick look, and raise it for scarce ions.",
    )
    molecules: tuple[Molecule, ...] = ()
    """One molecule for each solute that has beads, in the solutes' order."""
    sets_pressure: bool = False
    """Whether its calibration also finds its pressure, for an isobaric box. Implicit salt has none."""


@dataclass(frozen=True)
class System:
    polymers: tuple[Polymer, ...]
    species: tuple[Species, ...]
    """The species that the polymers and the gel use, sorted by name."""
    box: float
    """The edge of the cube with the box's volume. For an isobaric box, the edge at which it starts."""
    bond: Bond = Bond()
    ensemble: Literal["grand-reaction", "constant-pH"] = key(
        "grand-reaction",
        "keyword",
        "what is exchanged",
        choices=("grand-reaction", "constant-pH"),
        more="The box exchanges ions and solutes with the reservoir, "
        "or [only titrates](models.md#constant-ph). "
        "With `debye-huckel` the default is `constant-pH`.",
    )
    network: Gel | None = None
    equilibrium: bool = False
    """Whether the box is isobaric: it follows the reservoir's pressure."""
    ph_scale: Literal["espresso", "activity"] = key(
        "espresso",
        "keyword",
        "at constant pH: 'activity' makes the pH mean what it does under 'grand-reaction'",
        choices=("espresso", "activity"),
        spelled="pH_scale",
        more="See [The pH scale](models.md#the-ph-scale).",
    )
    bodies: tuple[Body, ...] = ()
    aspect: Triple = CUBE
    """The box's three edges over `box`."""
    terms: tuple[Term, ...] = ()
    """The terms of the energy that the reservoir does not have."""

    @property
    def cell(self) -> Cell:
        return Cell(self.box, self.aspect, self.walls is not None)

    @property
    def walls(self) -> Walls | None:
        return next((term for term in self.terms if isinstance(term, Walls)), None)

    @property
    def rigid(self) -> tuple[Body, ...]:
        """The bodies, and then the sites of each wall."""
        return self.bodies + tuple(
            wall.sites for wall in (self.walls.both if self.walls else ()) if wall.sites
        )

    @property
    def parts(self) -> tuple[Polymer, ...]:
        """The polymers, then the gel's strands and nodes: the order of the beads."""
        return self.polymers + (self.network.parts if self.network else ())


class Length(NamedTuple):
    """In nm or in σ. It is not converted, since σ may be an axis."""

    amount: float
    in_sigma: bool


@dataclass(frozen=True)
class Profiles:
    """The values of the keys under `profiles`, which the results declare. A list has tuples of names."""

    values: tuple[tuple[str, Any], ...] = ()

    def __getitem__(self, key: str) -> Any:
        return dict(self.values)[key]

    def get(self, key: str, default: Any = None) -> Any:
        return dict(self.values).get(key, default)


@dataclass(frozen=True)
class Run:
    """How much to sample, and how. One for the whole sweep."""

    precision: float = key(
        0.005,
        "share",
        "relative standard error to reach",
        0,
        0.5,
        positive=True,
        sweeps=False,
        default="0.5%",
        more="Sampling goes on until each headline result's error is below this share "
        "of its scale: `0.5%` or `0.005`.",
    )
    cycles: int | None = key(
        None,
        "whole",
        "a fixed production length",
        1,
        1e12,
        sweeps=False,
        more="It stands in place of `precision`. A cycle ends in one sample. "
        "A fixed number of replicas each run this many, and those of `auto` share them.",
    )
    sampler: Literal["auto", "mc", "langevin"] = key(
        "auto", "keyword", "how conformations move", choices=("auto", "mc", "langevin"), sweeps=False
    )
    seed: int = key(0, "whole", "the seed of every random stream", 0, 2**32 - 1, sweeps=False)
    replicas: int | None = key(
        None,
        "whole",
        "independent Markov chains for each point",
        1,
        4096,
        sweeps=False,
        word="auto",
        default="auto",
        more="With `auto`, [idle ranks join](clusters.md#idle-ranks) the point that would end last. "
        "Give a number for results that repeat bit for bit on any ranks.",
    )
    checkpoint_every: float = key(
        300.0, "duration", "time between checkpoints, such as 10 min, 2 h or 12:00:00", default="5 min"
    )
    walltime: float | None = key(None, "time limit", "stop with a checkpoint after this long", default="none")
    trajectory: int = key(
        0,
        "whole",
        "frames to keep for each point, as GSD",
        0,
        10_000,
        sweeps=False,
        more="See [Trajectories](commands.md#trajectories).",
    )
    profiles: Profiles = Profiles()
    targets: tuple[str, ...] = ()
    """The results that `precision` holds for. Without any, it holds for the usual headline results."""


@dataclass(frozen=True)
class Point:
    reservoir: Reservoir
    system: System | None = None
    temperature: float = key(
        300.0,
        "temperature",
        "the temperature, which sets λB under model.permittivity, and converts kJ/mol to kT",
        100,
        1000,
        more="It shifts no pKa. See [Temperature](solutions.md#temperature).",
    )

    @property
    def constant_ph(self) -> bool:
        """Whether its system exchanges nothing, so that no reservoir is simulated."""
        return self.system is not None and self.system.ensemble == "constant-pH"

    @property
    def simulated(self) -> tuple[System | None, ...]:
        """The boxes that are sampled. None stands for the reservoir's own."""
        return tuple(dict.fromkeys([self.system] if self.constant_ph else [None, self.system]))

    @property
    def species(self) -> tuple[Species, ...]:
        """The species of the particles that move. At constant pH, H+ and OH- are implicit."""
        free, bound = self.reservoir.solution.species, self.system.species if self.system else ()
        if self.reservoir.model.electrostatics == "debye-huckel":
            return bound
        beads = tuple(species for molecule in self.reservoir.molecules for species in molecule.species)
        return tuple(one for one in (free[2:] if self.constant_ph else free) if not one.beads) + bound + beads

    @property
    def bodies(self) -> tuple[Body, ...]:
        return self.system.bodies if self.system else ()

    @property
    def rigid(self) -> tuple[Body, ...]:
        return self.system.rigid if self.system else ()


@dataclass(frozen=True)
class Axis:
    key: str
    """The dotted key, such as `reservoir.pH` or `system.polymers.0.count`."""
    units: str
    """`mol/L`, `nm`, `K`, `1` and so on. An axis of text has none."""
    values: tuple[float, ...] | tuple[str, ...]
    """The axis's value at each point."""

    def shown(self, index: int, digits: int = 6) -> str:
        value = self.values[index]
        return value if isinstance(value, str) else f"{value:.{digits}g}"


@dataclass(frozen=True)
class Sweep:
    text: str
    """The sweep file as it was read."""
    settings: dict[str, Any]
    """The sweep after `--set` and with defaults filled in, as JSON types. It is a valid sweep file."""
    points: tuple[Point, ...]
    axes: tuple[Axis, ...]
    """The axes in the file's order, the last varying fastest. `reservoir.pH` is always among them."""
    run: Run
    output: Path
    recalled: tuple[str, ...] = ()
    """The named files that have gone, and whose contents came from the results file."""
    variants: tuple[dict[str, Any], ...] = ()
    """The settings for each combination of the axes of text, each of which then has one value."""
    warnings: tuple[str, ...] = ()
    """What a run has said of it before starting, for the results file."""
    outdated: tuple[str, ...] = ()
    """The named files that would now give other beads than those which came from the results file."""


MOST_DESCRIBED = 256
_described: dict[int, tuple[Any, dict[str, Any]]] = {}
"""The latest frozen objects and their descriptions, by id. The points of a sweep share most of them."""


def describe(value: Any) -> Any:
    """A frozen object as JSON types, without the fields that hold their default. Nobody may change it."""
    if isinstance(value, str):
        return value
    if known := _described.get(id(value)):
        return known[1]
    if dataclasses.is_dataclass(value):
        description = ({"term": value.name} if isinstance(value, Term) else {}) | {
            field.name: describe(own)
            for field in dataclasses.fields(value)
            if (own := getattr(value, field.name)) != field.default
        }
        if len(_described) >= MOST_DESCRIBED:
            _described.clear()
        _described[id(value)] = value, description
        return description
    if isinstance(value, tuple | list):
        return [describe(item) for item in value]
    if isinstance(value, int | float):
        return f"{value + 0.0:.12g}"  # so that 4 and 4.0, 0 and -0.0, or a last bit do not differ
    return value


def physics_key(*parts: Any) -> str:
    """A name that depends on the physics alone. It keys checkpoints and random streams."""
    text = json.dumps(describe(parts), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
