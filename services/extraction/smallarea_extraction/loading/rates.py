"""Compares a case table's own rates with its counts over the population that studies will use."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.arrays import Floats
from smallarea_common.errors import counted, quote
from smallarea_common.reading import Rows
from smallarea_common.sexes import BOTH
from smallarea_common.spans import year_spans
from smallarea_extraction.database import attach
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.ages import AgeGroups, Span
from smallarea_extraction.loading.columns import words_of
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.tables import UNDATED, CountTable

_RATE = re.compile(r"\b(rates?|tasa|taux|tasso|taxa|crude|per 10+)\b|rate$")
_NOT_CRUDE = re.compile(
    r"adjust|ajust|standard|estandar|\b(asr|dsr|aar|age|lower|upper|ci|lci|uci|se|error|ratio"
    r"|survival|smoking|poverty|unemployment|change)\b"
)
_NUMBER = re.compile(r"(\d+(?:[.,](\d+))?)(?: \(\w+\))?")
_USUAL_BASES = (1e5, 1e4, 1e3, 1e2, 1)
_CLOSE = 0.03
_FAR = 0.1


def person_years_advice(years: tuple[int, ...]) -> str:
    return (
        "If the population is already in person-years, every rate will be too low: give it "
        f"person_years = true and years = [{years[0]}, {years[-1]}]. If it is that of one year, "
        "give it person_years = false."
    )


def check_rates(
    work: Work,
    cases: CountTable,
    population: CountTable,
    own: Level,
    spans: list[Span],
    added: bool,
    settled: bool,
) -> None:
    """`own` is the population's level. `added` is whether an unused column splits the rows.

    `settled` is whether the dataset says if the population is in person-years.
    """
    opened = work.opened
    if "count" not in opened.columns.roles or cases.level > population.level:
        return
    stated = {c: found for c in opened.columns.unused if (found := _numbers(opened.sample, c))}
    if not stated:
        return
    rows = _with_people(work, cases, population, own, spans)
    at = np.searchsorted(opened.sample.lines, rows["line"])
    years = len(cases.years) if cases.pooled else 1
    for column, (values, step) in stated.items():
        name, usable = opened.table.names[column], values[at] > 0
        words = words_of(name)
        rate, ours = values[at][usable], (rows["count"] / rows["people"]).to_numpy()[usable]
        if not len(rate) or _NOT_CRUDE.search(words):
            continue
        named = bool(_RATE.search(words))
        factor = float(np.median(rate / ours))
        steady = (np.abs(rate - factor * ours) <= _CLOSE * rate + step).mean() >= 0.7
        # Whatever it is called, a column that follows count over population is a rate.
        if not named and not (steady and len(rate) > 2 and _varies(rate, step, rows[usable])):
            continue
        said = re.search(r"per (10+(?: 000)*)\b", words)
        bases = (float(said[1].replace(" ", "")),) if said else _USUAL_BASES
        base = min(bases, key=lambda base: abs(np.log(factor / base)))
        slack = _CLOSE + step / np.median(rate)
        pooled = years > 1 and steady and any(abs(factor / years / b - 1) < slack for b in bases)
        wrong = np.abs(rate - base * ours) > _FAR * rate + step
        if not wrong.any() or (pooled and settled) or (added and not steady):
            continue
        if pooled:
            work.notes.doubt(
                "person_years",
                f"its rates in column {quote(name)} are {years} times those that studies will "
                f"give, since population {quote(population.name)} is counted once for each year "
                f"of {year_spans(cases.years)}. {person_years_advice(cases.years)}",
                open_to_all=True,
            )
        elif not steady or said or not np.isclose(factor, 1e6, rtol=slack):
            first = int(wrong.argmax())
            what = (
                f"column {quote(name)} disagrees with count over population in "
                f"{wrong.sum():,} of the {counted(len(wrong), 'row')} compared. Row "
                f"{rows['line'][usable].iloc[first]:,} says {rate[first]:,g}, but population "
                f"{quote(population.name)} gives {base * ours[first]:,.4g} per {base:,.0f} "
                "person-years. Unless it is a standardised rate, check that the population is "
                "the one that the cases came from."
            )
            if steady or "crude" in words:
                work.notes.doubt("rates", what)
            else:
                work.notes.warn(what)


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
    work: Work, cases: CountTable, population: CountTable, own: Level, spans: list[Span]
) -> pd.DataFrame:
    """The `line`, `count` and person-years (`people`) of the sample's rows that have their own."""
    database = work.database
    attach(database, "people", population.file)
    database.register("sampled", pa.table({"line": work.opened.sample.lines}))
    parents = {"area": np.arange(len(own.ids)), "parent": own.rows_in(cases.level)}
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
    if database.sql("SELECT year FROM people LIMIT 1").fetchall() == [(UNDATED,)]:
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
