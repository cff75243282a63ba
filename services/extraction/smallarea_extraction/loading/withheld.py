"""Cells of counts that hold a mark such as * or 'Suppressed' in place of a number."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.dataset.definition import CaseSpec, CountSpec
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading import Table
from smallarea_common.reading.cells import tidy
from smallarea_common.reading.numerals import SUPPRESSION
from smallarea_common.reading.values import match_ids
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.tables import UNDATED, UNKNOWN

_KEYS = ["line", "area", "year", "sex", "age", "totals"]


@dataclass
class Withheld:
    """Gathers them as a table is staged. Only those that studies would use matter."""

    cells: list[pa.Table] = field(default_factory=list)
    usual: int = -1
    """The bits of `totals` that every row has."""
    rows_left: int = 0

    def add(self, staged: pa.Table, column: int, marks: pa.Array) -> None:
        part = staged.select(_KEYS).append_column("mark", marks)
        self.cells.append(part.append_column("column", pa.repeat(column, len(part))))

    def report(
        self, spec: CountSpec, table: Table, ids: list[str], level: Level, notes: Notes
    ) -> None:
        if self.cells and not self.rows_left:
            column, mark = (self.cells[0][name][0].as_py() for name in ("column", "mark"))
            raise notes.refusal(
                f"column {quote(table.names[column])} has no numbers, only marks such as "
                f"{quote(tidy(mark))}. Ask for larger areas or wider age groups."
            )
        if not self.cells or (cells := self._wanted(spec, ids, level)).empty:
            return
        first = cells.iloc[cells["line"].argmin()]
        where = f"{table.row(int(first['line']))}, column {quote(table.names[first['column']])}"
        mark, areas = quote(tidy(first["mark"])), counted(cells["area"].nunique(), "area")
        found = f"{counted(len(cells), 'cell')} of {areas}, such as {mark} in {where}"
        if isinstance(spec, CaseSpec) and spec.suppressed:
            notes.doubt(
                "Some counts were suppressed",
                f"the number of cases is withheld in {found}. Those cases are not counted, but "
                "their people are, so risks there are too low, and risks elsewhere too high.",
            )
        elif table.published.publisher and not isinstance(spec, CaseSpec):
            notes.warn(f"left out {found}, for which the publisher gives no population.")
        else:
            more = f" Likewise in {counted(len(cells) - 1, 'more cell')}." * (len(cells) > 1)
            if isinstance(spec, CaseSpec):
                more += ' To go on without those cases, set suppressed = "leave_out".'
            notes.record(SmallAreaError(f"{table.name}, {where}: {mark} {SUPPRESSION}.{more}"))

    def _wanted(self, spec: CountSpec, ids: list[str], level: Level) -> pd.DataFrame:
        cells: pd.DataFrame = pa.concat_tables(self.cells).to_pandas()
        places = match_ids(ids, level.ids.tolist()).positions
        wanted = (places[cells["area"]] >= 0) & (cells["totals"] == self.usual)
        if spec.years:
            wanted &= cells["year"].between(*spec.years) | (cells["year"] == UNDATED)
        if not isinstance(spec, CaseSpec):
            wanted &= ~np.any(cells[["year", "sex", "age"]].to_numpy() == UNKNOWN, axis=1)
        return cells[wanted]
