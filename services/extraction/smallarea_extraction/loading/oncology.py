"""Recognises sites of ICD-O-3 that a table would have read as codes of ICD-10."""

import re
from collections.abc import Collection, Sequence

from smallarea_common.reading import Rows
from smallarea_extraction.diagnoses import is_tumour
from smallarea_extraction.loading.columns import words_of

_ONLY_ICD10 = re.compile(r"C(4[356]|7[89]|8[1-9]|9)|[ABD-Z]")
# ICD-O-3 gives a fourth digit to sites that ICD-10 and its US version leave undivided.
_ONLY_ICDO = re.compile(r"C42|C(01|07|12|19|20|23|33|37|52|55|58|61|73)9")
_USUALLY_ICDO = re.compile(r"C77|C809")
_SITE_NAME = re.compile(r"\bicd ?o|\bcie ?o|\bcim ?o|\btopo|\bprimary ?site|\bpsite|\bnaaccr")
_OTHER_NAME = re.compile(
    rf"{_SITE_NAME.pattern}|\bmor(ph|f)|\bhisto(?!r)|\bhist\b|\bbehav|\bbeh\b|\bcomportam|o3v?\b"
)
_MORPHOLOGY = re.compile(r"M?-?[89]\d{3}/[0-369]\d?\b.*")


def icdo_doubt(
    codes: Collection[str], names: Sequence[str], sample: Rows, column: int, declared: bool
) -> str | None:
    """Why the bare `codes` of `column` seem to be ICD-O-3's. It quotes no record."""
    own = words_of(names[column])
    sites = [code for code in codes if re.match(r"C\d\d", code)]
    if any(map(_ONLY_ICD10.match, codes)) or any(map(is_tumour, codes)):
        return None
    said = declared or re.search(r"\b(icd|cie|cim) ?10", own)
    if any(map(_ONLY_ICDO.match, sites)) or (not said and any(map(_USUALLY_ICDO.match, sites))):
        sign = "it has sites that are typical of ICD-O-3, and no code that only ICD-10 has"
    elif codes and _SITE_NAME.search(own):
        sign = "the name of their column says so"
    elif sites and not said and _has_morphology(names, sample):
        sign = "it has a column of morphology or behaviour, and no code that only ICD-10 has"
    else:
        return None
    return (
        f"its codes seem to be ICD-O-3 sites: {sign}. They are read as ICD-10, so a site such as "
        "the brain includes benign tumours and lymphomas, and the codes of melanoma, mesothelioma, "
        "lymphoma and leukaemia find no case. If they are ICD-O-3, set coding = "
        '[{ system = "icdo3" }], and name the morphology and behaviour in columns.'
    )


def _has_morphology(names: Sequence[str], sample: Rows) -> bool:
    def holds_them(column: int) -> bool:
        values = [value for value in sample.distinct(column)[0] if value]
        return 2 * sum(bool(_MORPHOLOGY.fullmatch(value)) for value in values) > len(values)

    return any(_OTHER_NAME.search(words_of(n)) or holds_them(at) for at, n in enumerate(names))
