"""Keeps the rows that a load left out, so that every later study can account for them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.case_flow import Fate
from smallarea_extraction.loading.ages import Span
from smallarea_extraction.loading.cells import is_total
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.tally import Tally
from smallarea_extraction.tables import UNKNOWN, CountTable, Labels, write_table

_KIND = ["year", "sex", "age", "totals"]


def with_left_out(
    table: CountTable,
    work: Work,
    tally: Tally,
    spans: Sequence[Span],
    code_totals: Sequence[tuple[int, int]] = (),
) -> CountTable:
    """`code_totals` are the staged year and code of the rows that sum other codes."""
    # Of people, a study needs to know only where and when they were.
    details = ["sex", "age", *(f"code_{k}" for k in range(work.staged.code_columns))]
    rows = _left_out(work, tally, code_totals, details if table.population else [])
    ids = np.array([*work.staged.ids, ""], dtype=object)
    rows["area_id"] = np.where(rows["area"] < 0, ids[rows.pop("staged_area")], "")
    if table.population:
        age = rows.pop("age")
        rows["age_lower"] = np.array([*(span.lower for span in spans), UNKNOWN])[age]
        rows["age_upper"] = np.array([*(span.upper for span in spans), UNKNOWN])[age]
    texts = {"fate": pa.string(), "area_id": pa.string(), "count": pa.float64()}
    schema = pa.schema([(name, texts.get(name, pa.int32())) for name in rows])
    file = work.file.with_suffix(".left-out.parquet")
    write_table(file, schema, [pa.table({name: rows[name].tolist() for name in rows})], Labels())
    return replace(table, left_out=file, doubts=tuple(work.notes.doubts))


def _left_out(
    work: Work, tally: Tally, code_totals: Sequence[tuple[int, int]], details: list[str]
) -> pd.DataFrame:
    fates = _fates(tally)
    if not code_totals:
        fates = fates[fates["fate"] != Fate.COUNTED.key]
    database, total = work.database, f"'{Fate.TOTAL.key}'"
    database.register("fates", pa.Table.from_pandas(fates))
    areas = [at for at, id in enumerate(work.staged.ids) if is_total(id)]
    sums = f"place < 0 AND area IN {[-1, *areas]}"
    if code_totals:
        sums += f" OR [year, code_0] IN {[[int(year), code] for year, code in code_totals]}"
    kept = {"area": "place", "staged_area": "area", "year": "year"} | {d: d for d in details}
    # Totals may be a third of a large file, and only their sum is wanted.
    columns = [f"if(why = {total}, {UNKNOWN}, {of}) AS {name}" for name, of in kept.items()]
    return database.sql(
        f"""SELECT why AS fate, {", ".join(columns)}, sum(count) AS count
            FROM (SELECT *, if({sums}, {total}, fate) AS why
                  FROM staged JOIN places USING (area) JOIN fates USING ({", ".join(_KIND)})
                  WHERE {"matched = (place >= 0) AND count > 0" if len(fates) else "false"})
            WHERE why != '{Fate.COUNTED.key}' GROUP BY ALL ORDER BY ALL"""
    ).df()


def _fates(tally: Tally) -> pd.DataFrame:
    """A row with no area is not lost if, given an area, it would have been left out as a total."""
    kinds = pd.concat([tally.kinds.assign(fate=Fate.COUNTED.key), *tally.left_out])
    kinds = kinds[[*_KIND, "matched", "fate"]].reset_index(drop=True)
    is_sum = kinds["fate"] == Fate.TOTAL.key
    usual = reduce(or_, kinds["totals"][kinds["matched"] & ~is_sum].tolist(), 0)
    like_a_sum = is_sum.groupby([kinds[key] for key in _KIND]).transform("any")
    kinds.loc[~kinds["matched"] & (like_a_sum | (kinds["totals"] & ~usual != 0)), "fate"] = (
        Fate.TOTAL.key
    )
    return kinds
