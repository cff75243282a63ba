"""Keeps the rows that a load left out, so that every later study can account for them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.study.case_flow import Fate
from smallarea_extraction.loading.ages import Span
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.placing import REASONS, is_placed
from smallarea_extraction.loading.shortfall import not_listed
from smallarea_extraction.loading.tally import Tally
from smallarea_extraction.tables import UNKNOWN, CountTable, Labels, write_table

_KIND = ["year", "sex", "age", "totals", "larger"]


def with_left_out(
    table: CountTable,
    work: Work,
    tally: Tally,
    spans: Sequence[Span],
    code_totals: Sequence[tuple[int, int]] = (),
    years_summed: int = 1,
) -> CountTable:
    """`code_totals` are the staged year and code of the rows that sum other codes."""
    staged, kinds = work.staged, _fates(tally)
    _make_view(work, kinds, code_totals)
    # Of people, a study needs to know only where and when they were.
    details = ["sex", "age", *staged.labelled]
    rows = _left_out(work, kinds, bool(code_totals), details if table.population else [])
    hidden = not_listed(work, tally, kinds, spans, code_totals)
    hidden = hidden.rename(columns={"place": "area"}).assign(fate=Fate.NOT_LISTED.key)
    foot = 0 if staged.foot is None else staged.foot["count"].to_numpy().sum()
    sums = {Fate.TOTAL.key: foot - hidden["count"].sum(), Fate.OTHER_ROWS.key: staged.unwanted}
    more = pd.concat([pd.DataFrame({"fate": list(sums), "count": list(sums.values())}), hidden])
    keys = list(rows.columns[1:-1])
    more = more.reindex(columns=rows.columns).fillna(dict.fromkeys(keys, UNKNOWN))
    for code in (key for key in keys if key.startswith("code_")):
        more[code] = more[code].where((more[code] >= 0) | (more["fate"] != Fate.NOT_LISTED.key), 0)
    rows = pd.concat([rows, more]).astype(dict.fromkeys(keys, int))
    rows = rows.groupby(["fate", *keys], as_index=False)["count"].sum()
    rows = rows[rows["count"] > 1e-9].assign(count=lambda some: some["count"] / years_summed)

    ids = np.array([*staged.ids, ""], dtype=object)
    rows["area_id"] = np.where(rows["area"] < 0, ids[rows.pop("staged_area")], "")
    if is_placed(work.opened.columns):
        reasons = rows.pop("area_id").map(REASONS)
        unplaced = reasons.notna() & (rows["fate"] == Fate.UNKNOWN_AREA.key)
        rows = rows.assign(fate=rows["fate"].mask(unplaced, reasons), area_id="")
    if table.population:
        age = rows.pop("age")
        rows["age_lower"] = np.array([*(span.lower for span in spans), UNKNOWN])[age]
        rows["age_upper"] = np.array([*(span.upper for span in spans), UNKNOWN])[age]
    texts = {"fate": pa.string(), "area_id": pa.string(), "count": pa.float64()}
    schema = pa.schema([(name, texts.get(name, pa.int32())) for name in rows])
    file = work.file.with_suffix(".left-out.parquet")
    write_table(file, schema, [pa.table({name: rows[name].tolist() for name in rows})], Labels())
    notes = work.notes
    return replace(
        table, left_out=file, doubts=tuple(notes.doubts), statements=tuple(notes.statements)
    )


def _make_view(work: Work, kinds: pd.DataFrame, code_totals: Sequence[tuple[int, int]]) -> None:
    """`fated` has every staged row, and `why` it was left out or that it was counted."""
    work.database.register("fates", pa.Table.from_pandas(kinds[[*_KIND, "matched", "fate"]]))
    why = "fate"
    if code_totals:
        sums = [[int(year), code] for year, code in code_totals]
        why = f"if([year, code_0] IN {sums}, '{Fate.TOTAL.key}', fate)"
    work.database.execute(
        f"""CREATE VIEW fated AS SELECT *, {why} AS why
            FROM staged JOIN places USING (area) JOIN fates USING ({", ".join(_KIND)})
            WHERE matched = (place >= 0)"""
    )


def _left_out(work: Work, kinds: pd.DataFrame, by_code: bool, details: list[str]) -> pd.DataFrame:
    counted, total = f"'{Fate.COUNTED.key}'", f"'{Fate.TOTAL.key}'"
    any_left = by_code or (kinds["fate"] != Fate.COUNTED.key).any()
    kept = {"area": "place", "staged_area": "area", "year": "year"} | {d: d for d in details}
    # Totals may be a third of a large file, and only their sum is wanted.
    columns = [f"if(why = {total}, {UNKNOWN}, {of}) AS {name}" for name, of in kept.items()]
    return work.database.sql(
        f"""SELECT why AS fate, {", ".join(columns)}, sum(count) AS count FROM fated
            WHERE {f"why != {counted} AND count > 0" if any_left else "false"} GROUP BY ALL"""
    ).df()


def _fates(tally: Tally) -> pd.DataFrame:
    """A row with no area is not lost if, given an area, it would have been left out as a total."""
    kinds = pd.concat([tally.kinds.assign(fate=Fate.COUNTED.key), *tally.left_out])
    kinds = kinds[[*_KIND, "matched", "fate", "count"]].reset_index(drop=True)
    is_sum = (kinds["fate"] == Fate.TOTAL.key) & kinds["matched"]
    like_a_sum = is_sum.groupby([kinds[key] for key in ("year", "age", "totals")]).transform("any")
    unusual = kinds["totals"] & ~tally.usual != 0
    kinds.loc[~kinds["matched"] & (like_a_sum | unusual), "fate"] = Fate.TOTAL.key
    return kinds
