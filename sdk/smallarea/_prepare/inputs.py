"""The tables that preparing reads: their columns by name, and the places in them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from smallarea._inputs import Source, opened
from smallarea._warn import warn
from smallarea_common.arrays import Floats, Texts
from smallarea_common.column_names import Holds, held
from smallarea_common.errors import quote
from smallarea_common.reading import Rows, Table, read_table
from smallarea_common.reading.checks import amounts_in, no_rows
from smallarea_common.reading.header import key
from smallarea_geography.facade import COLUMN_NAMES, place_columns, places_in

CASES = ("cases", "Disease_Obs", "observed", "obs", "deaths", "events")
PEOPLE = ("population", "pop", "total_pop", "persons", "people", "person_years")
EXPECTED = ("expected", "Disease_ExpH0")
EITHER_COUNT = ("count", "total", "n")
STATUS = ("case", "status", "case_control", "is_case", "Disease_Obs")
AREA = ("Poly_ID", "area_id", "area_code", "geoid", "fips", "area")
AGE = ("age", "age_group", "age_band", "age_years")
SEX = ("sex", "gender")
_USUAL = (*COLUMN_NAMES, *CASES, *PEOPLE, *EXPECTED, *AREA, *AGE, *SEX, "Area_Class")


@dataclass(frozen=True)
class Input:
    """A whole table. `notes` is shared by all the tables of one call."""

    table: Table
    rows: Rows
    name: str
    notes: list[str]

    def case_counts(self) -> Floats | None:
        column = self.table.find(*CASES, *EITHER_COUNT)
        if not self.table.has_header and len(self.table.names) > 3:
            self.notes.append(
                f"{self.name} has no header, so only its first three columns are read, and each "
                "row is one case."
            )
        if column is None:
            self._note_unread(Holds.OBSERVED, "counts of cases", CASES[0])
        return None if column is None else amounts_in(self.rows, column)

    def people(self) -> Floats:
        if not self.table.has_header and len(self.table.names) > 3:
            return amounts_in(self.rows, 3)
        return amounts_in(self.rows, self.table.require("the population", *PEOPLE, *EITHER_COUNT))

    def expected(self) -> Floats | None:
        column = self.table.find(*EXPECTED)
        if column is None:
            self._note_unread(Holds.EXPECTED, "expected counts", EXPECTED[0])
        return None if column is None else amounts_in(self.rows, column, counts=False)

    def _note_unread(self, holds: Holds, what: str, usual: str) -> None:
        self.notes.extend(
            f"{self.name}: column {quote(name)} is not read. If it holds {what}, call it {usual}."
            for name in self.table.names
            if held(name) is holds and key(name) not in map(key, STATUS)
        )

    def classes(self) -> Texts | None:
        column = self.table.find("Area_Class")
        return None if column is None else self.rows.text(column)

    def area_ids(self, *preferred: str | None) -> tuple[int, Texts]:
        """The column of areas, which failing a usual name is the first, and its text."""
        column = self.table.find(*filter(None, preferred), *AREA)
        if column is None:
            column, first = 0, self.table.names[0]
            other = held(first) not in (None, Holds.ID, Holds.LABEL)
            if other or key(first) in map(key, (*_USUAL, "year")):
                self.table.require("the area", "area_id")
            if key(first) not in ("id", "recordid"):
                self.notes.append(f"{self.name}: took column {quote(first)} as the area.")
        ids = self.rows.text(column)
        if (blank := ids == "").any():
            raise self.rows.errors(blank, column, "cannot be an area's id")
        return column, ids

    def place_columns(self) -> tuple[int, int] | None:
        return place_columns(self.table)

    def places(self, crs: str | None) -> tuple[Floats, Floats]:
        return places_in(self.table, self.rows, self.name, crs, self.notes.append)


class Reading:
    """Opens the tables of one call, and on success raises all that it has to say as warnings."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._tables: list[Table] = []

    def table(
        self,
        source: Source,
        role: str,
        *,
        header: Literal["required", "optional"] = "optional",
        expect: Sequence[str] = (),
    ) -> Input:
        table = read_table(opened(source, role), header=header, expect=(*_USUAL, *expect))
        name = f"the DataFrame of {role}" if isinstance(source, pd.DataFrame) else table.name
        rows = table.whole()
        if not len(rows):
            raise no_rows(name)
        self._tables.append(table)
        return Input(table, rows, name, self.notes)

    def warn(self, more: Iterable[str] = ()) -> None:
        read = [warning for table in self._tables for warning in table.warnings]
        warn(*dict.fromkeys([*read, *self.notes, *more]))
