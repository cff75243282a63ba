"""The rows of a table that count: picks them from the staged ones, checks them and writes them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.dataset.definition import CaseSpec, CountSpec
from smallarea_common.errors import listing, quote
from smallarea_common.progress import Progress
from smallarea_common.sexes import BOTH, SEX_NAMES
from smallarea_extraction.database import Database
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading import ages
from smallarea_extraction.loading.ages import AgeGroups, Span
from smallarea_extraction.loading.notes import MOST_FAULTS, Notes
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.loading.staging import Staged
from smallarea_extraction.read_ahead import read_ahead
from smallarea_extraction.tables import UNDATED, Choice, CountTable, Labels, write_table

_FEWEST_LISTED = 10
"""A kept value with fewer cases, such as a date or a rare job, may be one patient's."""


@dataclass(frozen=True)
class Work:
    """One table on its way from `staged` to `file`."""

    database: Database
    opened: Opened
    staged: Staged
    level: Level
    file: Path
    notes: Notes
    progress: Progress
    above: Sequence[Level]
    """The coarser levels."""


def keep(work: Work, kinds: pd.DataFrame, years_summed: int = 1) -> None:
    """Make the view `kept`, of the rows that count, in the form in which they are stored."""
    count = f"count / {years_summed} AS count" if years_summed > 1 else "count"
    date = ["date"] * work.staged.has_dates
    keys = ["year", "sex", "age", "totals", "new_year", "new_sex", "new_age"]
    work.database.register("verdicts", pa.table({key: kinds[key].to_numpy() for key in keys}))
    # Joined on the staged year, so that a query for one year can skip the rest of the file.
    year = "year" if (kinds["year"] == kinds["new_year"]).all() else "new_year"
    work.database.execute(
        f"""CREATE VIEW kept AS
            SELECT place AS area, {year} AS year, new_sex AS sex, new_age AS age, age AS age_label,
                   sex AS sex_label, {", ".join([*_splits(work.staged), *date, count, "line"])}
            FROM staged JOIN places USING (area) JOIN verdicts USING (year, sex, age, totals)
            WHERE place >= 0"""
    )


def refuse_duplicates(work: Work, years: Sequence[int], spans: Sequence[Span]) -> None:
    keys = ", ".join(["area", "sex", "age_label", *_splits(work.staged)])
    for done, year in enumerate(years):
        work.progress(0.5 * done / len(years), f"Checking {work.notes.file}")
        # Sorting hashes clears a sound year far sooner than grouping its rows does.
        query = f"SELECT hash({keys}) AS hash FROM kept WHERE year = {year}"
        if np.diff(np.sort(work.database.sql(query).fetchnumpy()["hash"])).all():
            continue
        repeats = work.database.execute(
            f"""SELECT min(line) AS first, max(line), area, min(sex), min(age_label)
                FROM kept WHERE year = ? GROUP BY {keys} HAVING count(*) > 1
                ORDER BY ALL LIMIT {MOST_FAULTS - work.notes.faults}""",
            [year],
        ).fetchall()
        advice = _advice(work, repeats[0][:2]) if repeats else ""
        for first, last, area, sex, age in {row[:2]: row for row in repeats}.values():
            who = [f"area {quote(work.level.ids[area])}"]
            who += [str(year)] * (year != UNDATED) + ["" if sex == BOTH else SEX_NAMES[sex]]
            who += [f"age {spans[age]}"] * (spans[age] != ages.EVERYONE)
            notes = work.notes
            where = (
                two_rows(first, last, notes) if first < last else f"two cells of {notes.row(last)}"
            )
            work.notes.record(
                work.notes.refusal(
                    f"{where} are duplicates: both give the population of "
                    f"{', '.join(filter(None, who))}. {advice}"
                )
            )
        if work.notes.faults >= MOST_FAULTS:
            return


def two_rows(first: int, second: int, notes: Notes) -> str:
    one, other = notes.row(first), notes.row(second)
    return f"rows {one.removeprefix('row ')} and {other.removeprefix('row ')}"


def _advice(work: Work, lines: Sequence[int]) -> str:
    """Names the unused columns in which two duplicates differ, or else all of them."""
    table, unused = work.opened.table, work.opened.columns.unused
    rows = next(table.batches())
    pair = rows.take(np.isin(rows.lines, lines))
    differing = [place for place in unused if len(pair.distinct(place)[0]) > 1]
    advice = "Remove one, or add them together."
    if not (names := [table.names[place] for place in differing or unused if table.names[place]]):
        return advice
    if differing:
        values = listing(rows.distinct(differing[0])[0], 8)
        advice = f"Column {quote(table.names[differing[0]])} holds {values}."
    return (
        f"{advice} If a column splits the people ({listing(names)}), list it in strata or in "
        "add_across, or choose among its values with where."
    )


def _splits(staged: Staged) -> list[str]:
    return [*staged.labelled, *(f"other_{place}" for place in staged.others)]


def write_kept(
    spec: CountSpec,
    work: Work,
    groups: AgeGroups,
    years: Sequence[int],
    sexes: Sequence[int],
    strays: int,
) -> CountTable:
    staged = work.staged
    schema = pa.schema(
        [("area", pa.int32()), ("year", pa.int16()), ("sex", pa.int8()), ("age", pa.int16())]
        + [(name, pa.int32()) for name in staged.labelled]
        + [("date", pa.int16())] * staged.has_dates
        + [("count", pa.float64())]
    )
    sums = work.database.sql("SELECT year, sum(count) FROM kept GROUP BY 1 ORDER BY 1").fetchall()

    def parts() -> Iterator[pa.Table]:
        query = f"SELECT {', '.join(schema.names)} FROM kept WHERE year ="
        for done, (year, _) in enumerate(sums):
            for batch in work.database.sql(f"{query} {year}").to_arrow_reader(1 << 20):
                work.progress(0.5 + 0.5 * done / len(sums), f"Storing {work.notes.file}")
                yield pa.Table.from_batches([batch])

    strata = list(staged.strata.values())
    keep_columns = spec.keep if isinstance(spec, CaseSpec) else ()
    with read_ahead(parts()) as coming:
        write_table(work.file, schema, coming, Labels(strata, staged.codes, staged.code_columns))
    return CountTable(
        name=spec.name,
        description=spec.description,
        file=work.file,
        level=work.level.position,
        rows=staged.rows,
        total=sum(total for _, total in sums),
        years=tuple(map(int, years)),
        sexes=tuple(map(int, sexes)),
        age_groups=groups.lowers,
        oldest=groups.oldest,
        strata=tuple(name for name in staged.strata if name not in keep_columns),
        choices=tuple(
            Choice(name, tuple(sorted(filter(None, labels))))
            for name, labels in staged.strata.items()
        ),
        rare_choices=tuple(_rare_values(work, name) for name in keep_columns),
        unmatched_rows=strays,
    )


def _rare_values(work: Work, column: str) -> Choice:
    at = list(work.staged.strata).index(column)
    query = f"SELECT stratum_{at} FROM kept GROUP BY 1 HAVING sum(count) >= {_FEWEST_LISTED}"
    common = {place for (place,) in work.database.sql(query).fetchall()}
    labels = enumerate(work.staged.strata[column])
    return Choice(column, tuple(label for place, label in labels if label and place not in common))
