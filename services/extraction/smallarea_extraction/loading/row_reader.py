"""Turns a batch of a count table's rows into small integers, refusing cells that it cannot read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import BOTH
from smallarea_common.errors import quote
from smallarea_common.reading import Rows
from smallarea_common.reading.values import AgeRange, Special, parse_age, parse_sex, parse_year
from smallarea_extraction.loading.cells import (
    TOTAL,
    ColumnReader,
    Vocabulary,
    category,
    diagnosis,
    is_total,
)
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.tables import UNDATED, UNKNOWN

ALL_AGES = AgeRange(0, None)
MOST_COUNT = 1e12
MOST_STRATUM_VALUES = 1000
MOST_AGE_LABELS = 500

_SPECIAL = {Special.TOTAL: TOTAL, Special.UNKNOWN: UNKNOWN}
_WHOLE = {"year": UNDATED, "sex": BOTH, "age": 0}
_MOST_OTHER_COLUMNS = 40


class RowReader:
    """Numbers ids, ages, strata and codes as it meets them, so one reader reads a whole table."""

    def __init__(
        self,
        opened: Opened,
        age_groups: Sequence[int],
        known_strata: Mapping[str, Sequence[str]],
        notes: Notes,
    ) -> None:
        self._columns = columns = opened.columns
        self._age_groups = age_groups
        self._notes = notes
        self.ids: dict[str, int] = {}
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
        titles = {"year": "year", "sex": "sex", "age": "age"}
        for k, (name, place) in enumerate(columns.named.items()):
            self._readers[f"stratum_{k}"] = self._stratum_reader(name, place)
            titles[f"stratum_{k}"] = quote(name)
        for k, place in enumerate(columns.codes):
            self._readers[f"code_{k}"] = ColumnReader(place, self._code, notes)
        if columns.codes:
            titles["code_0"] = "code"
        self._bits = {role: 1 << bit for bit, role in enumerate(titles)}
        self.total_bits = {titles[role]: bit for role, bit in self._bits.items()}
        counts = "count" in columns.roles or columns.wide
        others = columns.unused[:_MOST_OTHER_COLUMNS] if counts else ()
        self._others = {1 << (len(titles) + k): place for k, place in enumerate(others)}
        self.other_bits = {opened.table.names[place]: bit for bit, place in self._others.items()}

    def read(self, rows: Rows) -> Iterator[pa.Table]:
        cells = {role: reader.read(rows) for role, reader in self._readers.items()}
        marked = np.zeros(len(rows), np.int64)
        for bit, place in self._others.items():
            texts, codes = rows.distinct(place)
            marked |= bit * np.array([is_total(text) for text in texts])[codes]
        for column in self._columns.wide:
            age = column.age and self._age_range(column.age)
            said = {"year": column.year, "sex": column.sex, "age": age}
            fixed = {role: np.full(len(rows), v) for role, v in said.items() if v is not None}
            yield self._part(rows, fixed | cells, marked, self._counts(rows, column.position))
        if not self._columns.wide:
            yield self._part(
                rows, cells, marked, self._counts(rows, self._columns.roles.get("count"))
            )

    def _part(self, rows: Rows, cells: dict[str, Ints], marked: Ints, counts: Floats) -> pa.Table:
        totals = marked.copy()
        part: dict[str, Any] = {"line": rows.lines.astype(np.int32)}
        for role in dict.fromkeys([*_WHOLE, *self._readers]):
            values = cells[role] if role in cells else np.full(len(rows), TOTAL)
            if (whole := values == TOTAL).any():
                totals[whole] |= self._bits.get(role, 0)
                values = np.where(whole, self._whole(role), values)
            part[role] = values.astype(np.int32, copy=False)
        return pa.table(part | {"totals": totals, "count": counts})

    def _whole(self, role: str) -> int:
        """What stands in a total's cell: everyone, or for a stratum or a code, a blank."""
        if role.startswith("stratum"):
            return list(self.strata.values())[int(role.rpartition("_")[2])].place("")
        return _WHOLE.get(role, 0)

    def _counts(self, rows: Rows, column: int | None) -> Floats:
        counts = np.ones(len(rows))
        if column is not None:
            with self._notes.gathering():
                counts = rows.numbers(column, counts=True)
            for wrong, why in ((counts < 0, "negative"), (counts > MOST_COUNT, "too large")):
                if wrong.any():
                    self._notes.record(rows.errors(wrong, column, f"is {why} for a count"))
        return counts

    def _id(self, text: str) -> int:
        return self.ids.setdefault(text, len(self.ids))

    def _age(self, text: str) -> int:
        age = parse_age(text)
        return _SPECIAL[age] if isinstance(age, Special) else self._age_range(age)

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
        if sex not in (1, 2, 9) or (group >= len(groups) and group != 99):
            raise ValueError(
                f"is not 100 × sex (1 or 2) + a position in age_groups (0 to {len(groups) - 1})"
            )
        sex = UNKNOWN if sex == 9 else sex
        if group >= len(groups):
            return UNKNOWN, sex
        upper = groups[group + 1] - 1 if group + 1 < len(groups) else None
        return self._age_range(AgeRange(groups[group], upper)), sex

    def _code(self, text: str) -> int:
        return TOTAL if is_total(text) else self.codes.place(diagnosis(text))

    def _stratum_reader(self, name: str, column: int) -> ColumnReader:
        def parse(text: str) -> int:
            if len(self.strata[name].labels) > MOST_STRATUM_VALUES:
                raise self._notes.refusal(
                    f"stratum {quote(name)} has more than {MOST_STRATUM_VALUES:,} values, "
                    "which is the limit."
                )
            return TOTAL if is_total(text) else self.strata[name].place(category(text))

        return ColumnReader(column, parse, self._notes)


def _year(text: str) -> int:
    year = parse_year(text)
    return _SPECIAL[year] if isinstance(year, Special) else year


def _sex(text: str) -> int:
    sex = parse_sex(text)
    return _SPECIAL[sex] if isinstance(sex, Special) else int(sex)
