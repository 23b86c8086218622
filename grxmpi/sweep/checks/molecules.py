"""What a molecule asks of its beads and of the sweep. Each rule skips what is already known to be invalid."""

from grxmpi.model.terms import OPTIONAL_TERMS
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.polymers import PolymerSpec, PolymerSpecs, polymer_spec
from grxmpi.sweep.syntax.problems import Problems


def check_molecules(root: Setting, specs: PolymerSpecs, problems: Problems) -> None:
    for name, entry in root.get("molecules").members.items():
        spec = polymer_spec(entry)
        if len(spec.beads) == 1:
            if spec.is_peptide or spec.beads[0] in root.get("species"):
                problems.add(spec.place, "has one bead, and a molecule needs two; define it under 'species'")
        elif len(spec.beads) > limits.MOLECULE_BEADS:
            problems.add(
                spec.place,
                f"has {len(spec.beads):,} beads, and the limit for a molecule is {limits.MOLECULE_BEADS}; "
                "shorten it, or put it under system.polymers",
            )
        elif name in specs.molecules:
            _check_charges(spec, root.get("species"), problems)
    for name, spec in specs.molecules.items():
        solute = root["reservoir"]["solutes"][name]
        if any(total.amount for total in solute.value or ()):
            _check_exchange(root, solute, problems)
            if root.get("model", "angle", "at_branches").value and any(one.side for one in spec.bonds()):
                cause = "a peptide with side beads cannot be exchanged with model.angle.at_branches"
                problems.add(solute.place, f"{cause}; take 'residues: one-bead'")


def _check_charges(spec: PolymerSpec, species: Setting, problems: Problems) -> None:
    protons = highest = lowest = 0
    for bead in map(species.get, spec.groups):
        steps = len(bead.get("pKa").value or bead.get("pKb").value or ())
        charges = [int(charge.amount) for charge in bead.get("charge").value or ()]
        charges = charges or [steps if bead.get("type").value == "base" or "pKb" in bead else 0]
        protons += steps
        highest += max(charges)
        lowest += min(charges) - steps
    cure = "shorten it, or put it under system.polymers"
    if protons > limits.MOLECULE_PROTONS:
        problems.add(
            spec.place,
            f"has {protons} titrating protons, and the limit for a molecule is "
            f"{limits.MOLECULE_PROTONS}; {cure}",
        )
    elif abs(charge := max(highest, lowest, key=abs)) > limits.MOLECULE_CHARGE:
        problems.add(
            spec.place,
            f"can have a charge of {charge:+d}, and the limit for a molecule is "
            f"±{limits.MOLECULE_CHARGE}; {cure}",
        )


def _check_exchange(root: Setting, solute: Setting, problems: Problems) -> None:
    method = root.get("reservoir", "calibration", "method")
    interacting = root.get("model", "interactions").value == "full"
    for term in OPTIONAL_TERMS:
        if term.name in root.get(term.section) and not term.in_molecules:
            problems.add(
                solute.place,
                f"a molecule cannot be exchanged with {term.section}.{term.name}; remove one of them",
            )
    if root.get("system", "ensemble").value == "constant-pH":
        problems.add(
            solute.place,
            "a molecule is exchanged, which needs the grand-reaction ensemble; "
            "at constant pH, put it under system.polymers"
            + ", or else set 'model.electrostatics: ewald'"
            * (root.get("model", "electrostatics").value == "debye-huckel"),
        )
    elif method.value == "mu-tuning-exact" or (interacting and method.value in ("widom", "davies", "given")):
        problems.add(method.place, f"'{method.value}' cannot calibrate a molecule; use 'auto' or 'mu-tuning'")
