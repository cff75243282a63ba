"""Turns a batch of a count table's rows into small integers, refusing cells that it cannot read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.dataset.definition import CaseSpec, CountSpec
from smallarea_common.errors import quote
from smallarea_common.reading import Rows
from smallarea_common.reading.numerals import suppressed
from smallarea_common.reading.published import ABSENT
from smallarea_common.reading.rows import BadRowsError
from smallarea_common.reading.values import AgeRange, Special, parse_age, parse_sex, parse_year
from smallarea_common.sexes import BOTH, FEMALE, MALE
from smallarea_extraction.dates import stored_date
from smallarea_extraction.loading.age_numbers import UNKNOWN_GROUP
from smallarea_extraction.loading.cells import (
    TOTAL,
    ColumnReader,
    Vocabulary,
    category,
    diagnosis,
    is_total,
)
from smallarea_extraction.loading.given_expected import ExpectedSpec
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.loading.where import readable_sum
from smallarea_extraction.loading.withheld import Withheld
from smallarea_extraction.tables import UNDATED, UNKNOWN

ALL_AGES = AgeRange(0, None)
MOST_COUNT = 1e12
MOST_STRATUM_VALUES = 1000
MOST_AGE_LABELS = 500

_SPECIAL = {Special.TOTAL: TOTAL, Special.UNKNOWN: UNKNOWN}
_WHOLE = {"year": UNDATED, "sex": BOTH, "age": 0}
_MOST_OTHER_COLUMNS = 40
_MOST_OTHER_VALUES = 5000

SUBTOTAL = 1 << 62
"""The bit of `totals` for a row that is marked as one, and is blank in what it adds up."""


class RowReader:
    """Numbers ids, ages, strata and codes as it meets them, so one reader reads a whole table."""

    def __init__(
        self,
        spec: CountSpec,
        opened: Opened,
        age_groups: Sequence[int],
        known_strata: Mapping[str, Sequence[str]],
        notes: Notes,
    ) -> None:
        self._columns = columns = opened.columns
        self._age_groups = age_groups
        self._notes = notes
        self._of_cases = isinstance(spec, CaseSpec)
        # Expected counts are seldom whole, so that 98.246 is what it seems.
        self._whole_counts = not isinstance(spec, ExpectedSpec)
        self.withheld = Withheld()
        self._first_group = {"groups_from_0": 0, "groups_from_1": 1}.get(spec.ages_are or "")
        if self._first_group is not None and not age_groups:
            raise notes.refusal(
                "ages_are needs the lower limit of each age group, as in age_groups = [0, 1, 5]."
            )
        self.ids: dict[str, int] = {}
        self._total_ids: list[int] = []
        self.ages = {ALL_AGES: 0}
        self.repaired: set[str] = set()
        self.codes = Vocabulary([""])
        self.strata = {name: Vocabulary(known_strata.get(name, ())) for name in columns.named}

        parsers = {"area": self._id, "year": _year, "sex": _sex, "age": self._age}
        places = {role: place for role, place in columns.roles.items() if role in parsers}
        if "age_sex_group" in columns.roles:
            if not age_groups:
                raise notes.refusal(
                    "age_sex_group needs the lower limit of each age group, as in "
                    "age_groups = [0, 5, 10]."
                )
            places["age"] = places["sex"] = columns.roles["age_sex_group"]
            parsers["age"] = lambda text: self._age_and_sex(text)[0]
            parsers["sex"] = lambda text: self._age_and_sex(text)[1]
        self._readers = {role: ColumnReader(places[role], parsers[role], notes) for role in places}
        self._dates = None
        if self._of_cases and "year" in places:
            self._dates = ColumnReader(places["year"], stored_date, notes)
        self.has_dates = False
        titles = {"year": "year", "sex": "sex", "age": "age"}
        for k, (name, place) in enumerate(columns.named.items()):
            is_kept = isinstance(spec, CaseSpec) and name in spec.keep
            self._readers[f"stratum_{k}"] = self._stratum_reader(name, place, is_kept)
            titles[f"stratum_{k}"] = quote(name)
        for k, place in enumerate(columns.codes):
            self._readers[f"code_{k}"] = ColumnReader(place, self._code, notes)
        if columns.codes:
            titles["code_0"] = "code"
        self.role_bits = {role: 1 << bit for bit, role in enumerate(titles)}
        self.total_bits = {titles[role]: bit for role, bit in self.role_bits.items()}
        others = columns.unused[:_MOST_OTHER_COLUMNS] if columns.counts else ()
        self._others = {1 << (len(titles) + k): place for k, place in enumerate(others)}
        self.other_bits = {opened.table.names[place]: bit for bit, place in self._others.items()}
        # People are added across a column only on request, so theirs need not be kept.
        kept = [place for place in others if isinstance(spec, CaseSpec) or place in opened.added]
        self.others: dict[int, dict[str, int]] = {place: {} for place in kept}

    def read(self, rows: Rows) -> Iterator[pa.Table]:
        cells = {role: reader.read(rows) for role, reader in self._readers.items()}
        marked = self._mark_totals(rows, cells)
        cells |= {f"other_{place}": self._other(rows, place) for place in self.others}
        if self._dates:
            cells["date"] = self._dates.read(rows)
            self.has_dates |= bool(cells["date"].any())
        for column, said in self._count_columns(len(rows)):
            counts, marks = self._counts(rows, column)
            part = self._part(rows, said | cells, marked, counts)
            self.withheld.usual &= int(np.bitwise_and.reduce(part["totals"].to_numpy()))
            if column is not None and marks is not None:
                part = self._without(part, column, rows.cells(column), marks)
            self.withheld.rows_left += len(part)
            yield part

    def _without(self, part: pa.Table, column: int, cells: pa.Array, marks: Flags) -> pa.Table:
        """Withheld cases keep their rows, which say what years and ages the table covers."""
        absent = np.array(pc.equal(cells, ABSENT), dtype=bool)
        if (withheld := marks & ~absent).any():
            self.withheld.add(part.filter(withheld), column, cells.filter(withheld))
        return part.filter(~(absent if self._of_cases else marks))

    def read_totals(self, rows: Rows) -> pa.Table:
        """The row at the foot of each file. It covers everything that it does not name."""
        return pa.concat_tables(self._total(rows.take([at])) for at in range(len(rows)))

    def _total(self, row: Rows) -> pa.Table:
        cells = {"area": np.array([UNKNOWN])}
        for role, reader in self._readers.items():
            if role in _WHOLE and (text := row.text(reader.column)[0]):
                with suppress(ValueError):
                    cells[role] = np.array([reader.parse(text)])
        cells = {role: value for role, value in cells.items() if role == "area" or value[0] >= 0}
        marked = np.array([SUBTOTAL])
        return pa.concat_tables(
            self._part(row, said | cells, marked, np.array([readable_sum(row, column or 0)]))
            for column, said in self._count_columns(1)
        )

    def _count_columns(self, rows: int) -> Iterator[tuple[int | None, dict[str, Ints]]]:
        """Each with what its heading says of the year, sex and age."""
        for column in self._columns.wide:
            age = column.age and self._age_range(column.age)
            said = {"year": column.year, "sex": column.sex, "age": age}
            yield column.position, {r: np.full(rows, v) for r, v in said.items() if v is not None}
        if not self._columns.wide:
            yield self._columns.roles.get("count"), {}

    def _mark_totals(self, rows: Rows, cells: dict[str, Ints]) -> Ints:
        """The bits of the unused columns. Sets the blank `cells` of a subtotal to TOTAL."""
        marked = np.zeros(len(rows), np.int64)
        noted = np.zeros(len(rows), dtype=bool)
        for bit, place in self._others.items():
            texts, codes = rows.distinct(place)
            if any(totals := [is_total(text) for text in texts]):
                marked |= bit * np.array(totals)[codes]
                # CDC WONDER writes Total in a column of notes.
                if "" in texts and sum(totals) + 1 == len(texts):
                    noted |= np.array(totals)[codes]
        if not marked.any() and not self._total_ids:
            return marked
        nowhere = cells["area"] == self.ids.get("", -1)
        noted |= (nowhere & (marked != 0)) | np.isin(cells["area"], self._total_ids)
        at = np.flatnonzero(noted)
        some, blanks = rows.take(at), np.zeros(len(at), np.int64)
        for bit, place in self._others.items():
            blanks |= bit * (some.text(place) == "")
        for role, reader in self._readers.items():
            if (blank := some.text(reader.column) == "").any():
                cells[role][at[blank]] = self._id("Total") if role == "area" else TOTAL
                blanks |= SUBTOTAL * blank
        marked[at] |= blanks | SUBTOTAL * (blanks != 0)
        return marked

    def _part(self, rows: Rows, cells: dict[str, Ints], marked: Ints, counts: Floats) -> pa.Table:
        totals = marked.copy()
        part: dict[str, Any] = {"line": rows.lines.astype(np.int32)}
        for role in dict.fromkeys([*_WHOLE, *self._readers]):
            values = cells[role] if role in cells else np.full(len(rows), TOTAL)
            if (whole := values == TOTAL).any():
                totals[whole] |= self.role_bits.get(role, 0)
                values = np.where(whole, self._whole(role), values)
            part[role] = values.astype(np.int32, copy=False)
        part |= {
            role: values for role, values in cells.items() if role.startswith(("other", "date"))
        }
        return pa.table(part | {"totals": totals, "count": counts})

    def _whole(self, role: str) -> int:
        """What stands in a total's cell: everyone, or for a stratum or a code, a blank."""
        if role.startswith("stratum"):
            return list(self.strata.values())[int(role.rpartition("_")[2])].place("")
        return _WHOLE.get(role, 0)

    def _counts(self, rows: Rows, column: int | None) -> tuple[Floats, Flags | None]:
        """And which cells, if any, hold a mark in place of a number."""
        counts, marks = np.ones(len(rows)), None
        if column is not None:
            with self._notes.gathering():
                try:
                    counts = rows.numbers(column, counts=self._whole_counts)
                except BadRowsError:
                    cells = rows.cells(column)
                    marks = suppressed(cells) | np.array(pc.equal(cells, ABSENT), dtype=bool)
                    counts = np.zeros(len(rows))
                    if not marks.all():
                        counts[~marks] = rows.take(~marks).numbers(
                            column, counts=self._whole_counts
                        )
            for wrong, why in ((counts < 0, "negative"), (counts > MOST_COUNT, "too large")):
                if wrong.any():
                    self._notes.record(rows.errors(wrong, column, f"is {why} for a count"))
        return counts, marks

    def _id(self, text: str) -> int:
        if text not in self.ids and is_total(text):
            self._total_ids.append(len(self.ids))
        return self.ids.setdefault(text, len(self.ids))

    def _other(self, rows: Rows, place: int) -> Ints:
        """Past the limit, as in a column of rates, all further values are one."""
        texts, codes = rows.distinct(place)
        known = self.others[place]
        room = max(0, _MOST_OTHER_VALUES - len(known))
        for text in islice((text for text in texts if text not in known), room):
            known[text] = len(known)
        if len(known) == _MOST_OTHER_VALUES:
            known.setdefault("…", len(known))
        return np.array([known.get(text, len(known) - 1) for text in texts], np.int32)[codes]

    def _age(self, text: str) -> int:
        age = parse_age(text)
        if isinstance(age, Special):
            return _SPECIAL[age]
        if (first := self._first_group) is None:
            return self._age_range(age)
        if age.low == age.high and 0 <= age.low - first < len(self._age_groups):
            return self._age_group(age.low - first)
        if age.low == age.high == UNKNOWN_GROUP:
            return UNKNOWN
        raise ValueError(
            f"is not the number of one of age_groups, from {first} to "
            f"{first + len(self._age_groups) - 1}, or {UNKNOWN_GROUP} for an unknown age"
        )

    def _age_group(self, position: int) -> int:
        groups = self._age_groups
        upper = groups[position + 1] - 1 if position + 1 < len(groups) else None
        return self._age_range(AgeRange(groups[position], upper))

    def _age_range(self, age: AgeRange) -> int:
        if len(self.ages) > MOST_AGE_LABELS:
            raise self._notes.refusal(
                f"it has more than {MOST_AGE_LABELS} different ages, which is the limit."
            )
        if age.repaired:
            self.repaired.add(str(age))
        return TOTAL if age == ALL_AGES else self.ages.setdefault(age, len(self.ages))

    def _age_and_sex(self, text: str) -> tuple[int, int]:
        label, groups = category(text), self._age_groups
        if not label:
            return UNKNOWN, UNKNOWN
        sex, group = divmod(int(label), 100) if label.isdecimal() and len(label) < 4 else (0, 0)
        if sex not in (MALE, FEMALE, 9) or (group >= len(groups) and group != UNKNOWN_GROUP):
            raise ValueError(
                f"is not 100 × sex (1 or 2) + a position in age_groups (0 to {len(groups) - 1})"
            )
        sex = UNKNOWN if sex == 9 else sex
        if group >= len(groups):
            return UNKNOWN, sex
        return self._age_group(group), sex

    def _code(self, text: str) -> int:
        return TOTAL if is_total(text) else self.codes.place(diagnosis(text))

    def _stratum_reader(self, name: str, column: int, is_kept: bool) -> ColumnReader:
        def parse(text: str) -> int:
            if len(self.strata[name].labels) > MOST_STRATUM_VALUES:
                raise self._notes.refusal(
                    f"stratum {quote(name)} has more than {MOST_STRATUM_VALUES:,} values, "
                    "which is the limit."
                )
            # One case is no total, and ALL is a leukaemia unless the numbers show it to be a sum.
            is_value = is_kept and (text == "ALL" or not self._columns.counts)
            if is_total(text) and not is_value:
                return TOTAL
            return self.strata[name].place(category(text))

        return ColumnReader(column, parse, self._notes)


def _year(text: str) -> int:
    year = parse_year(text)
    return _SPECIAL[year] if isinstance(year, Special) else year


def _sex(text: str) -> int:
    sex = parse_sex(text)
    return _SPECIAL[sex] if isinstance(sex, Special) else int(sex)
