"""How a study chooses tumours: `C44 8720-8790 /2-3`, `seer:All Sites except C50`.

Words of one kind are alternatives, and a tumour must fit each kind that is written.
"""

import re
from dataclasses import dataclass

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.oncology.axes import (
    SITES,
    behaviours_of,
    known_sites,
    morphology_range,
    site_range,
)
from smallarea_common.oncology.groups import Group, group_named, unknown_group

_PREFIX = re.compile(r"\s*(seer|iccc(?:[ _-]?3)?|icd[ _-]?o[ _-]?3)\s*:", re.IGNORECASE)
# One of the childhood groups has the word in its name.
_EXCEPT = re.compile(r"\bexcept\b(?!\W*burkitt)", re.IGNORECASE)
_AFTER_NAME = re.compile(r"\s(?=C\d\d|(M-?)?[89]\d{3}\b)|(?=/(\d|any\b|%))", re.IGNORECASE)
_SIGNS = re.compile(
    r"\bexcept\b|(^|\s|[89]\d{3}|^C\d\d\.?\d?)/|^M-[89]\d{3}|^C\d\d\S*\s+(M-?)?[89]\d{3}\b",
    re.IGNORECASE,
)
_HOW = (
    "Write sites (C34, C18-C20), morphologies (8140, 8720-8790) and behaviours (/3, /2-3, /any) "
    "with spaces between, and after 'except' those to leave out."
)
_IN_PLACE_OF = {
    ("C43", "C43"): "seer:Melanoma of the Skin",
    ("C45", "C45"): "seer:Mesothelioma",
    ("C46", "C46"): "seer:Kaposi Sarcoma",
    ("C81", "C81"): "seer:Hodgkin Lymphoma",
    ("C82", "C86"): "seer:Non-Hodgkin Lymphoma",
    ("C81", "C88"): "seer:Lymphoma",
    ("C90", "C90"): "seer:Myeloma",
    ("C91", "C95"): "seer:Leukemia",
    ("D00", "D09"): "/2",
    ("D10", "D36"): "/0",
    ("D37", "D48"): "/1",
}


@dataclass(frozen=True)
class Clause:
    """What is empty is not narrowed, but no behaviour means the usual ones."""

    group: Group | None
    sites: tuple[range, ...]
    morphologies: tuple[tuple[range, frozenset[int]], ...]
    """Each with the behaviours that were written on it, as in 8140/3."""
    behaviours: frozenset[int]

    @property
    def has_usual_behaviours(self) -> bool:
        own = [behaviours for _, behaviours in self.morphologies]
        return not self.behaviours and not (own and all(own))


@dataclass(frozen=True)
class Tumours:
    taken: Clause
    excepted: tuple[Clause, ...] = ()

    @property
    def clauses(self) -> tuple[Clause, ...]:
        return (self.taken, *self.excepted)


def is_selection(text: str) -> bool:
    """Whether a study's code can only be meant for ICD-O-3."""
    return bool(_PREFIX.match(text) or (":" not in text[:8] and _SIGNS.search(text.strip())))


def parse_selection(text: str) -> Tumours:
    taken, *excepted = (_clause(text, part) for part in _EXCEPT.split(text))
    return Tumours(taken, tuple(excepted))


def not_a_site(code: str) -> str:
    """Why a code of another system finds no tumour, and what to write."""
    ends = [end[:3] for end in code.upper().rpartition(":")[2].strip().split("-")]
    offers = (to for (low, high), to in _IN_PLACE_OF.items() if low <= ends[0] <= ends[-1] <= high)
    offer = next(offers, None)
    advice = (
        f"Try {quote(offer)}." if offer else f"{_HOW} Or name a group, such as 'seer:Leukemia'."
    )
    return f"{quote(code)} is not a site of ICD-O-3. {advice}"


def _clause(whole: str, text: str) -> Clause:
    group = None
    if prefix := _PREFIX.match(text):
        text, scheme = text[prefix.end() :], prefix[1][:4].lower()
        if scheme in ("seer", "iccc"):
            name = _AFTER_NAME.split(text.strip(), maxsplit=1)[0]
            if (group := group_named(scheme, name)) is None:
                raise unknown_group(scheme, name.strip())
            text = text.strip()[len(name) :]
    # 8720/3-8790/3 is how ranges are often printed.
    text = re.sub(
        r"(\d{4})(/\d)-((?:M-?)?\d{4})\2", r"\1-\3\2", re.sub(r"\s*-\s*", "-", text.upper())
    )
    words = re.findall(r"[^\s,;]+", text)
    if not words and not group:
        raise SmallAreaError(f"{quote(whole)} is not complete. {_HOW}")
    sites, morphologies, behaviours = [], [], frozenset[int]()
    for word in words:
        code, slash, rest = word.partition("/")
        own = behaviours_of(slash + rest) if slash else frozenset()
        site, morphology = SITES if code == "%" else site_range(code), morphology_range(code)
        if own is None or (code and site is None and morphology is None):
            raise SmallAreaError(
                f"In {quote(whole)}, {quote(word)} is not a site, a morphology or a behaviour. "
                + _HOW
            )
        if code and not (site or morphology):
            raise SmallAreaError(f"In {quote(whole)}, the range {quote(code)} runs backwards.")
        if morphology:
            morphologies.append((morphology, own))
            continue
        if site and own and behaviours not in (frozenset(), own):
            raise SmallAreaError(
                f"{quote(whole)} gives its sites different behaviours. List them apart."
            )
        behaviours |= own
        # ICD-10's C00-C97 is every malignant tumour, and so is every site.
        if site and site.start == 0 and site.stop > 960:
            site = SITES
        elif site and code != "%" and not known_sites(code):
            raise SmallAreaError(not_a_site(code))
        sites += [site] if site else []
    return Clause(group, tuple(sites), tuple(morphologies), behaviours)
