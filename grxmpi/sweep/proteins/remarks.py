"""What to tell the user of a protein's structure: notes, and warnings where its charge may be wrong."""

import math
from collections import Counter

import numpy as np

from grxmpi.model.residues import ALIASES, C_TERMINUS, N_TERMINUS, TYPES
from grxmpi.sweep.proteins.amino_acids import C_CAP, N_CAP, code_of, foreign_atoms, lacks_atoms, named_code
from grxmpi.sweep.proteins.atoms import FOR_ASSEMBLY, Atoms
from grxmpi.sweep.proteins.chains import ALPHA_STEP, Chain
from grxmpi.sweep.proteins.ligands import counted, listed
from grxmpi.sweep.proteins.links import Links
from grxmpi.sweep.proteins.neighbours import close_pairs
from grxmpi.sweep.proteins.residue import LAST_OXYGEN, Residue

BRIDGED_ALPHAS = 0.75
"""The farthest apart that the α carbons of a disulfide are, in nm."""
DISORDERED = 50
"""The confidence (pLDDT) below which a predicted residue is probably disordered."""


class Remarks:
    def __init__(self, found: Atoms, chains: list[Chain], links: Links) -> None:
        self._found, self._chains, self._links = found, chains, links
        self._residues = [one for chain in chains for one in chain.residues]
        names = listed(dict.fromkeys(one.chain or "unnamed" for one in self._residues))
        self.notes = [f"kept {len(self._residues):,} residues in {len(chains)} chain(s): {names}"]
        self.warnings: list[str] = []

    def on_ends(self) -> None:
        for terminus, atom, index in ((N_TERMINUS, "N", 0), (C_TERMINUS, "C", -1)):
            blocked, guessed = list[str](), list[str]()
            for chain in self._chains:
                end = chain.residues[index]
                link = self._links.get((end, terminus))
                if chain.is_ring or link not in (None, "alkyl"):
                    blocked.append(end.label)
                elif atom not in end.atoms:
                    guessed.append(end.label)
            if blocked:
                self.notes.append(
                    f"kept {listed(blocked)} without a titrating {atom} terminus, since that is blocked"
                )
            if guessed:
                self.notes.append(f"guessed the place of the {atom} terminus, which {listed(guessed)} lacks")

    def on_links(self, bridges_titrate: bool) -> None:
        def having(sort: str, termini: bool = True) -> list[str]:
            return [
                one.label + f" ({group})" * (len(group) > 1)
                for (one, group), link in self._links.items()
                if link == sort and (termini or len(group) == 1)
            ]

        if count := len(having("disulfide")):
            verb = "titrate" if bridges_titrate else "do not titrate"
            self.notes.append(f"kept {count} cysteine(s) in disulfides, which {verb}")
        if linked := having("covalent", termini=False):
            self.notes.append(f"kept {listed(linked)}, which do not titrate since they have a covalent link")
        if holding := having("metal"):
            self.warnings.append(
                f"guessed that {listed(holding)} hold their metal at every pH, so they do not titrate; "
                "for the protein without it, set 'metals: drop' or remove the cofactor from the file"
            )
        if amines := having("alkyl"):
            self.warnings.append(
                f"guessed that {listed(amines)} titrate as usual, though a carbon is bonded to the nitrogen; "
                "if they do not, list the body under 'beads'"
            )
        if not bridges_titrate:
            self._on_unknown_bridges()
        self._on_removed_partners()

    def _on_removed_partners(self) -> None:
        kept, present = (
            {one.address: one for one in self._residues},
            {one.address for one in self._found.residues},
        )
        if loose := dict.fromkeys(
            f"{kept[own.address].label} to {other.residue}"
            for pair in self._found.bonds
            for own, other in (pair, pair[::-1])
            if own.address in kept and other.address not in present
        ):
            self.notes.append(f"dropped the listed bond(s) from {listed(loose)}, whose atoms the file lacks")

    def _on_unknown_bridges(self) -> None:
        free = [one for one in self._residues if code_of(one) == "C" and (one, "C") not in self._links]
        places = np.array([one.alpha for one in free])
        i, j, _ = close_pairs(places, places, BRIDGED_ALPHAS)
        if doubtful := [free[k].label for k in sorted({*i[i != j].tolist()}) if "SG" not in free[k].atoms]:
            self.warnings.append(
                f"guessed that {listed(doubtful)}, which lack their sulfur, titrate; if they are in "
                "disulfides, name them CYX in the file"
            )

    def on_residues(self) -> None:
        residues = self._residues
        if renamed := [f"{one.name} as {ALIASES[one.name]}" for one in residues if one.name in ALIASES]:
            self.notes.append(f"kept {counted(renamed)}; the pH sets their states, not the file")
        if modified := [one.label for one in residues if not code_of(one)]:
            self.warnings.append(
                f"guessed that the modified or unknown residue(s) {listed(modified)} are neutral; "
                "if they are charged, list the body under 'beads'"
            )
        if alike := [
            f"{one.label} as {code_of(one)}" for one in residues if code_of(one) != named_code(one.name)
        ]:
            self.warnings.append(
                f"guessed from their atoms that the unknown residue(s) titrate: {listed(alike)}; "
                "if they do not, list the body under 'beads'"
            )
        extra = [
            f"{one.label} ({' '.join(names[:4])})"
            for one in residues
            if code_of(one) and (names := [name for name in foreign_atoms(one) if name not in N_CAP | C_CAP])
        ]
        if extra:
            self.warnings.append(
                f"guessed that the further atoms of {listed(extra)} are neutral; if they are charged, as a "
                "phosphate is, list the body under 'beads'"
            )
        if partial := [one.label for one in residues if code_of(one) and lacks_atoms(one)]:
            self.notes.append(f"guessed the beads of {listed(partial)}, which lack atoms")

    def on_gaps(self) -> None:
        gaps = [gap for chain in self._chains for gap in chain.gaps]
        missing, seen = Counter[str](), dict[str, Counter[str]]()
        for one in self._residues:
            seen.setdefault(one.chain, Counter())[named_code(one.name)] += 1
        for name in self._found.sequences.keys() & seen:
            missing += Counter(filter(None, map(named_code, self._found.sequences[name]))) - seen[name]
        lost = [code for code in sorted(missing.elements()) if code in TYPES]
        causes = [f"its chain breaks from {listed(f'{a.label} to {b.label}' for a, b in gaps)}"] * bool(gaps)
        if missing:
            causes.append(
                f"{missing.total()} residue(s) of its sequence have no atoms, "
                + (f"among them {counted(lost)}" if lost else "none of which titrates")
            )
        if lost or (gaps and not missing):
            self.warnings.append(
                f"{' and '.join(causes)}, so their charges are left out; for those, give a completed or "
                "predicted structure"
            )
        elif causes:
            self.notes.append(f"dropped what is missing: {' and '.join(causes)}")
        if far := [f"{a.label} to {b.label}" for a, b in gaps if _too_far(a, b)]:
            self.warnings.append(
                f"no missing loop can reach from {listed(far)}; if the molecule is wrapped across a periodic "
                "box, make it whole, and if these are two chains, give each an identifier of its own"
            )
        self._on_open_ends()

    def _on_open_ends(self) -> None:
        ends = [
            last
            for chain in self._chains
            if (last := chain.residues[-1]).chain not in self._found.sequences
            and not (chain.is_ring or LAST_OXYGEN in last.atoms or (last, C_TERMINUS) in self._links)
        ]
        if ends:
            self.notes.append(
                f"guessed that the protein ends at {listed(one.label for one in ends)}; the file has neither "
                "a terminal oxygen there nor the whole sequence, so residues may be missing"
            )
        if (line := self._found.missing_end) and self._found.residues[-1] in ends:
            self.warnings.append(
                f"the file stops after {ends[-1].label} with no end mark, so it may be cut short; if it is "
                f"whole, add a line {line}"
            )

    def on_assembly(self) -> None:
        kept = {one.chain for one in self._residues}
        units = [one for one in self._found.assemblies if one.chains & kept]
        if whole := next((one for one in units if kept <= one.chains), None):
            if whole.has_copies:
                self.warnings.append(
                    f"dropped the symmetry copies that its biological assembly has; {FOR_ASSEMBLY}"
                )
        elif units:
            first = ", ".join(sorted(units[0].chains & kept))
            self.warnings.append(
                f"kept the chains {listed(sorted(kept))} as one body, but the file says that they are "
                f"separate copies, and not one biological assembly; for the first, set 'chains: [{first}]'"
            )
        else:
            sequences = Counter(tuple(one.name for one in chain.residues) for chain in self._chains)
            if (copies := max(sequences.values())) > 1:
                self.notes.append(
                    f"guessed that the {copies} copies of one chain belong together, since the file names no "
                    "biological assembly"
                )

    def on_confidence(self) -> None:
        """Predictors write a residue's confidence, from 0 to 1 or to 100, in place of its B factors."""
        values = {one.b_factor for one in self._residues}
        by_residue = len(values) > 2 and all(one.one_b_factor for one in self._residues)
        looks_so = min(values) > 0 and (max(values) < 1 or (by_residue and max(values) <= 100))
        if not (self._found.predicted or (looks_so and not self._found.measured)):
            return
        scale = 100 if max(values) <= 1 else 1
        self.notes.append("guessed that it is a prediction, with the confidence in place of B factors")
        if loose := sum(0 < scale * one.b_factor < DISORDERED for one in self._residues):
            self.warnings.append(
                f"{loose} of its residues are predicted with a confidence below {DISORDERED}, so they are "
                "probably disordered, but are held rigid; cut them out if they matter"
            )


def _too_far(before: Residue, after: Residue) -> bool:
    """Whether the numbers leave no room for a loop that is long enough. A few may have been skipped."""
    steps = after.number - before.number
    return steps > 0 and math.dist(before.alpha, after.alpha) > ALPHA_STEP * (steps + 6)
