"""The methods paragraph and its citations, from the settings in the file. It must follow `simulation/`."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from grxmpi.model.labels import short_texts
from grxmpi.model.residues import DEFAULT_SET, PKA_SETS, PRESETS, TYPES, groups_of
from grxmpi.model.shapes import peptide as peptides
from grxmpi.model.terms import OPTIONAL_TERMS, potential_named, terms_under
from grxmpi.model.terms.contacts import Contacts
from grxmpi.model.terms.coulomb import Coulomb
from grxmpi.report.methods import surfaces
from grxmpi.report.reading.composition import Composition, Part, Settings
from grxmpi.report.reading.grid import axis_name
from grxmpi.report.reading.source import DISSOLVED, Source
from grxmpi.report.wording import listed, value
from grxmpi.results.registry import PROFILES
from grxmpi.statistics.stopping import LEAST_TIMES
from grxmpi.sweep import bodies
from grxmpi.sweep.syntax.sequence import parse_sequence

REFERENCES = {
    "beyer": "D. Beyer and C. Holm, “A generalized grand-reaction method for modeling the exchange of weak "
    "(polyprotic) acids between a solution and a weak polyelectrolyte phase”, J. Chem. Phys. (2023), "
    "doi:10.1063/5.0155973, arXiv:2304.11967.",
    "landsgesell": "Landsgesell et al., Macromolecules 53, 3007–3020 (2020).",
    "miles": "Miles et al., Phys. Rev. E 105, 045311 (2022).",
    "geyer": "C. J. Geyer, “Practical Markov chain Monte Carlo”, Stat. Sci. 7, 473–483 (1992), "
    "doi:10.1214/ss/1177011137.",
    "gel": "Landsgesell, Beyer, Hebbeker, Košovan and Holm, Macromolecules 55, 3176 (2022).",
    "lunkad": "R. Lunkad, A. Murmiliuk, P. Hebbeker, M. Boublík, Z. Tošner, M. Štěpánek and P. Košovan, "
    "Mol. Syst. Des. Eng. 6, 122–131 (2021), doi:10.1039/D0ME00147C.",
    **{name: one.source for name, one in PKA_SETS.items()},
    **{name: one.source for name, one in PRESETS.items()},
    "pymbe": "Beyer et al., J. Chem. Phys. 161, 022502 (2024).",
    "ashbaugh": "H. S. Ashbaugh and H. W. Hatch, J. Am. Chem. Soc. 130, 9536 (2008).",
    "siepmann": "J. I. Siepmann and D. Frenkel, “Configurational bias Monte Carlo: a new sampling scheme for "
    "flexible chains”, Mol. Phys. 75, 59–70 (1992), doi:10.1080/00268979200100061.",
}
MOST_VARIANTS = 6
_SUBSECTIONS = {"bond", "pairs", *(term.name for term in terms_under("model"))}
LONGEST_VALUE = 50
"""The characters of a text on an axis."""


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: list[str]
    """The references, numbered from 1 in the order in which the paragraph cites them."""


def methods(source: Source) -> Methods:
    """Along an axis of text, it describes the first value in full, and of the others what differs."""
    first, *others = (_sentences(source, settings) for settings in source.variants[:MOST_VARIANTS])
    sentences, combinations = list(first), itertools.product(*source.texts.values())
    for values, own in zip(list(combinations)[1:], others, strict=False):
        where = listed(
            [
                f"{axis_name(source, key)} {short_texts(key, texts, LONGEST_VALUE)[text]}"
                for (key, texts), text in zip(source.texts.items(), values, strict=True)
            ]
        )
        for texts, text in zip(source.texts.values(), values, strict=True):
            own = [one for one in own if one.replace(text, texts[0]) not in first]
        changed = [sentence for sentence in own if sentence not in first]
        sentences += [f"We also ran it with the {where}.", *changed]
    if more := max(len(source.variants) - MOST_VARIANTS, 0):
        sentences.append(f"Another {more} combination(s) of these settings ran likewise.")
    paragraph = " ".join([*sentences, *_sampling(source), _answers(source)]).strip()
    cited = list(dict.fromkeys(re.findall(r"\[@(\w+)\]", paragraph)))
    for number, key in enumerate(cited, 1):
        paragraph = paragraph.replace(f"[@{key}]", f"[{number}]")
    return Methods(paragraph, [REFERENCES[key] for key in cited])


def _sentences(source: Source, settings: Settings) -> list[str]:
    composition = Composition(settings)
    present = {name for side in source.sides for name in source.names(side, "concentration")}
    present |= {group for name in present for group in groups_of(name)}
    sentences = [
        _ensemble(settings, str(source.file.attrs["version"])),
        *_composition(settings, composition, present),
        *_bodies(composition),
        *_peptides(settings, composition),
        *_forces(settings, composition),
        _calibration(settings),
        _moves(settings, composition),
        *_exchange(settings, composition),
    ]
    return list(filter(None, sentences))


def _answers(source: Source) -> str:
    if not any(np.isfinite(curve.mean).any() for curve in source.curves.values()):
        return ""
    return (
        "Isoelectric points and pKa values were interpolated along the pH axis, after each charge had been "
        "mapped to the pH at which independent sites would have it."
    )


def _bodies(composition: Composition) -> list[str]:
    free = [body["name"] for body in composition.bodies if body.get("motion") == "free"]
    rigid = "rigid" if free else "rigid and fixed"
    sentences = [f"Bodies were {rigid}, and had the permittivity of the solvent."] * bool(composition.bodies)
    if free:
        sentences.append(
            f"Those of {listed(free)} moved and turned by Monte Carlo, together with any ions near them."
        )
    if composition.proteins:
        sentences.append(
            "A protein had a bead on each α carbon and one at the centre of mass of each side chain "
            "[@pymbe], and further beads on its buried atoms kept any explicit ions out of its interior."
        )
    return sentences


def _is_constant_ph(settings: Settings) -> bool:
    """Whether the system is a constant-pH box, for which no reservoir is simulated."""
    constant_ph = (settings.get("system") or {}).get("ensemble") == "constant-pH"
    return constant_ph or settings["model"]["electrostatics"] == "debye-huckel"


def _has_bonds(composition: Composition) -> bool:
    """Whether the system has bonds, apart from those of molecules."""
    return bool(composition.gel) or any(len(polymer.beads) > 1 for polymer in composition.polymers)


def _spelled(part: Part) -> str:
    return f"{part.name} ({part.shape.phrase(part.entry)})"


def _network(network: Settings) -> str:
    cells = (
        "one cubic cell" if network["cells"] == 1 else f"{value(network['cells'])} cubic cells along an edge"
    )
    return (
        f"a diamond network [@gel] of {cells} (per cell, 8 nodes of {network['node']} and 16 strands of "
        f"{len(parse_sequence(network['strand']))} beads, sequence {network['strand']})"
    )


def _ensemble(settings: Settings, version: str) -> str:
    if _is_constant_ph(settings):
        activity = (settings.get("system") or {}).get("pH_scale") == "activity"
        scale = ", with the neutralising ion's activity coefficient taken out of the pH" * activity
        return f"We ran constant-pH Monte Carlo simulations with grxmpi {version}{scale}."
    return (
        f"We ran simulations with grxmpi {version}, using the grand-reaction Monte Carlo method "
        "[@landsgesell] as generalized to reservoirs of weak polyprotic acids [@beyer]."
    )


def _composition(settings: Settings, composition: Composition, present: set[str]) -> list[str]:
    reservoir, system = settings["reservoir"], settings.get("system")
    if "ionic_strength" in reservoir:
        contents = [f"NaCl up to an ionic strength of {value(reservoir['ionic_strength'])}"]
    else:
        contents = (
            [f"NaCl at {value(reservoir['salt'])}"]
            if reservoir["salt"] != "0 mol/L"
            else ["no added salt"] * (not reservoir.get("solutes"))
        )
    molecules = {molecule.name: _spelled(molecule) for molecule in composition.molecules}
    contents += [
        f"{molecules.get(name, name)} at a total of {value(total)}"
        for name, total in (reservoir.get("solutes") or {}).items()
    ]
    sentences = [
        f"The reservoir had a pH of {value(reservoir['pH'])}, with pKw = {value(reservoir['pKw'])}, "
        f"and held {listed(contents)}; further Na+ or Cl- made it neutral."
    ]
    if system:
        polymers = [_network(composition.gel)] if composition.gel else []
        polymers += [surfaces.counted(polymer.entry, _spelled(polymer)) for polymer in composition.polymers]
        polymers += [
            f"{value(one['count'])} × {one['name']} ({bodies.phrase(one)})" for one in composition.bodies
        ]
        shape = "cube"
        if composition.isobaric:
            size = "at the reservoir's pressure"
        elif isinstance(system.get("box"), dict) and "x" in system["box"]:
            shape, size = "box", f"with edges of {value(system['box'])}"
        elif system.get("box"):
            size = f"with an edge of {value(system['box'])}"
        elif system.get("concentration"):
            size = f"at a concentration of {value(system['concentration'])}"
        else:
            size = f"at a monomer concentration of {value(system['monomer_concentration'])}"
        contact = (
            "The salt was implicit"
            if settings["model"]["electrostatics"] == "debye-huckel"
            else "It was closed, with the reservoir's salt concentration"
            if _is_constant_ph(settings)
            else "It exchanged small ions and solutes with the reservoir"
        )
        held = f" that held {listed(polymers)}," if polymers else ""
        sentences.append(f"The system was a periodic {shape}{held} {size}. {contact}.")
        sentences += surfaces.sentences(settings)
    species = [
        _species(name, entry or {})
        for name, entry in (settings.get("species") or {}).items()
        if name in present
    ]
    return sentences + ([f"We modelled {listed(species)}."] if species else [])


def _species(name: str, entry: Settings) -> str:
    facts = [entry["type"]] if entry.get("type") else []
    if (pka := entry.get("pKa")) is not None:
        facts.append(f"pKa {listed([value(step) for step in pka]) if isinstance(pka, list) else value(pka)}")
    if (pkb := entry.get("pKb")) is not None:
        facts.append(f"pKb {listed([value(step) for step in pkb]) if isinstance(pkb, list) else value(pkb)}")
    if "charge" in entry:
        facts.append(f"charge {value(entry['charge'])}{' when fully protonated' if pka is not None else ''}")
    if "diameter" in entry:
        facts.append(f"diameter {value(entry['diameter'])}")
    if isinstance(sticky := entry.get("stickiness"), dict) and not sticky.keys() & {"from", "values"}:
        facts.append(
            f"stickiness {listed([f'{value(one)} at charge {charge}' for charge, one in sticky.items()])}"
        )
    elif sticky is not None:
        facts.append(f"stickiness {value(sticky)}")
    return f"{name} ({', '.join(facts) or 'neutral'})"


def _two_bead(composition: Composition) -> list[Part]:
    return [peptide for peptide in composition.peptides if peptide.shape.has_own_bonds]


def _peptides(settings: Settings, composition: Composition) -> list[str]:
    sentences, model = [], settings["model"]
    if bonds := {bond for peptide in _two_bead(composition) for bond in peptide.shape.bonds()}:
        sides = sorted(f"{bond.rest_length_nm} nm to {bond.second}" for bond in bonds if bond.side)
        lengths = listed([f"{peptides.BACKBONE_NM} nm along the backbone", *sides])
        sentences.append(
            f"Peptides followed the two-bead model [@lunkad], with a backbone bead ({peptides.BACKBONE}) "
            "and, but for glycine, a side bead for each residue, joined by harmonic bonds of "
            f"k = {peptides.STIFFNESS:g} kT/nm² and a rest length of {lengths}."
        )
    if len(_two_bead(composition)) < len(composition.peptides):
        sentences.append(
            "Peptides had one bead for each residue, and any charged ends lay on the first and last."
        )
    if preset := model.get("preset"):
        sentences.append(f"The model was based on {PRESETS[preset].title} [@{preset}].")
    beads = [bead for peptide in composition.peptides for bead in peptide.beads]
    beads += [name for name in TYPES if composition.proteins and name in settings["species"]]
    groups = dict.fromkeys(group for bead in beads for group in groups_of(bead) if group in TYPES)
    if groups and model.get("pKa_set") == "none":
        sentences.append("Residues without a pKa had fixed charges, and of those histidine was neutral.")
    for name in dict.fromkeys([model.get("pKa_set", DEFAULT_SET), DEFAULT_SET]):
        values = PKA_SETS[name].values if name in PKA_SETS else {}
        entries = {group: settings["species"][group] for group in groups if group in values}
        kept = [b for b, own in entries.items() if (own.get("type"), own.get("pKa")) == (TYPES[b], values[b])]
        if kept:
            source = "the CRC Handbook" if name == DEFAULT_SET else f"the set {name}"
            sentences.append(f"For {listed(kept)} we took the pKa of {source} [@{name}], as pyMBE lists it.")
        groups = dict.fromkeys(group for group in groups if group not in kept)
    return sentences


def _words(section: Settings) -> dict[str, str]:
    return {name: value(setting) for name, setting in section.items() if name not in _SUBSECTIONS}


def _forces(settings: Settings, composition: Composition) -> list[str]:
    model, words = settings["model"], _words(settings["model"])
    ideal = model["interactions"] == "ideal"
    if ideal:
        sentences = [
            "The particles were ideal, without pair forces, "
            f"and the unit of length was σ = {words['diameter']}."
        ]
    else:
        own = any("diameter" in (entry or {}) for entry in (settings.get("species") or {}).values())
        pairs = [
            f"{entry['between']} had "
            + listed([f"{key} {value(entry[key])}" for key in entry if key != "between"])
            for entry in model.get("pairs", ())
        ]
        facts = {
            "own diameters": "yes" * own,
            "sticky": "yes" * composition.sticky,
            "own pairs": "; ".join(pairs),
        }
        sentences = [Contacts.sentence(words | facts), Coulomb.sentence(words)]
    polymers = [part for part in composition.polymers + composition.molecules if not part.shape.has_own_bonds]
    if composition.gel or any(len(part.beads) > 1 for part in polymers):
        bond = _words(model["bond"])
        bond["k"] += "" if "/nm²" in bond["k"] else " kT/σ²"
        phrase = potential_named(model["bond"]["type"]).phrase(bond)
        sentences.append(f"{'Other bonds' if _two_bead(composition) else 'Bonds'} were {phrase}.")
    for term in OPTIONAL_TERMS:
        section = settings.get(term.section) or {}
        if term.name in section and not (ideal and term.between_particles):
            sentences.append(term.sentence(_words(section[term.name])))
    return sentences


def _calibration(settings: Settings) -> str:
    entry, model = settings["reservoir"]["calibration"], settings["model"]
    method, start = entry.get("method"), "The reservoir's activities"
    if _is_constant_ph(settings):
        return ""
    if method in ("auto", "davies", "widom") and model["interactions"] == "ideal":
        return f"{start} were equal to its concentrations."
    if method == "auto":
        return (
            f"{start} were found self-consistently, from activity coefficients measured in a closed box "
            "at the wanted composition by test insertions and deletions with Bennett's weights (by Widom "
            "insertion for scarce species), corrected for the box's size by Debye–Hückel theory, to a "
            f"standard error of {value(entry['tolerance'])} in the logarithms of the main "
            "concentrations."
        )
    if method in ("mu-tuning", "mu-tuning-exact"):
        exact = ", with the exact relation for one monoprotic acid" if method == "mu-tuning-exact" else ""
        loops = f", over {value(entry['loops'])} loops" if "loops" in entry else ""
        return (
            f"{start} were found by dynamic tuning of the chemical potentials [@miles], "
            f"as adapted to such reservoirs [@beyer]{exact}{loops}."
        )
    if method == "widom":
        return (
            f"{start} were found self-consistently from the excess chemical potential as a function of ionic "
            "strength, measured by Widom insertion."
        )
    if method == "davies":
        return f"{start} were found self-consistently from Davies's formula for the activity coefficients."
    return f"{start} were given as input, and not calibrated."


def _moves(settings: Settings, composition: Composition) -> str:
    sampler, system = settings["run"]["sampler"], settings.get("system")
    box = (
        "The reservoir was sampled in a periodic box of its own, sized for "
        f"{value(settings['reservoir']['particles'])} particles of its most numerous species"
    )
    if not system:
        return f"{box}, by reaction, insertion, deletion and displacement moves."
    start = "Monte Carlo moves changed the protonation states"
    start = (
        f"{start}." if _is_constant_ph(settings) else f"{box}. {start} and inserted and deleted particles."
    )
    if (
        not composition.polymers
        and (composition.bodies or composition.walls)
        and settings["model"]["electrostatics"] == "debye-huckel"
    ):
        return start
    if not _has_bonds(composition):
        return f"{start} Particles moved by Monte Carlo displacements."
    trials = "Monte Carlo moves (displacement, pivot and, for homopolymers, reptation)"
    if settings["model"].get("exclude_bonded"):
        trials = "Monte Carlo moves (displacement and pivot)"
    if any(polymer.shape.closures for polymer in composition.polymers):
        trials = "Monte Carlo moves (displacement, crankshaft and, outside rings, pivot)"
        sampler = (
            "langevin" if sampler == "auto" and settings["model"]["interactions"] != "ideal" else sampler
        )
    elif composition.sticky:
        trials = trials.replace("(displacement", "(displacement, crankshaft in a poor solvent")
    if composition.gel:
        trials = trials if composition.polymers else "Monte Carlo displacements"
        sampler = "langevin" if sampler == "auto" else sampler
    dynamics = "multiple-time-step Langevin dynamics"
    if sampler == "auto" and settings["model"]["interactions"] != "ideal":
        return (
            f"{start} Conformations were sampled by {dynamics} or by {trials}, whichever changed "
            "the polymers' sizes faster in a trial run at that point."
        )
    return f"{start} Conformations were sampled by {dynamics if sampler == 'langevin' else trials}."


def _exchange(settings: Settings, composition: Composition) -> list[str]:
    """The sentences on the exchange of molecules and of volume."""
    sentences = []
    if names := composition.molecule_names:
        sentences.append(
            f"Molecules of {listed(names)} were inserted and deleted whole, by configurational-bias growth "
            "[@siepmann] in a sampled charge state, together with the ions that kept the box neutral."
        )
    if composition.isobaric and settings["model"]["electrostatics"] == "debye-huckel":
        sentences.append(
            "Changes of the logarithm of the volume held the system at an osmotic pressure of 0."
        )
    elif composition.isobaric:
        ideal = settings["model"]["interactions"] == "ideal"
        found = "that of an ideal gas" if ideal else "measured beforehand in the reservoir's own box"
        sentences.append(
            "Changes of the logarithm of the volume held the system at the reservoir's pressure, "
            f"which was {found}; the swelling is the mean volume over that of the bound beads."
        )
    return sentences


def _sampling(source: Source) -> list[str]:
    run, replicas = source.settings["run"], source.column("progress/replicas")
    fewest, most = int(np.nanmin(replicas)), int(np.nanmax(replicas))
    how_many = "one Markov chain" if most == 1 else f"{most} Markov chains"
    how_many = how_many if fewest == most else f"{fewest} to {how_many}"
    if run.get("cycles"):
        length = f"{run['cycles']} cycles of one sample each"
    else:
        share, sizes = run["precision"], "chain sizes and for " if _has_bonds(source.composition) else ""
        least = "at least 50 autocorrelation times"
        if np.any(source.column("progress/times") < LEAST_TIMES):
            least += (
                " (25 for sizes that are averaged over several polymers, and 8 for the ions of a large box, "
                "whose errors also rest on their rates of exchange)"
            )
        length = (
            f"{least}, and until the sampling error was below {share:.3g} for "
            f"ionizations and mean charges, and below {100 * share:.3g}% for {sizes}the concentrations of "
            "states with ten or more particles"
        )
        if targets := run.get("targets"):
            named = ", ".join(targets).replace("_", " ")
            length = f"{least}, and until a precision of {share:.3g} in {named}"
    between = ", or from the spread between chains where that was significantly larger" if most > 1 else ""
    names = source.names("reservoir", "ln_activity")
    noisy = any(np.any(source.result(f"reservoir/ln_activity/{name}").error > 0) for name in names)
    propagated = ", combined with the error of the activities, propagated to first order" if noisy else ""
    sentences = [
        f"For each point, {how_many} ran through a warm-up, which was discarded, and then for {length}.",
        "Errors are standard errors of the mean, from Geyer's initial monotone sequence estimator [@geyer] "
        f"on block means{between}{propagated}.",
    ]
    kinds, with_bodies = {name.split("/")[1] for name in source.profiles}, bool(source.composition.bodies)
    if kept := [one.phrase(with_bodies) for name, one in PROFILES.items() if name in kinds and one.plotted]:
        sentences.append(f"We also sampled {listed(kept)}.")
    if dissolved := int(np.sum(source.verdicts == DISSOLVED)):
        which = (
            "The system" if source.count == 1 else f"At {dissolved} of the {source.count} points the system"
        )
        sentences.append(f"{which} had no stable dense phase: its polymers dissolved.")
    if flagged := int(source.flagged.sum()) - dissolved:
        which = "The run" if source.count == 1 else f"Of the {source.count} points, {flagged}"
        sentences.append(f"{which} did not finish or did not pass the checks of convergence.")
    return sentences
