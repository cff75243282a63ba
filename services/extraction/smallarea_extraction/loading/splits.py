"""Columns that split otherwise equal rows of a table of counts, and whether those can be added.

Totals are told from the numbers. Two measures of the same people, such as new cases and deaths,
cannot be: they look like two races. So two values that nothing explains stop the load, and words
serve only to let the usual kinds of people through, or to stop a longer list of measures.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import listing, quote
from smallarea_common.reading.header import is_number
from smallarea_extraction.loading.columns import words_of
from smallarea_extraction.loading.sums import SURE, find_sums

_MOST_CELLS = 1000
_MOST_VALUES = 1000
_MOST_SUGGESTED = 12
_MEASURES = (
    r"\bin[cz][iy]d[eê]n|\b(new )?cases\b|\bcasos\b|neuerkrank|registrations|diagnoses",
    r"\bmortal|\bdeaths\b|\bsterb|\bdéc[eè]s|\bdefunc|\bdecessi|óbitos|\bmuertes",
    r"\bpr[eéä]val",
    r"\b(number|count)s?$",
    r"\brates?\b|\bpercent|\bratio\b",
    r"\bpopulation\b",
    r"\bexpected\b",
)
_KINDS_OF_CASE = re.compile(
    r"\b(ra[cçz]+[ea]|rasse|eth?n|hispanic|origin|nationalit|sex|gender|geschlecht|e?st[aá]di|stage"
    r"|stade|grad[eo]|site|sede|locali[sz]|topogra|morf|morph|histol|behavio|lateral|caus[ae]"
    r"|diagnos|icd|cancer|tumou?r|disease|month|quarter|week|day|date|season|hospital|urban|rural"
    r"|depriv|quintile|educat|marital|smok|occupation|postcode|zip|tract)"
)
_KIND_VALUE = re.compile(r"(stage )?(i{1,3}|iv)[abc]?|white|black|urban|rural|[a-z]\d\d[.\d]*")
_LIKE_A_TOTAL = re.compile(
    r"\b(all|alle|tous|toutes|tod[oa]s|tutt[ie]|any|total\w*|totaal|\w*gesamt|ensemble|combined"
    r"|overall)\b"
)
_THE_REST = re.compile(r"\b(other|andere|autres|otr[oa]s|outr[oa]s|altr[ie]|overige|demás)")


@dataclass(frozen=True)
class Labelled:
    """A column of some rows. `values` are positions in `labels`, which are in the file's order."""

    name: str
    kind: Literal["unused", "stratum", "code"]
    labels: Sequence[str]
    values: Ints
    settled: bool = False
    """The dataset says that its rows may be added."""
    chosen: bool = False
    """The dataset lists the values to keep."""

    def present(self) -> list[str]:
        return [self.labels[value] for value in np.unique(self.values).tolist()]


@dataclass(frozen=True)
class Objection:
    text: str
    stops: bool
    column: str
    keeps: list[list[str]]
    """The lists of its values that `text` suggests for `where`."""


def objections(
    keys: Sequence[Ints], columns: Sequence[Labelled], counts: Floats
) -> Iterator[Objection]:
    """`keys` are the area, year, sex and age of each row, in any numbering."""
    if not len(counts) or (counts == 1).all():
        return
    base = _groups(keys, len(counts))
    used = [column for column in columns if column.kind != "unused"]
    unused = [column for column in columns if column.kind == "unused"]
    splitting = _splitting(_groups([base, *(c.values for c in used)], len(counts)), unused)
    for column in (*splitting, *used):
        rest = [other.values for other in (*used, *splitting) if other is not column]
        cells = _groups([base, *rest], len(counts))
        found = (_as_total(column, cells, counts), _as_added(column, cells, counts))
        yield from sorted(filter(None, found), key=lambda one: not one.stops)[:1]


def where_text(column: str, values: Sequence[str]) -> str:
    """As it is written in dataset.toml."""
    name = column if re.fullmatch(r"[\w-]+", column, re.ASCII) else _string(column)
    shown = ", ".join(
        [*map(_string, values[:_MOST_SUGGESTED]), *["…"] * (len(values) > _MOST_SUGGESTED)]
    )
    return f"where = {{ {name} = {shown if len(values) == 1 else f'[{shown}]'} }}"


def add_across_text(column: str) -> str:
    return f"add_across = [{_string(column)}]"


def _string(text: str) -> str:
    return json.dumps(text[:200], ensure_ascii=False)


def _groups(columns: Sequence[Ints], rows: int) -> Ints:
    groups = np.zeros(rows, dtype=np.int64)
    for values in columns:
        values = values.astype(np.int64) - values.min()
        groups = pd.factorize(groups * (values.max() + 1) + values)[0]
    return groups


def _splitting(cells: Ints, unused: Sequence[Labelled]) -> list[Labelled]:
    """The columns that are needed to tell the rows of a cell apart."""
    if cells.max() + 1 == len(cells):
        return []
    ranked = []
    for column in unused:
        labels = column.present()
        numbers = [label for label in labels if is_number(label)]
        numeric = 2 * len(numbers) > len(labels)
        # A rate or a population differs from row to row too, but is not what a row is about.
        measured = 2 * len(labels) > len(cells) or any(re.search("[.,]", n) for n in numbers)
        if len(labels) > 1 and not (numeric and measured):
            need = (column.settled or column.chosen, _names_measures(labels), not numeric)
            ranked.append((need, len(labels) * (-1 if numeric else 1), column))
    needed = [column for *_, column in sorted(ranked, key=lambda entry: entry[:2])]

    def told_apart(columns: Sequence[Labelled]) -> int:
        return int(_groups([cells, *(column.values for column in columns)], len(cells)).max())

    most = told_apart(needed)
    for column in tuple(needed):
        if told_apart(fewer := [other for other in needed if other is not column]) == most:
            needed = fewer
    return needed


def _as_total(column: Labelled, cells: Ints, counts: Floats) -> Objection | None:
    values, matrix = _matrix(column.values, cells, counts)
    labels = [column.labels[value] for value in values.tolist()]
    if len(labels) < 2:
        return None
    only = _subcodes(labels) if column.kind == "code" else {}
    sums = sorted(find_sums(matrix, only), key=lambda one: (one.evidence < SURE, -len(one.parts)))
    top = int(matrix.sum(axis=0).argmax())
    words, rest = words_of(labels[top]), np.delete(matrix, top, axis=1)
    if sums:
        total, stops = sums[0].total, sums[0].evidence >= SURE
        parts = listing(labels[part] for part in sorted(sums[0].parts))
        what = f"{'are' if stops else 'may be'} the sum of those of {parts}"
    elif top in only or (matrix[:, top] < rest.max(axis=1)).mean() > 0.02:
        return None
    elif _LIKE_A_TOTAL.search(words) and not _THE_REST.search(words):
        total, stops, what = top, True, "seem to include the others"
    elif column.kind == "code" and rest.size > 5 and (matrix[:, top] >= rest.sum(axis=1)).all():
        total, stops, what = top, False, "are never fewer than all the rest, and may include them"
    else:
        return None
    if column.settled and not stops:
        return None
    totals = {total, *(one.total for one in sums)}
    leaves = [label for at, label in enumerate(labels) if at not in totals]
    whole = f", or the total with {where_text(column.name, [labels[total]])}"
    parted = {part for one in sums for part in one.parts}
    covers_all = total == top and (not sums or len(parted | totals) == len(labels))
    return Objection(
        f"in column {quote(column.name)}, the rows of {quote(labels[total])} {what}, so adding "
        f"them would count some twice. Keep the parts with {where_text(column.name, leaves)}"
        f"{whole if covers_all else ''}."
        + f" If nobody is in two rows, set {add_across_text(column.name)}."
        * (not column.settled),
        stops and not column.settled,
        column.name,
        [leaves, [labels[total]]] if covers_all else [leaves],
    )


def _as_added(column: Labelled, cells: Ints, counts: Floats) -> Objection | None:
    labels = column.present()
    measures = column.kind != "stratum" and _names_measures(labels)
    if column.settled or column.chosen or not (measures or column.kind == "unused"):
        return None
    fractional = pd.Series(counts % 1 > 0).groupby(column.values).mean()
    like_rates = fractional.max() > 0.5 and fractional.min() == 0
    mostly_split = _groups([cells, column.values], len(cells)).max() + 1 >= 1.5 * (cells.max() + 1)
    known = sum(bool(_KIND_VALUE.fullmatch(label.casefold())) for label in labels)
    usual = _KINDS_OF_CASE.search(words_of(column.name)) or 2 * known > len(labels)
    stops = measures or (not usual and (like_rates or (len(labels) == 2 and mostly_split)))
    start = f"column {quote(column.name)} splits rows that are otherwise equal into "
    start += listing(labels, 8)
    keep, add = where_text(column.name, labels[:1]), add_across_text(column.name)
    if stops:
        return Objection(
            f"{start}. If these count different things, as new cases and deaths do, keep one, as "
            f"with {keep}. If they are kinds of case, to be added together, set {add}.",
            True,
            column.name,
            [[label] for label in labels[:_MOST_SUGGESTED]],
        )
    return Objection(
        f"{start}, and these are added together. If nobody is in two of them, say so with {add}. "
        f"Otherwise keep some, as with {keep}.",
        False,
        column.name,
        [[label] for label in labels[:_MOST_SUGGESTED]],
    )


def _names_measures(labels: Sequence[str]) -> bool:
    """Whether different labels name different measures."""
    found = (
        next((pattern for pattern in _MEASURES if re.search(pattern, label.casefold())), None)
        for label in labels[:_MOST_SUGGESTED]
    )
    return len(set(found) - {None}) > 1


def _matrix(values: Ints, cells: Ints, counts: Floats) -> tuple[Ints, Floats]:
    """The commonest values, and their counts (cells, values) in the largest cells."""

    def largest(groups: Ints, most: int) -> Ints:
        present = np.unique(groups)
        return np.sort(present[np.argsort(-np.bincount(groups, counts)[present])[:most]])

    rows, columns = largest(cells, _MOST_CELLS), largest(values, _MOST_VALUES)
    taken = np.isin(cells, rows) & np.isin(values, columns)
    matrix = np.zeros((len(rows), len(columns)))
    at = np.searchsorted(rows, cells[taken]), np.searchsorted(columns, values[taken])
    np.add.at(matrix, at, counts[taken])
    return columns, matrix


def _subcodes(labels: Sequence[str]) -> dict[int, list[int]]:
    """A diagnosis can be the sum only of those below it. Low numbers may be a file's own list."""
    return {
        at: [k for k, other in enumerate(labels) if k != at and other.startswith(label)]
        for at, label in enumerate(labels)
        if re.fullmatch(r"[A-Z]\d\d[\d.]*|(?!999)(1[4-9]|[2-9]\d)\d[\d.]*", label)
    }
