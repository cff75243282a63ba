"""The syntax of a study's codes: `C34`, `162.2-162.9`, `icd9:V10`, `%`, `seer:Leukemia`."""

import re
import unicodedata
from dataclasses import dataclass

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.oncology.selection import Tumours, is_selection, parse_selection

SYSTEM_NAMES = {"icd9": "ICD-9", "icd10": "ICD-10", "icdo3": "ICD-O-3"}

_NUMERALS = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI XVII XVIII XIX XX XXI XXII"
_CHAPTER_RANGES = {
    "icd10": "A00-B99 C00-D48 D50-D89 E00-E90 F00-F99 G00-G99 H00-H59 H60-H95 I00-I99 J00-J99 "
    "K00-K93 L00-L99 M00-M99 N00-N99 O00-O99 P00-P96 Q00-Q99 R00-R99 S00-T98 V01-Y98 Z00-Z99 "
    "U00-U85",
    "icd9": "001-139 140-239 240-279 280-289 290-319 320-389 390-459 460-519 520-579 580-629 "
    "630-679 680-709 710-739 740-759 760-779 780-799 800-999",
}
CHAPTERS = {
    system: dict(zip(_NUMERALS.split(), ranges.split(), strict=False))
    for system, ranges in _CHAPTER_RANGES.items()
}
"""Each system's chapters, from Roman numeral to range."""

_CODE = re.compile(r"[0-9]{1,6}|[A-Z][0-9][A-Z0-9]{0,6}")
_HOW = "Write a code (C34, 162.9), a range (C00-C97), or % for every record."


@dataclass(frozen=True)
class CodeRange:
    """Every code whose prefix lies from `first` to `last`. Both are empty for "every record"."""

    first: str
    last: str
    system: str | None = None
    """None where the codes could be of either system: those that start with E or V."""

    def holds(self, code: str) -> bool:
        """Whether a code, as `bare_code` writes it, lies in the range."""
        return self.first <= code and code[: len(self.last)] <= self.last


def bare_code(text: str) -> str | None:
    """One code without dots, case, daggers or filler. None if the text is not shaped like one."""
    code = re.sub(r"\s", "", text).upper().rstrip("*%†+-")
    # Spreadsheets and habit both drop the zeros of ICD-9's 011.9.
    if found := re.fullmatch(r"([0-9]{1,3})[.,]([0-9X]*)", code):
        code = found[1].zfill(3) + found[2]
    code = code.replace(".", "").rstrip("X")
    return code if _CODE.fullmatch(code) else None


def system_of(code: str) -> str | None:
    """The system that a bare code must belong to, or None if both have codes like it."""
    return "icd9" if code[0].isdigit() else None if code[0] in "EV" else "icd10"


def plain_text(text: str) -> str:
    """Without the dashes and wide letters of a word processor."""
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))


def parse_code(text: str) -> CodeRange | Tumours:
    """One of a study's codes, or an error that says how to write it."""
    plain = plain_text(text)
    return parse_selection(plain) if is_selection(plain) else parse_range(text)


def parse_range(text: str) -> CodeRange:
    """A code or range of ICD-9 or ICD-10."""
    plain = plain_text(text)
    prefix, colon, body = (part.strip() for part in plain.rpartition(":"))
    named = re.sub(r"[\s_-]", "", prefix).lower() if colon else None
    if named is not None and named not in CHAPTERS:
        raise SmallAreaError(
            f"{quote(text)} names no coding system. Start it icd9: or icd10:, or for ICD-O-3 "
            "icdo3:, seer: or iccc:."
        )
    if body == "%":
        return CodeRange("", "", named)
    if re.search(r"[,;]", body):
        raise SmallAreaError(f'{quote(text)} is not one code. List codes apart: ["C33", "C34"].')
    _refuse_chapter(text, body.upper().rstrip("%*. "), named)
    ends = [bare_code(end) for end in body.removesuffix(".-").split("-")]
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or first is None or last is None or re.search(r"\w{3}\s+\w{3}", body):
        raise SmallAreaError(f"{quote(text)} is not a code. {_HOW}")
    if len(ends) == 2:
        _check_range(text, first, last)
    system = system_of(first) or system_of(last) or (None if first[0] == last[0] else "icd10")
    if named and system and named != system:
        raise SmallAreaError(
            f"{quote(text)} is not a code of {SYSTEM_NAMES[named]}, but looks like one of "
            f"{SYSTEM_NAMES[system]}. Remove {quote(prefix + ':')} or change the code."
        )
    return CodeRange(first, last, named or system)


def _refuse_chapter(text: str, body: str, named: str | None) -> None:
    offers = [
        f"{chapters[body]} for chapter {body} of {SYSTEM_NAMES[system]}"
        for system, chapters in CHAPTERS.items()
        if body in chapters and named in (None, system)
    ]
    if re.fullmatch("[A-Z]", body):
        own = {"E": "icd9:E000-E999", "V": "icd9:V01-V91"}.get(body) if named == "icd9" else None
        offers.append(f"{own or f'{body}00-{body}99'} for the codes that start with {body}")
    if offers:
        raise SmallAreaError(
            f"{quote(text)} is not a code, and may mean a chapter. Write the range: "
            f"{', or '.join(offers)}."
        )


def _check_range(text: str, first: str, last: str) -> None:
    if first[0].isdigit() != last[0].isdigit() or min(len(first), len(last)) < 3:
        raise SmallAreaError(
            f"{quote(text)} is not a range of codes. Write both ends in full and in one system, "
            "as in C00-C97, 001-139 or 162.2-162.9."
        )
    if first[: len(last)] > last:
        raise SmallAreaError(f"The range {quote(text)} runs backwards. Write {last}-{first}.")
