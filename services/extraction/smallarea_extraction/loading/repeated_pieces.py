"""Looks among stacked files for two that hold the same cases, as two editions of a year do."""

import pyarrow as pa

from smallarea_common.errors import listing
from smallarea_common.spans import year_spans
from smallarea_extraction.loading.kept_rows import Work

_MOSTLY, _CLOSE, _FEWEST_CELLS = 0.8, 0.9, 4
_SAMPLE = 300_000


def check_pieces(work: Work) -> None:
    """Files of different causes or hospitals share years too, but their counts differ."""
    if len(pieces := work.opened.table.pieces()) < 2:
        return
    names, starts = zip(*pieces, strict=True)
    staged = work.staged
    others = [f"other_{place}" for place in staged.others if place in work.opened.added]
    cell = ", ".join(["year", "area", "sex_label", "age_label", *staged.labelled, *others])
    work.database.register("pieces", pa.table({"piece": range(len(starts)), "start": starts}))
    found = work.database.sql(
        f"""WITH sums AS (
                SELECT {cell}, piece, sum(count) AS count
                FROM kept ASOF JOIN pieces ON line > start
                WHERE count > 0 AND area % {1 + staged.rows // _SAMPLE} = 0 GROUP BY ALL),
            cells AS (
                SELECT year, min(piece) AS one, max(piece) AS other, max(count) AS cases,
                       count(*) > 1 AND min(count) >= {_CLOSE} * max(count) AS alike
                FROM sums GROUP BY {cell})
            SELECT year, min(one) FILTER (alike), max(other) FILTER (alike) FROM cells
            GROUP BY year HAVING count(*) FILTER (alike) >= {_FEWEST_CELLS}
                AND sum(cases) FILTER (alike) >= {_MOSTLY} * sum(cases) ORDER BY year"""
    ).fetchall()
    if found:
        years = [year for year, _, _ in found if year]
        files = dict.fromkeys(names[at] for _, *pair in found for at in pair)
        when = f" of {year_spans(years)}" if years else ""
        work.notes.doubt(
            "Some rows may be counted twice",
            f"{listing(files)} hold much the same cases{when}, which are added together. If "
            "one repeats another, take those rows out of one.",
            open_to_all=True,
        )
