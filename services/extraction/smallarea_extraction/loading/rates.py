"""Compares a case table's own rates with its counts over the population that studies will use."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.arrays import Floats
from smallarea_common.dataset.definition import PopulationSpec
from smallarea_common.errors import counted, quote
from smallarea_common.reading import Rows
from smallarea_common.reading.values import match_ids
from smallarea_common.sexes import BOTH
from smallarea_common.spans import year_spans
from smallarea_extraction.database import attach
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.ages import AgeGroups, Span
from smallarea_extraction.loading.columns import words_of
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.old_areas import unchanged
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.tables import UNDATED, CountTable

_RATE = re.compile(r"\b(rates?|tasa|taux|tasso|taxa|crude|per 10+)\b|rate$")
_NOT_CRUDE = re.compile(
    r"adjust|ajust|standard|estandar|\b(asr|dsr|aar|age|lower|upper|ci|lci|uci|se|error|ratio"
    r"|survival|smoking|poverty|unemployment|change)\b"
)
_PERSON_YEARS = re.compile(r"\bperson ?(years?|time|yrs)\b|^pyr?s$")
_NUMBER = re.compile(r"(\d+(?:[.,](\d+))?)(?: \(\w+\))?")
_USUAL_BASES = (1e5, 1e4, 1e3, 1e2, 1)
_CLOSE = 0.03
_FAR = 0.1
_MOST = 0.7


@dataclass(frozen=True)
class Denominator:
    """A population that has been loaded."""

    spec: PopulationSpec
    table: CountTable
    level: Level
    opened: Opened


def check_rates(
    work: Work, cases: CountTable, of: Denominator, spans: list[Span], added: bool
) -> None:
    """`added` is whether an unused column splits the rows, each perhaps with its own people."""
    if cases.level > of.table.level or of.table.holds_expected:
        return
    attach(work.database, "people", of.table.file)
    undated = work.database.sql("SELECT year FROM people LIMIT 1").fetchall() == [(UNDATED,)]
    repeats = len(cases.years) if undated else 1
    sign = None
    if stated := _stated(work.opened):
        rows = _with_people(work, cases, of, spans, undated)
        sign = _compare(work, stated, rows, of, repeats if cases.pooled else 1, added)
    if repeats < 2 or of.spec.person_years is not None:
        return
    if sign := sign or _sign_in_population(work, cases, of):
        work.notes.doubt(
            "The population may be in person-years",
            f"population {quote(of.table.name)} is counted once for each year of "
            f"{year_spans(cases.years)}, but {sign}. If it is already in person-years, every "
            "rate will be too low: give it person_years = true and years = "
            f"[{cases.years[0]}, {cases.years[-1]}]. If it is that of one year, give it "
            "person_years = false.",
            open_to_all=True,
        )


def _stated(opened: Opened) -> dict[int, tuple[Floats, float]]:
    """The unused columns that may hold crude rates."""
    if "count" not in opened.columns.roles:
        return {}
    return {
        column: found
        for column in opened.columns.unused
        if not _NOT_CRUDE.search(words_of(opened.table.names[column]))
        and (found := _numbers(opened.sample, column))
    }


def _too_low(name: str, years: int) -> str:
    return f"the rates in column {quote(name)} are {years} times those that studies will give"


def _sign_in_population(work: Work, cases: CountTable, of: Denominator) -> str | None:
    """The name of its counts or, with one row for each area, rates of these cases beside them."""
    opened, roles = of.opened, of.opened.columns.roles
    if "count" in roles and _PERSON_YEARS.search(
        words_of(name := opened.table.names[roles["count"]])
    ):
        return f"its column is called {quote(name)}"
    ids, codes = opened.sample.distinct(roles["area"])
    if len(ids) < len(codes) or cases.level != of.table.level or not (stated := _stated(opened)):
        return None
    found = work.database.sql(
        """SELECT area, cases / people AS rate
           FROM (SELECT area, sum(count) AS cases FROM kept GROUP BY area)
           JOIN (SELECT area, sum(count) AS people FROM people GROUP BY area) USING (area)
           WHERE cases > 0 AND people > 0"""
    ).df()
    places = match_ids(ids, of.level.ids.tolist()).positions
    found = found[unchanged(work.level)[found["area"]]]
    ours = found.set_index("area")["rate"].reindex(places).to_numpy()
    for column, (rate, step) in stated.items():
        usable = (rate > 10 * step) & (ours > 0)
        for base in _USUAL_BASES[:3] if usable.sum() > 2 else ():
            if (np.abs(rate - base * ours) <= _CLOSE * rate + step)[usable].mean() >= _MOST:
                return _too_low(opened.table.names[column], len(cases.years))
    return None


def _compare(
    work: Work,
    stated: dict[int, tuple[Floats, float]],
    rows: pd.DataFrame,
    of: Denominator,
    years: int,
    added: bool,
) -> str | None:
    """Warns of rates that disagree, unless `years` explains it: then returns the sign of that."""
    opened, population = work.opened, of.table
    at = np.searchsorted(opened.sample.lines, rows["line"])
    for column, (values, step) in stated.items():
        name, usable = opened.table.names[column], values[at] > 0
        words = words_of(name)
        rate, ours = values[at][usable], (rows["count"] / rows["people"]).to_numpy()[usable]
        if not len(rate):
            continue
        named = bool(_RATE.search(words))
        factor = float(np.median(rate / ours))
        steady = (np.abs(rate - factor * ours) <= _CLOSE * rate + step).mean() >= _MOST
        # Whatever it is called, a column that follows count over population is a rate.
        if not named and not (steady and len(rate) > 2 and _varies(rate, step, rows[usable])):
            continue
        said = re.search(r"per (10+(?: 000)*)\b", words)
        bases = (float(said[1].replace(" ", "")),) if said else _USUAL_BASES
        base = min(bases, key=lambda base: abs(np.log(factor / base)))
        if not 0.8 < factor / base < 1.25 and factor > 3e3:
            base = bases[0]
        slack = _CLOSE + step / np.median(rate)
        pooled = years > 1 and steady and any(abs(factor / years / b - 1) < slack for b in bases)
        wrong = np.abs(rate - base * ours) > _FAR * rate + step
        if not wrong.any() or (added and not steady):
            continue
        if pooled:
            return _too_low(name, years)
        if not steady or said or not np.isclose(factor, 1e6, rtol=slack):
            first = int(wrong.argmax())
            row = work.notes.row(int(rows["line"][usable].iloc[first])).replace("row", "Row", 1)
            what = (
                f"column {quote(name)} disagrees with count over population in "
                f"{wrong.sum():,} of the {counted(len(wrong), 'row')} compared. "
                f"{row} says {rate[first]:,g}, but population "
                f"{quote(population.name)} gives {base * ours[first]:,.4g} per {base:,.0f} "
                "person-years. Unless it is a standardised rate, check that the population is "
                "the one that the cases came from."
            )
            if steady or "crude" in words:
                work.notes.doubt("The file's own rates disagree", what)
            else:
                work.notes.warn(what)
    return None


def _varies(rate: Floats, step: float, rows: pd.DataFrame) -> bool:
    """Enough to tell a rate from a constant, and from another count."""
    return bool(np.ptp(rate) > 0.2 * rate.max() + 4 * step) and bool(
        np.ptp(rows["people"]) > 0.2 * rows["people"].max()
    )


def _numbers(sample: Rows, column: int) -> tuple[Floats, float] | None:
    """A column's numbers, NaN for words such as 'Unreliable', and half of their last place."""
    texts, codes = sample.distinct(column)
    plain = (re.sub(r"[, ](?=\d{3}[., ])", "", text) for text in texts)
    found = [_NUMBER.fullmatch(text) if len(text) < 40 else None for text in plain]
    if not any(found):
        return None
    values = np.array([float(one[1].replace(",", ".")) if one else np.nan for one in found])
    return values[codes], 0.5 * 10.0 ** -max(len(one[2] or "") for one in found if one)


def _with_people(
    work: Work, cases: CountTable, of: Denominator, spans: list[Span], undated: bool
) -> pd.DataFrame:
    """The `line`, `count` and person-years (`people`) of the sample's rows that have their own."""
    database, population, own = work.database, of.table, of.level
    database.register("sampled", pa.table({"line": work.opened.sample.lines}))
    # The people are on today's boundaries already, and these rows are not yet.
    above = own.rows_in(cases.level)
    comparable = np.where(unchanged(work.level)[above], above, -1)
    parents = {"area": np.arange(len(own.ids)), "parent": comparable}
    database.register("parents", pa.table(parents))
    groups = AgeGroups(cases.age_groups, cases.oldest).spans()
    whole = [label for label, span in enumerate(spans) if span in groups or label == 0]
    group_of = np.searchsorted(cases.age_groups, population.age_groups, "right") - 1
    tests = [
        "c.area = parent",
        f"(c.sex_label = {BOTH} OR c.sex_label = p.sex)",
        f"c.age = {group_of.tolist()}[p.age + 1]",
        *(
            f"c.stratum_{k} = p.stratum_{population.strata.index(name)}"
            for k, name in enumerate(cases.strata)
        ),
    ]
    times = 1
    if undated:
        times = len(cases.years) if cases.pooled else 1
    else:
        tests.append(f"p.year IN {list(cases.years)}" if cases.pooled else "p.year = c.year")
    return database.sql(
        f"""SELECT line, min(c.count) AS count, sum(p.count) * {times} AS people
            FROM people p JOIN parents USING (area)
            JOIN (FROM kept SEMI JOIN sampled USING (line)
                  WHERE count > 0 AND age_label IN {whole}) c ON {" AND ".join(tests)}
            GROUP BY line HAVING sum(p.count) > 0 ORDER BY line"""
    ).df()
