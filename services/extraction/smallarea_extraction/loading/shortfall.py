"""Compares a table's totals with the rows that they add up.

A publisher that suppresses small counts often leaves their rows out, and keeps them in the totals.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.errors import quote
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.diagnoses import is_code
from smallarea_extraction.loading.ages import Span
from smallarea_extraction.loading.coding import range_holds
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.sums import rounding_unit
from smallarea_extraction.loading.tally import ROUNDING, Tally, adds_up
from smallarea_extraction.tables import UNKNOWN

_OWN, _REGION, _FOOT, _NEITHER = -1, -2, -3, -4
"""What a total covers, unless it is the whole table: then it goes by its staged id."""
_TOTAL = f"'{Fate.TOTAL.key}'"


@dataclass(frozen=True)
class _Totals:
    """The totals of one kind, such as those of both sexes in each area, beside their rows."""

    keys: list[str]
    cells: int
    gaps: pd.DataFrame
    """The keys, and the `count` by which the total exceeds its rows."""
    wider: str = ""
    """A key that holds ranges of ages or of codes."""


@dataclass(frozen=True)
class _Rounding:
    unit: int
    exact: bool

    def noise(self, cells: pd.DataFrame) -> float:
        rounded = (self.unit > 1) * self.unit * math.sqrt(cells["rows"].sum() / 2)
        return float(max(ROUNDING * cells["total"].sum(), rounded))

    def shortfall(self, cells: pd.DataFrame, keys: list[str], wider: str = "") -> Iterator[_Totals]:
        """Nothing, unless the totals exceed their rows by more than rounding explains."""
        gap = cells["total"] - cells["part"]
        if gap.sum() > (0.5 if self.exact and (gap >= 0).all() else self.noise(cells)):
            gaps = cells[keys].assign(count=gap * gap.sum() / gap[gap > 0].sum())
            yield _Totals(keys, len(cells), gaps[gap > 0], wider)


def not_listed(
    work: Work,
    tally: Tally,
    kinds: pd.DataFrame,
    spans: Sequence[Span],
    code_totals: Sequence[tuple[int, int]],
) -> pd.DataFrame:
    """What is in a total but in no row: its `count`, and whichever keys the totals tell.

    `kinds` have their fates, as has each row of the view `fated`.
    """
    is_total = kinds["fate"] == Fate.TOTAL.key
    details, totals = kinds[~is_total], kinds[is_total & (kinds["larger"] | kinds["matched"])]
    ages, hidden = _comparable_ages(details, spans), pd.DataFrame({"count": np.zeros(0)})
    if tally.of_cases:
        agree = totals.empty and not code_totals
    else:
        # This spares a large population the comparison cell by cell.
        sums = totals[totals["age"].isin(ages)].groupby(["larger", "totals"])["count"].sum()
        sums = sums.drop([(False, tally.usual)], errors="ignore")
        agree = all(adds_up(total, details["count"].sum()) for total in sums)
    if agree and work.staged.foot is None:
        return hidden

    _make_views(work, tally, kinds, ages)
    first = work.database.sql("SELECT count FROM staged LIMIT 100000").fetchnumpy()["count"]
    unit = rounding_unit(np.asarray(first))
    rounding = _Rounding(unit, tally.of_cases and unit == 1 and not (first % 1).any())
    found = list(_compare(work, tally, kinds, rounding))
    if tally.of_cases:
        found += _compare_subtotals(work, tally, kinds, spans, code_totals, rounding)
    known: list[str] | None = None
    parts: list[pd.DataFrame] = []
    for one in sorted(found, key=lambda one: -one.cells):
        # What a finer total has shown to be missing is missing from the coarser ones too.
        known = [key for key in one.keys if known is None or key in known]
        # A subtotal's label is not one that other totals have.
        known = [key for key in known if key != one.wider or not parts]
        both = pd.concat([one.gaps, *(part.assign(count=-part["count"]) for part in parts)])
        more = both.assign(all=0).groupby(["all", *known], as_index=False)["count"].sum()
        parts.append(more[more["count"] > 1e-6].drop(columns="all"))
        known = [key for key in known if key != one.wider]
    if not parts:
        return hidden
    hidden = pd.concat(parts, ignore_index=True)
    for key in ("year", "sex", "age"):
        only = details[key].iloc[0] if details[key].nunique() == 1 else UNKNOWN
        hidden[key] = hidden[key].fillna(only) if key in hidden else only
    query = f"SELECT sum(count) FROM fated WHERE why != {_TOTAL}"
    listed, missing = work.database.sql(query).fetchall()[0][0], hidden["count"].sum()
    work.notes.warn(
        f"its totals come to {tally.amount(listed + missing)} but the other rows to only "
        f"{listed:,.0f}. Rows may have been suppressed, so the difference of "
        f"{tally.amount(missing)} is recorded as lost. If the totals cover more than the table "
        "is meant to, leave them out with where."
    )
    return hidden


def _comparable_ages(details: pd.DataFrame, spans: Sequence[Span]) -> list[int]:
    """Not a label that only totals have, if it overlaps those of the rows."""
    listed = {spans[age] for age in set(details["age"]) - {UNKNOWN}}
    return [UNKNOWN, 0] + [
        age
        for age, span in enumerate(spans)
        if span in listed
        or not any(s.lower <= span.upper and span.lower <= s.upper for s in listed)
    ]


def _compare(
    work: Work, tally: Tally, kinds: pd.DataFrame, rounding: _Rounding
) -> Iterator[_Totals]:
    database, staged = work.database, work.staged
    listed = database.sql("SELECT sum(count) FROM details").fetchall()[0][0] or 0
    other_years = (kinds["fate"] == Fate.OTHER_YEARS.key).any()
    blank = ", ".join(f"if(bool_and({r} = {UNKNOWN}), '{r}', '')" for r in ("year", "sex", "age"))
    kinds_of_total = f"""SELECT scope, totals, sum(count), min(line), [{blank}] FROM stated
                         GROUP BY scope, totals ORDER BY scope, totals"""
    for scope, bits, whole, line, blanks in database.sql(kinds_of_total).fetchall():
        over = {role for role, bit in staged.role_bits.items() if bits & ~tally.usual & bit}
        # A nation's only row may leave blank what it adds up.
        over |= set(filter(None, blanks)) if scope != _OWN else set()
        over |= {role for role in staged.labelled if "code_0" in over and role.startswith("code")}
        if math.isclose(whole, listed, rel_tol=1e-9 if rounding.exact else ROUNDING):
            continue
        if "year" in over and other_years:
            continue
        keys = {_OWN: ["place", "region"], _REGION: ["region"]}.get(scope, [])
        keys += [role for role in ("year", "sex", "age", *staged.labelled) if role not in over]
        cells = _cells(work, keys, f"stated WHERE scope = {scope} AND totals = {bits}", "details")
        total, parts = cells["total"].sum(), cells["part"].sum()
        if scope >= 0 or scope == _FOOT:
            # Blanks may stand for everyone, and the totals of regions may share the name 'Total'.
            if parts < 0.5 * listed and total > 2 * parts:
                continue
            levels = max(1, round(total / parts)) if parts and scope >= 0 else 1
            if levels > 1 and _repeats(work, scope, bits, keys):
                cells["total"], total = cells["total"] / levels, total / levels
        yield from rounding.shortfall(cells, keys)
        noise = max(rounding.noise(cells), math.sqrt(cells["rows"].sum() / 2))
        if noise < parts - total < 3 * total:
            _object_to_excess(work, tally, over if scope == _OWN else set(), total, parts, line)


def _compare_subtotals(
    work: Work,
    tally: Tally,
    kinds: pd.DataFrame,
    spans: Sequence[Span],
    code_totals: Sequence[tuple[int, int]],
    rounding: _Rounding,
) -> Iterator[_Totals]:
    """The widest ranges of ages, such as 65+, and of codes, such as C00-C97."""
    codes = work.staged.codes
    plain = kinds[kinds["matched"] & (kinds["totals"] == tally.usual)]
    by_age = plain[plain["fate"] == Fate.TOTAL.key]
    ages = set(zip(by_age["year"].tolist(), by_age["age"].tolist(), strict=True))
    ranges: dict[str, tuple[set[tuple[int, int]], int, Callable[[int, int], bool]]] = {
        "age": (ages, len(spans), lambda a, b: spans[a].holds(spans[b])),
        "code_0": (
            set(code_totals),
            len(codes),
            lambda a, b: is_code(codes[b]) and range_holds(codes[a], codes[b]),
        ),
    }
    keys = ["place", "region", "year", "sex", "age", *work.staged.labelled]
    for role, (wide, labels, holds) in ranges.items():
        within = {a: [b for b in range(labels) if holds(a, b)] for a in {a for _, a in wide}}
        pairs = [
            (year, a, b)
            for year, a in wide
            if not any((year, c) in wide and a != c and a in within[c] for c in within)
            for b in within[a]
        ]
        if not pairs:
            continue
        columns = dict(zip(("year", "wide", role), zip(*pairs, strict=True), strict=True))
        work.database.register("ranges", pa.table(columns))
        own = f"fate {'=' if role == 'age' else '!='} {_TOTAL}"
        if role == "age" and code_totals:
            own += f" AND code_0 NOT IN {[code for _, code in code_totals]}"
        totals = f"""fated JOIN scopes USING (area) JOIN ranges USING (year, {role})
                     WHERE {role} = wide AND place >= 0 AND totals = {tally.usual} AND {own}"""
        parts = f"(SELECT * REPLACE (wide AS {role}) FROM details JOIN ranges USING (year, {role}))"
        yield from rounding.shortfall(_cells(work, keys, totals, parts), keys, role)


def _cells(work: Work, keys: list[str], totals: str, parts: str) -> pd.DataFrame:
    """For each cell that has a `total`: the sum of its parts, and the `rows` of both."""
    columns = ", ".join(["0 AS one", *keys])
    return work.database.sql(
        f"""SELECT {", ".join(["one", *keys])}, sum(total) AS total, sum(part) AS part,
                   count(*) AS rows
            FROM (SELECT {columns}, count AS total, 0 AS part FROM {totals}
                  UNION ALL SELECT {columns}, NULL, count FROM {parts})
            GROUP BY ALL HAVING sum(total) IS NOT NULL ORDER BY ALL"""
    ).df()


def _repeats(work: Work, scope: int, bits: int, keys: list[str]) -> bool:
    query = f"""SELECT count(*) > count(DISTINCT hash({", ".join(["0", *keys])})) FROM stated
                WHERE scope = {scope} AND totals = {bits}"""
    return bool(work.database.sql(query).fetchall()[0][0])


def _object_to_excess(
    work: Work, tally: Tally, over: set[str], total: float, parts: float, line: int
) -> None:
    what = (
        f"its totals, first at {work.notes.row(line)}, come to {tally.amount(total)} but their "
        f"rows to {parts:,.0f}, so some are counted twice."
    )
    columns, names = work.opened.columns, work.opened.table.names
    places = {f"stratum_{k}": place for k, place in enumerate(columns.named.values())}
    places |= {f"code_{k}": place for k, place in enumerate(columns.codes)}
    place = places.get(min(over)) if len(over) == 1 else None
    if place is not None and place not in work.opened.added:
        raise work.notes.refusal(
            f"{what} Use where to keep values of column {quote(names[place])} that do not "
            "overlap, or only the total."
        )
    work.notes.doubt(
        "Some rows may be counted twice", f"{what} Use where to keep rows that do not overlap."
    )


def _make_views(work: Work, tally: Tally, kinds: pd.DataFrame, ages: list[int]) -> None:
    """`details`, and `stated`, the totals that can be compared with them."""
    database, staged, larger = work.database, work.staged, tally.larger
    scope, region = np.full((2, len(staged.ids)), [[_OWN], [-1]])
    scope[larger.wholes] = larger.wholes
    for at, members in sorted(larger.regions.items(), key=lambda item: len(item[1])):
        scope[at] = _REGION if len(members) and (region[members] < 0).all() else _NEITHER
        if scope[at] == _REGION:
            region[[at, *members]] = at
    areas = {"area": np.arange(len(scope)), "scope": scope, "region": region}
    database.register("scopes", pa.table(areas))
    # Subtotals are looked for only in the years that are kept.
    unwanted = set(kinds["year"][kinds["fate"] == Fate.OTHER_YEARS.key].tolist())
    rows = f"FROM fated JOIN scopes USING (area) WHERE year NOT IN {[-9, *unwanted]}"
    database.execute(f"CREATE VIEW details AS SELECT * {rows} AND why != {_TOTAL}")
    tests = [
        f"why = {_TOTAL} AND scope != {_NEITHER} AND age IN {ages}",
        f"(scope != {_OWN} OR (place >= 0 AND totals != {tally.usual}))",
    ]
    if ranges := [at for at, code in enumerate(staged.codes) if "-" in code and is_code(code)]:
        tests.append(f"(code_0 NOT IN {ranges} OR code_0 IN (SELECT code_0 FROM details))")
    foot = ""
    if staged.foot is not None:
        database.register("foot", staged.foot)
        foot = f"""UNION ALL BY NAME SELECT *, {_FOOT} AS scope FROM foot
                   WHERE count > 0 AND age IN {ages} AND year NOT IN {[-9, *unwanted]}"""
    database.execute(f"CREATE VIEW stated AS SELECT * {rows} AND {' AND '.join(tests)} {foot}")
