"""The model inside LAMMPS, with Langevin dynamics and reactions as two phases, each set up for speed."""

import ctypes
from dataclasses import dataclass
from importlib import metadata

import lammps
import model
import numpy as np

MONOMER, CATION, ANION = 1, 2, 3

# No particle is this fast along an axis, in units of the thermal speed. Under r-RESPA, LAMMPS looks at
# displacements only once in an outer step, too late for the mesh, so lists are rebuilt on a schedule.
TOP_SPEED = 5.5


@dataclass(frozen=True)
class Dynamics:
    """r-RESPA: bonds and WCA on every step, the two parts of the Ewald sum less often."""

    friction: float
    cutoff: float
    kspace: str
    order: int
    real_every: int
    mesh_every: int
    rebuild_every: int


@dataclass(frozen=True)
class Trials:
    """How the whole energy is computed, as `fix charge/regulation` does for each trial."""

    cutoff: float
    kspace: str
    order: int
    diff: str


def version() -> dict[str, str]:
    return {"name": "LAMMPS", "version": metadata.version("lammps")}


def _open() -> lammps.lammps:
    # The wheel links to an MPI library that the loader does not find inside a virtual environment.
    library = next(file for file in metadata.files("mpich") if file.name == "libmpi.so.12")
    ctypes.CDLL(str(library.locate()), ctypes.RTLD_GLOBAL)
    return lammps.lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"])


class System:
    def __init__(
        self,
        start: model.Configuration,
        rng: np.random.Generator,
        stickiness: float = 0.0,
        accuracy: float = model.ACCURACY,
        gap: float = 0.0,
    ) -> None:
        """`stickiness`, from 0 to 1, is the Ashbaugh–Hatch λ between beads. Ions only repel.

        With a `gap`, the box has that height, and does not repeat along z.
        """
        self.box, self._edges = start.box, np.array([start.box, start.box, gap or start.box])
        self._polymer_length = start.polymer_length
        self._stickiness = stickiness
        self._accuracy = accuracy
        self._rng = rng
        self._dynamics: Dynamics | None = None
        self._lammps = _open()
        self._do = self._lammps.commands_string
        bond_slots = "bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6" if start.monomers else ""
        self._do(f"""
            units lj
            atom_style {"full" if start.monomers else "charge"}
            boundary p p {"f" if gap else "p"}
            region cube block 0 {self.box} 0 {self.box} 0 {gap or self.box}
            create_box 3 cube {bond_slots}
            mass * 1
            dielectric {1 / model.BJERRUM_LENGTH}
            timestep {model.TIME_STEP}
            thermo_style custom step temp pe
            thermo_modify norm no
            compute_modify thermo_temp dynamic/dof yes
        """)
        self._add_particles(start)
        if start.monomers:
            self._add_bonds(start.monomers)

    def _add_particles(self, start: model.Configuration) -> None:
        count = len(start.charges)
        types = np.where(start.charges > 0, CATION, ANION)
        types[: start.monomers] = MONOMER
        self._lammps.create_atoms(
            count, list(range(1, count + 1)), types.tolist(), (start.positions % self._edges).ravel().tolist()
        )
        self._per_particle("q")[:] = start.charges[self._per_particle("id") - 1]
        self._do(f"velocity all create 1 {self._seed()} dist gaussian")

    def _add_bonds(self, monomers: int) -> None:
        # Bonded beads keep their pair terms, so the WCA term inside this bond style is switched off.
        self._do(f"""
            bond_style fene
            bond_coeff 1 {model.FENE_K} {model.FENE_RANGE} 0 0
            special_bonds lj/coul 1 1 1
        """)
        firsts = [bead for bead in range(1, monomers) if bead % self._polymer_length]
        for bead in firsts:
            finish = "yes" if bead == firsts[-1] else "no"
            self._do(f"create_bonds single/bond 1 {bead} {bead + 1} special {finish}")

    def _seed(self) -> int:
        return int(self._rng.integers(1, 900_000_000))

    def _per_particle(self, name: str) -> np.ndarray:
        return self._lammps.numpy.extract_atom(name)[: self._lammps.extract_setting("nlocal")]

    def _use_kspace(self, settings: Dynamics | Trials, diff: str = "ik") -> None:
        self._do(f"""
            kspace_style {settings.kspace} {self._accuracy}
            kspace_modify order {settings.order} diff {diff}
        """)

    def _use_verlet(self, cutoff: float) -> None:
        if self._stickiness:
            # The Ashbaugh–Hatch potential is (1 − λ) WCA plus λ times the cut and shifted Lennard-Jones.
            self._do(f"""
                run_style verlet
                pair_style hybrid/overlay lj/cut/coul/long/opt {model.WCA_CUTOFF} {cutoff} &
                    lj/cut/opt {model.ATTRACTION_CUTOFF}
                pair_coeff * * lj/cut/coul/long/opt 1 1
                pair_coeff {MONOMER} {MONOMER} lj/cut/coul/long/opt {1 - self._stickiness} 1
                pair_coeff {MONOMER} {MONOMER} lj/cut/opt {self._stickiness} 1
                pair_modify shift yes
            """)
            return
        self._do(f"""
            run_style verlet
            pair_style lj/cut/coul/long/opt {model.WCA_CUTOFF} {cutoff}
            pair_coeff * * 1 1
            pair_modify shift yes
        """)

    def _start_dynamics(self, settings: Dynamics) -> None:
        real, mesh = settings.real_every, settings.mesh_every
        if mesh % real or settings.rebuild_every % mesh:
            raise ValueError("real_every must divide mesh_every, and mesh_every must divide rebuild_every")
        if mesh == 1:
            self._use_verlet(settings.cutoff)
        elif self._stickiness:
            raise ValueError("sticky beads need a mesh_every of 1")
        else:
            levels = f"2 {real}" if mesh == real else f"3 {real} {mesh // real}"
            self._do(f"""
                pair_style hybrid/overlay lj/cut/opt {model.WCA_CUTOFF} coul/long {settings.cutoff}
                pair_coeff * * lj/cut/opt 1 1
                pair_coeff * * coul/long
                pair_modify shift yes neigh/trim yes
                run_style respa {levels} bond 1 hybrid 1 2 kspace {levels[0]}
            """)
        self._use_kspace(settings)
        self._do(f"""
            timestep {model.TIME_STEP * mesh}
            neighbor {2 * TOP_SPEED * model.TIME_STEP * settings.rebuild_every} bin
            neigh_modify delay 0 every {settings.rebuild_every // mesh} check no one 4000
            fix newton all nve
            fix thermostat all langevin 1 1 {1 / settings.friction} {self._seed()}
        """)

    def move(self, settings: Dynamics, steps: int) -> None:
        """Langevin dynamics for `steps` of the short time step."""
        if steps % settings.mesh_every:
            raise ValueError("mesh_every must divide the number of steps in a sample")
        if settings != self._dynamics:
            self._start_dynamics(settings)
            self._dynamics = settings
        # A run draws its first random force afresh, which splits one kick of the thermostat into two
        # independent halves and loses half of its variance. Short runs would be cold without it.
        velocities = self._per_particle("v")
        lost = settings.friction * model.TIME_STEP * settings.mesh_every
        velocities += self._rng.normal(scale=lost**0.5, size=velocities.shape)
        self._run(steps // settings.mesh_every)

    def _run(self, steps: int) -> None:
        self._do(f"run {steps} post no")

    def _end_dynamics(self) -> None:
        self._do("unfix newton\nunfix thermostat")
        self._dynamics = None

    def react(self, settings: Trials, trials: int, chemistry: str) -> int:
        """Make reaction trials among particles at rest, and return how many were accepted.

        As a phase of its own, a trial needs no skin on the neighbour list that it rebuilds, and sees the
        whole pair energy rather than one level of r-RESPA.
        """
        if self._dynamics:
            self._end_dynamics()
        self._use_verlet(settings.cutoff)
        self._use_kspace(settings, settings.diff)
        self._do(f"""
            neighbor 0 bin
            fix reactions all charge/regulation {CATION} {ANION} {chemistry} &
                lunit_nm {model.SIGMA_NM} temp 1 nevery 1 nmc {trials} tag yes seed {self._seed()}
            run 1 post no
        """)
        accepted = self._lammps.extract_fix("reactions", lammps.LMP_STYLE_GLOBAL, lammps.LMP_TYPE_VECTOR, 1)
        # This release deletes the fix's group under another name, and complains if there is none.
        self._do("group FixChargeRegulation:gcmc_exclusion_group:reactions empty\nunfix reactions")
        return round(accepted)

    def count(self, kind: int) -> int:
        return int(np.count_nonzero(self._per_particle("type") == kind))

    def ionization(self) -> float:
        return float(np.abs(self._per_particle("q")[self._per_particle("type") == MONOMER]).mean())

    def squared_gyration_radii(self) -> np.ndarray:
        beads = self._per_particle("type") == MONOMER
        order = np.argsort(self._per_particle("id")[beads])
        positions = self._per_particle("x")[beads][order]
        return model.squared_gyration_radii(positions, self.box, self._polymer_length)

    def temperature(self) -> float:
        """The kinetic temperature: too long an outer step shows as heat."""
        return float(np.mean(self._per_particle("v") ** 2))
