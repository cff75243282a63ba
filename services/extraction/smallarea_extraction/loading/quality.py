"""The data quality report: what is odd about tables that loaded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.codes import SYSTEM_NAMES, system_of
from smallarea_common.errors import counted, listing, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.sexes import BOTH, FEMALE, MALE, SEX_NAMES
from smallarea_common.spans import age_span, how_to_fill, upper_limits, year_spans
from smallarea_common.study.definition import Investigation
from smallarea_extraction.counting.plan import make_plan
from smallarea_extraction.counting.question import Question, Selection
from smallarea_extraction.counting.yearly import YearReader
from smallarea_extraction.database import Database, attach
from smallarea_extraction.diagnoses import codes_by_year, is_code
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.tables import UNDATED, CountTable, Covariate, read_labels
from smallarea_extraction.taxonomy import taxonomy

_POPULATION_JUMP = 0.1
_CASE_JUMP = 0.25
_CASE_JUMP_SDS = 4
_AREA_JUMP_FACTOR = 2
_AREA_JUMP_PEOPLE = 100

Remark = tuple[str, str]
"""A check's name, and what it found."""


@dataclass(frozen=True)
class Finding:
    table: str
    check: str
    message: str


def quality_report(
    database: Database,
    population: Sequence[CountTable],
    cases: Sequence[CountTable],
    covariates: Sequence[Covariate],
    levels: Sequence[Level],
    progress: Progress,
) -> list[Finding]:
    findings = []
    tables = [table for table in (*population, *cases) if not table.holds_expected]
    for done, table in enumerate(tables):
        share = part_of(progress, done / len(tables), (done + 1) / len(tables))
        share(0, "Checking the data")
        attach(database, "counts", table.file)
        sums = database.sql(
            "SELECT year, sex, age, sum(count) AS count FROM counts WHERE count > 0 GROUP BY ALL"
        ).df()
        remarks = [*_gaps(table, sums), *_jumps(table, sums)]
        if table.population:
            people = next(people for people in population if people.name == table.population)
            remarks += _unknown_codes(database, table)
            if not people.holds_expected:
                remarks += _against_people(database, table, people, levels, share)
        else:
            remarks += _empty_areas(database, table, levels[table.level])
        findings += [Finding(table.name, *remark) for remark in remarks]
    years = {year for table in cases for year in table.years}
    for covariate in covariates:
        remarks = list(_missing_values(database, covariate, levels[covariate.level], years))
        findings += [Finding(covariate.name, *remark) for remark in remarks]
    return findings


def _gaps(table: CountTable, sums: pd.DataFrame) -> Iterator[Remark]:
    none = "There are no cases" if table.population else "There is nobody"
    years = set(sums["year"].tolist())
    dated = table.years and UNDATED not in years and not table.pooled
    dated = dated and not table.given_years
    if dated and (missing := set(range(table.years[0], table.years[-1] + 1)) - years):
        yield "missing_years", f"{none} in {year_spans(missing)}."

    def lacking(rows: pd.Series) -> str | None:
        """Blank if the rows are never there, and None if they always are."""
        absent = years - set(sums["year"][rows].tolist())
        if absent == years:
            return ""
        # A rare disease skips a sex or an age group in some years by chance.
        by_chance = table.population and sums["count"][rows].sum() < 20 * len(years - absent)
        return f" in {year_spans(absent)}" if absent and not by_chance else None

    for sex in (MALE, FEMALE):
        if table.sexes != (BOTH,) and (when := lacking(sums["sex"] == sex)) is not None:
            yield "missing_sexes", f"There are no {SEX_NAMES[sex]}{when}."
    groups: dict[str, list[str]] = {}
    uppers = upper_limits(table.age_groups, table.oldest)
    for age, name in enumerate(map(age_span, table.age_groups, uppers)):
        if (when := lacking(sums["age"] == age)) is not None:
            groups.setdefault(when, []).append(name)
    for when, names in list(groups.items())[:5]:
        yield "missing_age_groups", f"{none} aged {listing(names, 8)}{when}."
    if not table.population and (ages := age_span(table.age_groups[0], table.oldest)) != "0+":
        yield "missing_age_groups", f"It covers only ages {ages}."


def _jumps(table: CountTable, sums: pd.DataFrame) -> Iterator[Remark]:
    jumps = []
    for (earlier, before), (later, after) in pairwise(sums.groupby("year")["count"].sum().items()):
        change = abs(after - before)
        if table.population:
            sudden = change > max(_CASE_JUMP * before, _CASE_JUMP_SDS * (before + after) ** 0.5)
        else:
            sudden = change > _POPULATION_JUMP * before
        if sudden and later == earlier + 1:
            jumps.append(f"from {before:,.0f} in {earlier} to {after:,.0f} in {later}")
    if jumps:
        more = f", and {counted(len(jumps) - 5, 'more time')}" if len(jumps) > 5 else ""
        yield "sudden_jumps", f"The total goes {', '.join(jumps[:5])}{more}."


def _empty_areas(database: Database, table: CountTable, level: Level) -> Iterator[Remark]:
    years = database.sql("SELECT DISTINCT year FROM counts ORDER BY year").fetchall()
    empty_years = np.zeros(len(level.ids), dtype=int)
    jumped = np.zeros(len(level.ids), dtype=bool)
    previous: dict[int, Floats] = {}
    for (year,) in years:
        found = database.execute(
            "SELECT area, sum(count) AS count FROM counts WHERE year = ? GROUP BY area", [year]
        ).fetchnumpy()
        people = np.zeros(len(level.ids))
        people[found["area"]] = found["count"]
        empty_years += people == 0
        less, more = np.sort([people, previous.get(year - 1, people)], axis=0)
        jumped |= (less > 0) & (more > _AREA_JUMP_FACTOR * less) & (more - less > _AREA_JUMP_PEOPLE)
        previous = {year: people}
    always = empty_years == len(years)
    if always.any():
        yield "areas_without_population", f"There is nobody in {_areas(always, level)}."
    if (sometimes := (empty_years > 0) & ~always).any():
        yield "areas_without_population", f"Some years have nobody in {_areas(sometimes, level)}."
    if jumped.any():
        yield (
            "sudden_jumps",
            f"From one year to the next it doubles or halves in {_areas(jumped, level)}.",
        )


def _against_people(
    database: Database,
    cases: CountTable,
    population: CountTable,
    levels: Sequence[Level],
    progress: Progress,
) -> Iterator[Remark]:
    if population.years and (uncovered := set(cases.years) - set(population.years)):
        yield (
            "cases_without_population",
            f"Population {quote(population.name)} lacks {year_spans(uncovered)}, so no study can "
            f"use the cases of that time. {how_to_fill(uncovered, population.years)}",
        )
        cases = replace(cases, years=tuple(sorted(set(cases.years) - uncovered)))
        if not cases.years or cases.pooled:
            return
    level = levels[min(cases.level, population.level)]
    everywhere = Selection(level, pd.DataFrame({"area": np.arange(len(level.ids))}))
    everything = Investigation(name=cases.name, cases=cases.name)
    plan = make_plan(
        Question(everything, levels, everywhere, everywhere, cases, population, ()), ()
    )
    if not YearReader.can_hold(plan):
        yield "cases_without_population", "The table has too many areas and ages for this check."
        return
    stranded, all_cases, people = np.zeros((3, len(level.ids)))
    for year in YearReader(database, plan).years(
        lambda done, _: progress(done, "Checking the data")
    ):
        stranded += year.cases.sum(axis=(1, 2, 3), where=year.population == 0)
        all_cases += year.cases.sum(axis=(1, 2, 3))
        people += year.population.sum(axis=(1, 2, 3))
    if (crowded := (all_cases > people) & (people > 0)).any():
        yield (
            "more_cases_than_people",
            f"There are more cases than person-years in {_areas(crowded, level)}. Check that the "
            "column taken as the count holds numbers of cases.",
        )
    if stranded.any():
        yield (
            "cases_without_population",
            f"There is nobody of the same year, sex and age group behind "
            f"{counted(stranded.sum(), 'case')} in {_areas(stranded > 0, level)}.",
        )


def _unknown_codes(database: Database, table: CountTable) -> Iterator[Remark]:
    labels = read_labels(table.file)
    if not labels.code_columns:
        return
    first = codes_by_year(database, "counts", 1, labels.codes)
    if blank := first["count"][first["code"] == ""].sum():
        yield "unknown_codes", f"The code is blank for {counted(blank, 'case')}."
    found = codes_by_year(database, "counts", labels.code_columns, labels.codes)
    found = found[(found["code"] != "") & (found["count"] > 0)]
    systems = {year: table.system_in(year) for year in set(found["year"].tolist())}
    strays: dict[str, dict[str, float]] = {}
    for year, code, count in found[["year", "code", "count"]].itertuples(index=False):
        system = systems[year] or system_of(code) or "icd10"
        if not is_code(code) or not all(map(taxonomy(system).knows, code.split("-"))):
            among = strays.setdefault(system, {})
            among[code.removeprefix("?")] = among.get(code.removeprefix("?"), 0) + count
    for system, among in strays.items():
        yield (
            "unknown_codes",
            f"{SYSTEM_NAMES[system]} lacks {counted(len(among), 'code')}, given for "
            f"{counted(sum(among.values()), 'case')}: "
            f"{listing(sorted(among, key=lambda code: (-among[code], code)))}.",
        )


def _missing_values(
    database: Database, covariate: Covariate, level: Level, case_years: set[int]
) -> Iterator[Remark]:
    if covariate.years and (missing := case_years - set(covariate.years)):
        yield "missing_years", f"There are cases but no values in {year_spans(missing)}."
    attach(database, "covariate", covariate.file)
    areas = database.sql("SELECT area FROM covariate").fetchnumpy()["area"]
    lacking = np.bincount(areas, minlength=len(level.ids)) < max(1, len(covariate.years))
    if lacking.any():
        when = ", in some or all years," if len(covariate.years) > 1 else ""
        yield "missing_values", f"There is no value{when} for {_areas(lacking, level)}."


def _areas(which: Flags, level: Level) -> str:
    return f"{counted(which.sum(), 'area')} of {quote(level.name)}: {listing(level.ids[which])}"
