"""Records what an investigation really did."""

from collections.abc import Iterable, Iterator

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.counts import Counts
from smallarea_common.errors import counted
from smallarea_common.spans import year_spans
from smallarea_common.study.basis import Basis, Conclusion, Doubt, Statement
from smallarea_extraction.counting.flow import Flow
from smallarea_extraction.counting.loss_doubts import loss_doubts
from smallarea_extraction.counting.outside_rates import OutsideRates
from smallarea_extraction.counting.overlap import Overlap, overlap_doubts
from smallarea_extraction.counting.periods import period_doubts, period_statements
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.counting.preparation import preparation
from smallarea_extraction.counting.regressors import regression_statements
from smallarea_extraction.subgroup import subgroup_of

_FAR_APART, _ENOUGH_CASES = 8, 30


def basis_of(
    flow: Flow,
    people: Floats,
    overlap: Overlap,
    covariates: tuple[str, ...],
    conclusion: Conclusion,
) -> Basis:
    """`people` is (years, units). `covariates` are those that made a difference."""
    plan, question = flow.plan, flow.plan.question
    areas = question.study_area.areas
    whole = float(np.nan_to_num(overlap.of(np.zeros(len(areas), int))[0]))
    periods = question.options.periods
    each = bool(periods and periods.standardise_each)
    when = ""
    if periods and not each:
        when = f" over {year_spans(plan.reference_years)} together"
    subgroup = subgroup_of(question)
    covariates = tuple(name for name in covariates if not subgroup.has_one_value(name))
    chosen = (*flow.statements, *subgroup.statements(question.investigation.name))
    done = (*chosen, *period_statements(plan), *regression_statements(plan))
    return Basis(
        investigation=question.investigation.name,
        years=tuple(filter(None, plan.years)),
        sexes=tuple(plan.sexes),
        ages=(plan.age_lower[0], plan.age_upper[-1]),
        age_groups=len(plan.age_groups),
        covariates=covariates,
        overlap=whole,
        doubts=(
            *loss_doubts(flow, people, conclusion),
            *overlap_doubts(overlap, whole, areas, conclusion, bool(covariates), when),
            *period_doubts(plan, people),
            *question.cases.doubts,
            *question.population.doubts,
        ),
        statements=(
            *question.cases.statements,
            *question.population.statements,
            *preparation(flow),
            *_open(done),
        ),
        periods=tuple(years[0] for years in plan.periods),
        rates_follow_time=each,
        where=subgroup.words,
    )


def without_comparison(
    basis: Basis, plan: Plan, counts: Counts, rates: OutsideRates | None
) -> Basis:
    """For expected counts from outside rates, or else from the data."""
    question = plan.question
    changes: dict[str, object] = {"expected_from": "given", "age_groups": 0}
    said = [
        f"Expected counts came with the cases in “{question.cases.name}”. They were used as given, "
        "and allow for whatever their makers allowed for."
    ]
    if plan.periods:
        said.append("A rise or fall that is already in the expected counts does not show.")
    if rates and question.rates:
        said = list(rates.statements())
        changes = {
            "expected_from": "rates",
            "rates": question.rates.name,
            "age_groups": rates.age_groups,
            "covariates": question.rates.strata,
            "sexes_share_rates": not rates.by_sex,
            "rates_follow_time": rates.follow_time,
        }
    changes["statements"] = (*basis.statements, *_open(said))
    changes["doubts"] = (*basis.doubts, *_scale_doubts(counts))
    return basis.model_copy(update=changes)


def _open(sentences: Iterable[str]) -> Iterator[Statement]:
    return (Statement(text=text, open_text=text) for text in sentences)


def _scale_doubts(counts: Counts) -> Iterator[Doubt]:
    """Nothing ties such expected counts to the cases, so a slip in either goes unnoticed."""
    assert counts.expected is not None
    observed, expected = counts.cases.sum(), counts.expected.sum()
    fewer, more = sorted((observed, expected))
    if more >= _ENOUGH_CASES and more > _FAR_APART * fewer:
        check = "that their column holds numbers of cases, of the same outcome and years"
        if counts.has_people:
            check = "`per`, and that the rates are of the same outcome as the cases"
        advice = f"A real difference is seldom so great. Check {check}."
        yield Doubt(
            topic="The expected counts may be on another scale",
            text=f"The study area has {counted(observed, 'case')} where {expected:,.1f} are "
            f"expected. {advice}",
            open_text=f"The expected counts are far from the observed ones. {advice}",
        )
