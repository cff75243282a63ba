"""Reads a tumour's site, morphology and behaviour as cancer registries write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.codes import plain_text
from smallarea_common.dataset.definition import CaseSpec, Coding
from smallarea_common.errors import counted, listing, quote
from smallarea_common.oncology.axes import BEHAVIOURS, known_sites
from smallarea_common.reading import Rows
from smallarea_common.reading.values import parse_year
from smallarea_extraction.diagnoses import BLANK, INVALID, TumourCode
from smallarea_extraction.loading.cells import category, is_total
from smallarea_extraction.loading.derived import Derived, Source
from smallarea_extraction.loading.notes import Notes

_TITLE = r"(?:\s*[\s:=(-]\s*(?!C\d)[^\W\d].*)?"
_ZEROS = r"(?:[.,]0+)?"
_SITE = re.compile(rf"C ?(\d\d)[.,]?(?:(\d)|X|-)?(?: ?- ?C?(\d\d)\.?(\d)?)?{_TITLE}", re.ASCII)
_MORPHOLOGY = re.compile(
    rf"(?:M ?-? ?)?([89])[,. ]?(\d{{3}})(?:{_ZEROS}| ?[/.,_ -]? ?(\d)(?:/?\d)?{_ZEROS}){_TITLE}",
    re.ASCII,
)
_BEHAVIOUR = re.compile(rf"/?0?(\d){_ZEROS}{_TITLE}", re.ASCII)
_BEHAVIOUR_WORDS = {
    "0": "BENIGN",
    "1": "BORDERLINE( MALIGNANCY)?|UNCERTAIN( WHETHER BENIGN OR MALIGNANT| BEHAVIOU?R)?"
    "|NO LONGER REPORTABLE IN ICD-O-3",
    "2": "(CARCINOMA )?IN[ -]?SITU|NON-?INVASIVE",
    "3": r"MALIGNANT(, PRIMARY( SITE)?)?|INVASIVE|ONLY MALIGNANT (IN ICD-O-3|\d{4}\+)",
    "6": "(MALIGNANT, )?METASTATIC( SITE)?",
}
_EXAMPLES = {"site": "C34.1, C341 or 341", "morphology": "8140 or 8140/3", "behaviour": "3 or 2"}


def tumour_codes(source: Source) -> Derived | None:
    """The column of codes, with the morphology and behaviour added in the years of ICD-O-3."""
    spec, columns, notes = source.spec, source.columns, source.notes
    if not isinstance(spec, CaseSpec):
        return None
    further = [columns.further.get("morphology"), columns.further.get("behaviour")]
    systems = {coding.system for coding in spec.coding}
    if "icdo3" not in systems and further == [None, None]:
        return None
    if systems and "icdo3" not in systems:
        raise notes.refusal(
            "columns names a morphology or a behaviour, which only ICD-O-3 has. Set coding = "
            '[{ system = "icdo3" }], or remove it from columns.'
        )
    if len(columns.codes) != 1:
        raise notes.refusal(
            'ICD-O-3 needs one column of sites. Name it with columns = { code = "..." }. '
            f"Its columns are {listing(filter(None, source.table.names), 12)}."
        )
    places = [columns.codes[0], *further, columns.roles.get("year") if len(systems) > 1 else None]
    if len(systems) > 1 and places[-1] is None:
        raise notes.refusal("its coding changes to or from ICD-O-3, so it needs a column of years.")
    reader = _Reader(spec.coding, places, source.sample)
    reader.check(source)
    return Derived("code", f"{source.table.names[columns.codes[0]]} in ICD-O-3", reader.read)


class _Reader:
    def __init__(
        self, coding: Sequence[Coding], places: Sequence[int | None], sample: Rows
    ) -> None:
        """`places` are of the site, morphology, behaviour and, if the coding changes, year."""
        self._coding, self._places = coding, places
        self._present = [place for place in places if place is not None]
        found = map(self._filled, sample.combinations(self._present)[0])
        self._sample = list(filter(self._is_icdo, found))
        self._label = lru_cache(1 << 17)(self._new_label)
        # 50.0 is C50.0, but among such numbers as 341.0 it is C05.0 as a spreadsheet leaves it.
        self._floats = any(re.fullmatch(r"\d{3}[.,]0+", cells[0]) for cells in self._sample)

    def check(self, source: Source) -> None:
        numbers = [cells[0] for cells in self._sample if cells[0][:1].isdecimal()]
        if len(numbers) == len(self._sample) > 0 and all(len(one) < 3 for one in numbers):
            number = numbers[0].zfill(2)
            raise source.notes.refusal(
                f"site {quote(numbers[0])} may be C{number} or C0{number[0]}.{number[1]}. Write "
                "the sites with their C."
            )
        both = ({_morphology(cells[1])[1], _behaviour(cells[2])} for cells in self._sample)
        if any(len(pair) > 1 and all(map(str.isdecimal, pair)) for pair in both):
            source.notes.warn(
                "in some rows the behaviour after the morphology differs from that in the column "
                "of behaviours, which decides."
            )

    def read(self, rows: Rows) -> tuple[list[str], Ints]:
        found, codes = rows.combinations(self._present)
        return list(map(self._label, found)), codes

    def _filled(self, present: tuple[str, ...]) -> list[str]:
        """With a blank for each column that the table lacks."""
        cells = iter(present)
        return ["" if place is None else next(cells) for place in self._places]

    def _is_icdo(self, cells: list[str]) -> bool:
        if self._places[-1] is None:
            return True
        if (year := _year(cells[3])) is None:
            return _morphology(cells[1])[0].isdecimal()
        return any(one.system == "icdo3" and one.covers(year) for one in self._coding)

    def _new_label(self, present: tuple[str, ...]) -> str:
        cells = self._filled(present)
        if not self._is_icdo(cells) or (site := _site(cells[0], self._floats)) is None:
            return cells[0]
        morphology, attached = _morphology(cells[1])
        behaviour = _behaviour(cells[2])
        return str(TumourCode(site, morphology, attached if behaviour == BLANK else behaviour))


def check_tumours(found: pd.DataFrame, notes: Notes) -> None:
    """`found` has the `code` and `count` of a table's tumours. Says what they lack."""
    cases = found.groupby("code")["count"].sum()
    parts = pd.DataFrame(map(TumourCode.of, cases.index), columns=TumourCode._fields)
    for axis, example in _EXAMPLES.items():
        by_value = cases.groupby(parts[axis].to_numpy()).sum().sort_values(ascending=False)
        invalid = by_value[by_value.index.str.startswith(INVALID)]
        values = [value[1:].replace("_", " ") for value in invalid.index]
        if totals := list(filter(is_total, values)):
            raise notes.refusal(
                f"its rows of {axis} {quote(totals[0])} add up others. Remove them, or list the "
                "values to keep in where."
            )
        what = f"the {axis} of {counted(invalid.sum(), 'case')} is not one of ICD-O-3's"
        if 2 * invalid.sum() > cases.sum():
            raise notes.refusal(
                f"{what}: {listing(values)}. Check coding, and that the column holds such values "
                f"as {example}."
            )
        lost = "A study that depends on it counts them as lost."
        if values:
            notes.warn(f"{what}: {listing(values)}. {lost}")
        if list(by_value.index) == [BLANK] and axis == "behaviour":
            notes.warn("it gives no behaviour, so every tumour is taken to be malignant.")
        elif list(by_value.index) == [BLANK]:
            notes.warn(f"it gives no {axis}, so its studies cannot use seer: or iccc: groups.")
        elif blank := by_value.get(BLANK, 0):
            notes.warn(f"the {axis} of {counted(blank, 'case')} is blank. {lost}")


def _plain(text: str) -> str:
    text = " ".join(plain_text(text[:200]).upper().lstrip("'").split())
    return "" if text in ("BLANK(S)", "UNKNOWN") or not category(text) else text


def _unread(text: str) -> str:
    return INVALID + re.sub(r"[^\w.]+", "_", text[:20]) if _plain(text) else BLANK


@lru_cache(1 << 14)
def _site(text: str, floats: bool) -> str | None:
    """None for a total."""
    if is_total(text):
        return None
    word = _plain(text)
    if whole := re.fullmatch(rf"(\d{{3}}){_ZEROS}|(\d\d?){_ZEROS * floats}", word, re.ASCII):
        word = "C" + (whole[1] or whole[2]).zfill(3)
    elif re.fullmatch(r"\d\d?[.,]\d", word):
        word = "C" + word.zfill(4)
    if found := _SITE.fullmatch(word):
        first, digit, last, last_digit = found.groups("")
        site = f"C{first}{digit}" + f"-C{last}{last_digit}" * bool(last)
        if known_sites(site):
            return site
    return _unread(text)


@lru_cache(1 << 14)
def _morphology(text: str) -> tuple[str, str]:
    """And the behaviour that is attached to it."""
    if found := _MORPHOLOGY.fullmatch(_plain(text)):
        return found[1] + found[2], _behaviour(found[3] or "")
    return _unread(text), BLANK


@lru_cache(1 << 10)
def _behaviour(text: str) -> str:
    word = _plain(text)
    if (found := _BEHAVIOUR.fullmatch(word)) and int(found[1]) in BEHAVIOURS:
        return found[1]
    digits = (digit for digit, words in _BEHAVIOUR_WORDS.items() if re.fullmatch(words, word))
    return next(digits, None) or _unread(text)


@lru_cache(1 << 15)
def _year(text: str) -> int | None:
    with suppress(ValueError):
        if isinstance(year := parse_year(text), int):
            return year
    return None
