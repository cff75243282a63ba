"""Pools an investigation's years into the counts that statistics works on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.progress import Progress
from smallarea_extraction.counting.loss import Loss
from smallarea_extraction.counting.plan import Plan, make_plan
from smallarea_extraction.counting.pooling import number_rows, pool
from smallarea_extraction.counting.question import Question
from smallarea_extraction.counting.yearly import YearReader, check_size, covariate_values
from smallarea_extraction.database import Database
from smallarea_extraction.read_ahead import read_ahead


@dataclass(frozen=True)
class Counted:
    counts: Counts
    population: pd.DataFrame
    """The people counted, by side, year, sex and age group."""
    covariate_loss: pd.DataFrame
    no_cases: str
    """Why nothing matched, or blank if something did."""
    warnings: tuple[str, ...]


def count_cases(database: Database, question: Question, progress: Progress) -> Counted:
    investigation = question.investigation
    if investigation.additionals:
        # The extract is written much later, which is no time to learn that it cannot be.
        check_size(*make_plan(question, investigation.covariates + investigation.additionals).shape)
    plan = make_plan(question, investigation.covariates)
    reader = YearReader(database, plan)
    values = [covariate_values(plan, covariate) for covariate in plan.covariates]
    loss = Loss(plan, values)

    # An area takes its covariates year by year, so it may be in several cells.
    profile, profiles = number_rows(values, loss.complete_areas)
    cell, cells = number_rows([plan.study_rows, profile], (profile >= 0) & (plan.study_rows >= 0))
    compared = np.where(plan.comparison_rows >= 0, profile, -1)
    check_size(len(cells), *plan.shape[1:])
    study = np.zeros((2, len(cells), *plan.shape[1:]))
    comparison = np.zeros((2, len(profiles), *plan.shape[1:]))
    pyramids = np.zeros((2, len(plan.years), *plan.shape[2:]))
    strata = loss.complete_strata
    unplaced = 0.0
    with read_ahead(reader.years(progress)) as years:
        for index, year in enumerate(years):
            loss.add(index, year)
            unplaced += year.unplaced
            study[0] += pool(year.cases, cell[index], len(cells))
            comparison[0] += pool(year.cases, compared[index], len(profiles))
            for side, (sums, into) in enumerate(((study, cell), (comparison, compared))):
                people = pool(year.population, into[index], sums.shape[1])
                sums[1] += people
                pyramids[side, index] = people.sum(axis=0)[strata].sum(axis=0)
    loss.refuse_total()

    counts = _counts(plan, study, comparison, cells, profile, strata)
    warnings = [*plan.warnings, *reader.match.warnings, *loss.warnings()]
    if unplaced:
        warnings.append(
            f"left out {counted(unplaced, 'case')} of unknown age or sex in the study area."
        )
    no_cases = "" if loss.any_cases else _no_cases(plan)
    return Counted(counts, _pyramids(plan, pyramids), loss.report(), no_cases, tuple(warnings))


def _counts(
    plan: Plan, study: Floats, comparison: Floats, cells: Ints, profile: Ints, strata: Flags
) -> Counts:
    """Fold the strata into the profiles, and drop cells that hold nothing."""
    for sums, role in ((study, "study"), (comparison, "comparison")):
        if not sums[1].any():
            raise SmallAreaError(
                f"population {quote(plan.question.population.name)} has nobody of these years, "
                f"ages and sexes in the {role} area."
            )
    cell, stratum = np.nonzero(study.any(axis=(0, 3, 4)) & strata)
    of_cell = profile.ravel()[cells[cell]] * len(strata) + stratum
    used = np.union1d(of_cell, np.flatnonzero(comparison.any(axis=(0, 3, 4)) & strata))
    comparison = comparison.reshape(2, -1, *plan.shape[2:])[:, used]
    return Counts(
        cases=study[0, cell, stratum],
        population=study[1, cell, stratum],
        cell_area=plan.study_rows[cells[cell] % len(plan.units)],
        cell_profile=np.searchsorted(used, of_cell),
        comparison_cases=comparison[0],
        comparison_population=comparison[1],
        sex=np.array(plan.sexes),
        age_lower=plan.age_lower,
        age_upper=plan.age_upper,
    )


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


def _no_cases(plan: Plan) -> str:
    question = plan.question
    return (
        f"no case in table {quote(question.cases.name)} matches the codes "
        f"{listing(question.investigation.codes)} in these years, ages, sexes and areas."
    )
