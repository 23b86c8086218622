"""Salts by their formulas, such as `CaCl2` or `KH2PO4`, as amounts of ions and common solutes."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator

from grxmpi.chemistry.species import CHLORIDE, SODIUM
from grxmpi.errors import InputError
from grxmpi.sweep import limits
from grxmpi.sweep.fields.setting import Setting
from grxmpi.sweep.solute_library import SOLUTES, is_common
from grxmpi.sweep.syntax.document import Node, Pairs
from grxmpi.sweep.syntax.names import PATTERN, parse_name, plain
from grxmpi.sweep.syntax.problems import Place, Problems
from grxmpi.sweep.syntax.tree import child, text_of

GROUPS = {
    "H": ("", 1, 1), "OH": ("", 1, -1), "Na": (SODIUM, 1, 1), "Cl": (CHLORIDE, 1, -1),
    "Li": ("Li+", 1, 1), "K": ("K+", 1, 1), "Mg": ("Mg2+", 1, 2), "Ca": ("Ca2+", 1, 2),
    "NH4": ("ammonia", 1, 1), "Br": ("Br-", 1, -1), "NO3": ("NO3-", 1, -1), "SO4": ("sulfate", 1, -2),
    "PO4": ("phosphate", 1, -3), "CO3": ("carbonate", 1, -2), "C2O4": ("oxalate", 1, -2),
    "B4O7": ("borate", 4, -2), "BO3": ("borate", 1, -3), "HCOO": ("formate", 1, -1),
    "CH3COO": ("acetate", 1, -1), "OAc": ("acetate", 1, -1), "Ac": ("acetate", 1, -1),
}  # fmt: skip
"""What each group of a formula stands for, how many of that, and the group's charge."""
_WORDS = {name.lower(): name for name, solute in SOLUTES.items() if solute.pka}
_GROUP = "|".join([f"(?i:{'|'.join(_WORDS)})", *sorted(GROUPS, key=len, reverse=True)])
_PART = re.compile(rf"[-_]?(?:({_GROUP})|\(((?:(?:{_GROUP})[0-9]?)+)\))([1-9]?)")
_DOTS = "·•∙⋅・.*×"
_ADDUCT = re.compile(f" *[{_DOTS}] *")
_WATER = re.compile(
    rf"(?:(?: *[{_DOTS}x,_-] *| +)\(?(?:[0-9]+(?:[.,/][0-9]+)?|[½xn])? *H2[O0]\)?|\(H2O\)[0-9]*"
    r"|[ ,_-]+\(?(?i:[a-z0-9-]*?(?<!carbo)hydrate|anhydrous)\)?)$"
)


def parse_solute(text: str) -> str:
    """A name, or a formula that may have parentheses."""
    words = text.lower().split()
    if words[1:] and not label_cure(text) and (known := [name for name in SOLUTES if name.lower() in words]):
        raise InputError(
            f"a name has no spaces; write '{known[0]}', which comes with Na+ or Cl-, or a formula such as "
            "KH2PO4"
        )
    if len(text) <= limits.NAME_LENGTH and _groups(text):
        return text
    if not re.fullmatch(PATTERN, text) and (cure := label_cure(text)):
        raise InputError(cure)
    return parse_name(text)


def label_cure(name: str) -> str:
    """What to write for a salt as its bottle has it, with water or with a raised dot; or nothing."""
    dry = _WATER.sub("", name[:100])
    formula = _ADDUCT.sub("-", dry)
    if dry != name[:100] and formula:
        return f"water of crystallization does not change a molar concentration; write '{formula}'"
    return f"write it as '{formula}'" if formula != dry and _groups(formula) else ""


SOLUTE_PATTERN = f"({PATTERN}|[A-Za-z0-9()_-]+)"


def _groups(formula: str) -> Counter[str] | None:
    found, start = Counter[str](), 0
    while part := _PART.match(formula, start):
        inner = Counter([part[1]]) if part[1] else _groups(part[2]) or Counter()
        found.update({group: number * int(part[3] or 1) for group, number in inner.items()})
        start = part.end()
    return found if found and start == len(formula) else None


def as_formula(name: str) -> str:
    """The simple salt that `name` spells but for its letter case, such as KCl for KCL; or nothing."""
    found = re.fullmatch("(na|k|li|mg|ca|nh4)([23]?h?2?)(cl|br|no3|so4|po4)(2?)", name.lower())
    spelled = {group.lower(): group for group in GROUPS}
    return "".join(spelled.get(part, part.upper()) for part in found.groups()) if found else ""


def check_salt(document: Node, problems: Problems) -> None:
    """A formula under `reservoir.salt` is told where it belongs, and not just that it is no number."""
    if salt := child(child(document, "reservoir"), "salt"):
        words = [key for key, _ in salt.pairs] if isinstance(salt, Pairs) else text_of(salt)[:100].split()
        dry = (_WATER.sub("", plain(word[:40])) for word in words)
        for formula in (word for word in dry if (_groups(word) or Counter()).total() > 1):
            cure = f"write 'solutes: {{{formula}: 50 mM}}' in its place" * (formula != "NaCl")
            problems.add(
                Place(salt.line, "reservoir.salt"), f"is always NaCl; {cure or 'give only its concentration'}"
            )
            problems.raise_if_any()


def _states(group: str) -> Iterator[int]:
    """The charges that a group may have. A solute that goes by its name may be in any state."""
    if group in GROUPS:
        yield GROUPS[group][2]
    else:
        solute = SOLUTES[_WORDS[group.lower()]]
        yield from range(solute.charge - len(solute.pka), solute.charge + 1)


def formula_parts(formula: str) -> Counter[str]:
    """The ions and common solutes that a formula names. Nothing if it is no formula."""
    found = Counter[str]()
    for group, number in (_groups(formula) or {}).items():
        solute, each, _ = GROUPS.get(group) or (_WORDS[group.lower()], 1, 0)
        found[solute] += number * each
    del found[""]
    return found


def components(name: str, root: Setting) -> dict[str, int]:
    """The ions and solutes in one unit of an entry of `reservoir.solutes`. Any other name stands for itself.

    A formula's H and OH only make it neutral, since the pH sets the states. Raises InputError.
    """
    if name in root.get("species") or name in root.get("molecules") or is_common(name):
        return {name: 1}
    if not (groups := _groups(name)) or groups.total() < 2:
        return {name: 1}
    sums = (
        sum(number * charge for number, charge in zip(groups.values(), charges, strict=True))
        for charges in itertools.product(*map(_states, groups))
    )
    if 0 not in sums:
        raise InputError("as a formula this is not neutral; check its numbers, as in CaCl2 or Na2HPO4")
    found = formula_parts(name)
    if "OH" in groups or found.keys() <= {CHLORIDE}:
        raise InputError("the reservoir takes the strong acid or base that its pH needs; remove this")
    return dict(found)


def solutes_in_use(root: Setting) -> dict[str, Setting]:
    """Each species or molecule that the reservoir is given, with the entry that gives it."""
    found: dict[str, Setting] = {}
    for name, entry in root.get("reservoir", "solutes").members.items():
        try:
            own = components(name, root)
        except InputError:  # the checks report it
            continue
        found |= {one: entry for one in own if one == name or one not in (SODIUM, CHLORIDE)}
    return found
