"""The covariates of a regression, as one value for each of the study's areas and periods."""

from collections.abc import Iterator

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.counts import Regressor
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.spans import year_spans
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.counting.pooling import typical_values
from smallarea_extraction.counting.yearly import covariate_values
from smallarea_extraction.tables import Covariate, read_labels


def regressors_of(plan: Plan, people: Floats) -> tuple[Regressor, ...]:
    """`people` is (years, units)."""
    periods = plan.periods or [tuple(plan.years)]
    period = np.repeat(np.arange(len(periods)), [len(years) for years in periods])
    inside = plan.study_rows >= 0
    group = plan.study_rows[inside] * len(periods) + period[:, None]
    size = len(plan.question.study_area.areas) * len(periods)
    regressors = []
    for covariate in plan.regressors:
        measured = covariate.continuous
        values = covariate_values(plan, covariate, "value" if measured else "category")[:, inside]
        if np.isnan(values).all():
            held = f" It has values for {year_spans(covariate.years)}." * bool(covariate.years)
            raise SmallAreaError(
                f"covariate {quote(covariate.name)} has no value in these areas and years, so "
                f"there is nothing to regress on.{held}"
            )
        weights = people[:, inside].ravel()
        typical = typical_values(size, group.ravel(), values.ravel(), weights, measured=measured)
        categories = () if measured else tuple(read_labels(covariate.file).categories)
        regressors.append(Regressor(covariate.name, typical.reshape(-1, len(periods)), categories))
    return tuple(regressors)


def regression_statements(plan: Plan) -> Iterator[str]:
    return filter(None, (_statement(plan, covariate) for covariate in plan.regressors))


def _statement(plan: Plan, covariate: Covariate) -> str:
    """How its values came to the level and the periods of the results, if they had to."""
    question, name = plan.question, f"“{covariate.name}”"
    level, own = question.study_area.level, question.levels[covariate.level]
    years = sorted(set(covariate.years) & set(plan.years))
    longest = max(map(len, plan.periods or [tuple(plan.years)]))
    sentences, over = [], []
    if own.position < level.position:
        sentences.append(f"Each area took {name} from the “{own.name}” that it lies in.")
    if own.position > level.position:
        over.append(f"its parts at level “{own.name}”")
    if len(years) > 1 and question.cases.pooled:
        sentences.append(f"The cases have no single year, so {name} was that of {years[0]}.")
    elif len(years) > 1 and longest > 1:
        over.append("the years of a period" if plan.periods else "the years")
    if over:
        weight = "expected cases" if question.population.holds_expected else "person-years"
        how = "mean, weighted by" if covariate.continuous else "category with the most"
        sentences.append(f"An area's {name} was the {how} {weight}, over {' and '.join(over)}.")
    if years and (gaps := set(filter(None, plan.years)) - set(years)):
        sentences.append(
            f"There was no value of {name} for {counted(len(gaps), 'year')}: {year_spans(gaps)}."
        )
    return " ".join(sentences)
