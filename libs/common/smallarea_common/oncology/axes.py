"""The three things that ICD-O-3 says of a tumour, and how ranges of them are written.

Its site is where it arose (C34.1, held as 341), its morphology what its cells are (8140), and its
behaviour whether it is benign, in situ or malignant (/3).
"""

import re

SITES = range(810)
MORPHOLOGIES = range(8000, 10000)
BEHAVIOURS = {
    0: "benign",
    1: "borderline",
    2: "in situ",
    3: "malignant",
    6: "metastatic",
    9: "malignant, primary or metastatic",
}
IN_SITU, MALIGNANT = 2, 3
BLADDER = range(670, 680)

_SITE = r"C(\d\d)\.?(\d)?"
_MORPHOLOGY = r"(?:M-?)?([89]\d{3})"


def site_range(word: str) -> range | None:
    """Of C34, C34.1 or C18-C20.9, in capitals. Empty if it runs backwards."""
    found = re.fullmatch(f"{_SITE}(?:-{_SITE})?", word, re.ASCII)
    if not found:
        return None
    last, digit = found.groups()[2:] if found[3] else found.groups()[:2]
    return range(int(found[1] + (found[2] or "0")), int(last + (digit or "9")) + 1)


def morphology_range(word: str) -> range | None:
    """Of 8140, M-8140 or 8720-8790. Empty if it runs backwards."""
    found = re.fullmatch(f"{_MORPHOLOGY}(?:-{_MORPHOLOGY})?", word, re.ASCII)
    return range(int(found[1]), int(found[2] or found[1]) + 1) if found else None


def behaviours_of(word: str) -> frozenset[int] | None:
    """Of /3, /2-3 or /ANY."""
    if word in ("/ANY", "/%"):
        return frozenset(BEHAVIOURS)
    found = re.fullmatch(r"/([012369])(?:-/?([012369]))?", word)
    if not found or found[1] > (last := found[2] or found[1]):
        return None
    return frozenset(BEHAVIOURS).intersection(range(int(found[1]), int(last) + 1))


_IN_USE = (
    "C00 C019-C06 C079-C11 C129-C140 C142-C148 C15-C18 C199 C209-C212 C218 C220-C221 C239-C260 "
    "C268-C269 C300-C301 C31-C32 C339-C34 C379-C384 C388 C390 C398-C424 C44 C47-C482 C488 C49-C51 "
    "C529-C54 C559 C569-C58 C60 C619-C63 C649 C659 C669-C72 C739-C768 C77 C809"
)
KNOWN_SITES = frozenset(site for word in _IN_USE.split() for site in site_range(word) or ())
"""Those that SEER's recode places. ICD-10's C43, C45, C46, C78, C79 and C81-C97 are not sites."""


def known_sites(word: str) -> list[int]:
    """The sites of a code or range. Empty unless both of its ends hold one."""
    ends = (site_range(end) or () for end in word.split("-"))
    if any(map(KNOWN_SITES.isdisjoint, ends)):
        return []
    return [site for site in site_range(word) or () if site in KNOWN_SITES]
