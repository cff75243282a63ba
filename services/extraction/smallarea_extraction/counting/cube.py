"""Pools an investigation's years into the counts that statistics works on."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.counts import Counts
from smallarea_common.errors import counted, listing, quote
from smallarea_common.progress import Progress
from smallarea_common.study.basis import Basis, Conclusion
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.counting.basis import basis_of, without_comparison
from smallarea_extraction.counting.dated import date_cases, days_covered
from smallarea_extraction.counting.flow import follow_cases
from smallarea_extraction.counting.layout import lay_out
from smallarea_extraction.counting.loss import Loss
from smallarea_extraction.counting.outside_rates import OutsideRates
from smallarea_extraction.counting.overlap import Overlap
from smallarea_extraction.counting.part_years import part_year_doubts
from smallarea_extraction.counting.periods import SavedSums, Sums
from smallarea_extraction.counting.plan import Plan, make_plan
from smallarea_extraction.counting.pooling import number_rows, pool
from smallarea_extraction.counting.question import Question
from smallarea_extraction.counting.regressors import regressors_of
from smallarea_extraction.counting.yearly import YearReader, check_size, covariate_values
from smallarea_extraction.database import Database
from smallarea_extraction.read_ahead import read_ahead


@dataclass(frozen=True)
class Counted:
    counts: Counts
    population: pd.DataFrame
    """The people counted, by side, year, sex and age group."""
    covariate_loss: pd.DataFrame
    case_flow: pd.DataFrame
    basis: Basis
    no_cases: str
    """Why nothing matched, or blank if something did."""
    warnings: tuple[str, ...]
    dated_cases: pd.DataFrame = field(default_factory=pd.DataFrame)
    coverage: pd.DataFrame = field(default_factory=pd.DataFrame)
    """These two are for a scan in time."""


def count_cases(
    database: Database, question: Question, conclusion: Conclusion, progress: Progress
) -> Counted:
    investigation = question.investigation
    if investigation.additionals:
        # The extract is written much later, which is no time to learn that it cannot be.
        check_size(*make_plan(question, investigation.covariates + investigation.additionals).shape)
    plan = make_plan(question, investigation.covariates)
    reader = YearReader(database, plan)
    values = [covariate_values(plan, covariate) for covariate in plan.covariates]
    loss = Loss(plan, values)
    rates = OutsideRates(plan, values, reader.match) if question.rates else None

    # An area takes its covariates year by year, so it may be in several cells.
    profile, profiles = number_rows(values, loss.complete_areas)
    cell, cells = number_rows([plan.study_rows, profile], (profile >= 0) & (plan.study_rows >= 0))
    compared = np.where(plan.comparison_rows >= 0, profile, -1)
    check_size(len(cells), *plan.shape[1:])

    def no_sums() -> Sums:
        return Sums(
            *(
                np.zeros((3 if rates else 2, len(rows), *plan.shape[1:]))
                for rows in (cells, profiles)
            )
        )

    whole = no_sums()
    study, comparison = whole.study, whole.comparison
    # The rates may be of some years only, and the overlap is of them all.
    compared_people = np.zeros_like(comparison[1])
    period, saved = (no_sums(), SavedSums(database)) if plan.periods else (None, None)
    last_years, reference_years = {years[-1] for years in plan.periods}, plan.reference_years
    pyramids = np.zeros((2, len(plan.years), *plan.shape[2:]))
    strata = loss.complete_strata
    residents = np.zeros((len(plan.years), len(plan.units)))
    also_compared = np.where(plan.comparison_rows >= 0, cell, -1)
    # The study area usually lies within the comparison area, and then needs no second sum.
    within = bool((also_compared == cell).all())
    shared = study[1] if within else np.zeros_like(study[1])
    with read_ahead(reader.years(progress, rates.expected if rates else None)) as years:
        for index, year in enumerate(years):
            loss.add(index, year)
            residents[index] = np.einsum("ijkl->i", year.population)
            if not within:
                shared += pool(year.population, also_compared[index], len(cells))
            for measure, amounts in enumerate(year.measures):
                own = pool(amounts, cell[index], len(cells))
                theirs = pool(amounts, compared[index], len(profiles))
                study[measure] += own
                if year.year in reference_years:
                    comparison[measure] += theirs
                if period:
                    period.study[measure] += own
                    period.comparison[measure] += theirs
                if amounts is year.population:
                    compared_people += theirs
                    pyramids[:, index] = [
                        of.sum(axis=0)[strata].sum(axis=0) for of in (own, theirs)
                    ]
            if period and saved and year.year in last_years:
                saved.append(period)
                period.clear()
    loss.refuse_total()

    layout = lay_out(plan, whole, compared_people, cells, profile, strata)
    counts = replace(
        layout.counts(whole),
        periods=layout.periods(saved, comparison) if saved else (),
        regressors=regressors_of(plan, residents),
    )
    warnings = [*plan.warnings, *reader.match.warnings, *loss.warnings()]
    flow = follow_cases(plan, reader.match, loss.complete_areas, residents)
    lost = flow.lost_in("S")
    no_cases = "" if loss.any_cases else _no_cases(plan)
    if unknown := lost["count"][lost["fate"].isin((Fate.UNKNOWN_SEX, Fate.UNKNOWN_AGE))].sum():
        # With no cases this may become part of why the study failed, which masked readers see.
        amount = "one or more cases" if no_cases else counted(unknown, "case")
        warnings.append(f"left out {amount} of unknown age or sex in the study area.")

    people, shared, others = (
        (sums if strata.all() else sums[:, strata]).reshape(len(sums), -1)
        for sums in (study[1], shared, compared_people)
    )
    cell_area = plan.study_rows[cells % len(plan.units)]
    overlap = Overlap(people, shared, others, cell_area, profile.ravel()[cells])
    covariates = _splitting(plan, values, loss.complete_areas)
    basis = basis_of(flow, residents, overlap, covariates, conclusion)
    tables = [_pyramids(plan, pyramids), loss.report(), flow.table()]
    if not plan.is_compared:
        basis = without_comparison(basis, plan, counts, rates)
        tables = [_of_study_area(table) for table in tables]
    if conclusion != "search" and _needs_whole_years(plan):
        doubts = (*basis.doubts, *part_year_doubts(plan, *days_covered(database, plan)))
        basis = basis.model_copy(update={"doubts": doubts})
    population, covariate_loss, case_flow = tables
    if not counts.has_people:
        population = population[:0]
    found = Counted(counts, population, covariate_loss, case_flow, basis, no_cases, tuple(warnings))
    if no_cases or not question.options.scan_options.in_time:
        return found
    dated = date_cases(database, plan, reader, profile, strata)
    return replace(
        found,
        case_flow=dated.in_flow(case_flow),
        basis=dated.in_basis(basis),
        warnings=(*warnings, *dated.warnings),
        dated_cases=dated.cases,
        coverage=dated.coverage,
    )


def _needs_whole_years(plan: Plan) -> bool:
    """A comparison area lacks the same days as the study area, and so makes up for them."""
    question, periods = plan.question, plan.question.options.periods
    if not all(plan.years) or question.cases.pooled:
        return False
    return bool(question.rates or (periods and not periods.standardise_each))


def _splitting(plan: Plan, values: list[Floats], complete: Flags) -> tuple[str, ...]:
    """A covariate that is the same for everyone adjusts for nothing."""
    pairs = zip(plan.covariates, values, strict=True)
    varying = {one.name.casefold() for one, value in pairs if np.ptp(value[complete]) > 0}
    varying |= {one.name.casefold() for one in plan.strata if sum(map(bool, one.labels)) > 1}
    return tuple(one for one in plan.question.investigation.covariates if one.casefold() in varying)


def _pyramids(plan: Plan, people: Floats) -> pd.DataFrame:
    side, year, sex, age = np.indices(people.shape).reshape(4, -1)
    return pd.DataFrame(
        {
            "investigation": plan.question.investigation.name,
            "study_or_comparison": np.array(["S", "C"])[side],
            "year": pd.array([year or None for year in plan.years], "Int64")[year],
            "sex": np.array(plan.sexes)[sex],
            "age_lower": plan.age_lower[age],
            "age_upper": plan.age_upper[age],
            "population": people.ravel(),
        }
    )


def _of_study_area(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["study_or_comparison"] == "S"] if len(table) else table


def _no_cases(plan: Plan) -> str:
    question = plan.question
    return (
        f"no case in table {quote(question.cases.name)} matches the codes "
        f"{listing(question.investigation.codes)} in these years, ages, sexes and areas."
    )
