"""What an investigation really did, as the report, the maps and the web client all tell it."""

import numpy as np
import pandas as pd

from smallarea_common.sexes import BOTH, SEX_NAMES
from smallarea_common.study.basis import Basis, Doubt, ExpectedFrom
from smallarea_common.study.definition import Investigation
from smallarea_common.study.options import OLDEST
from smallarea_export import wording
from smallarea_export.finished import Finished

NO_CONCLUSION = "No conclusion can be drawn"
STANDARDS: dict[ExpectedFrom, str] = {
    "comparison_area": "that of the comparison area",
    "rates": "that of the outside rates",
    "given": "what was expected",
}
_NARROW = 5
"""Years of age. Within a group no wider than this there is nothing to adjust for."""


def basis_of(finished: Finished, investigation: Investigation) -> Basis:
    stored = (one for one in finished.bases if one.investigation == investigation.name)
    return next(stored, None) or _inferred(finished, investigation)


def expected_from(finished: Finished) -> ExpectedFrom:
    """It is the same for all of a study's investigations."""
    return finished.bases[0].expected_from if finished.bases else "comparison_area"


def standard_of(finished: Finished) -> str:
    """What has a relative risk of 1, to follow "times" or "above"."""
    source, periods = expected_from(finished), finished.study.periods
    if not periods or source == "given":
        return STANDARDS[source]
    if periods.reference_years:
        first, last = periods.reference_years
        return f"{STANDARDS[source]} in {wording.years(range(first, last + 1))}"
    if any(basis.rates_follow_time for basis in finished.bases):
        return f"{STANDARDS[source]} at the time"
    return STANDARDS[source] + " over all the years" * (source == "comparison_area")


def adjusted_for(finished: Finished, basis: Basis, genders: int) -> list[str]:
    """Nothing is known of expected counts that came with the data."""
    if basis.expected_from == "given":
        return []
    by_sex = genders == BOTH and len(basis.sexes) > 1 and not finished.study.pool_sexes
    if basis.expected_from == "rates":
        by_sex = genders == BOTH and not basis.sexes_share_rates
    return [*["age"] * (basis.age_groups > 1), *["sex"] * by_sex, *basis.covariates]


def not_adjusted_for(finished: Finished, basis: Basis, genders: int) -> list[str]:
    """Age and sex, where the people differ in them and the expected counts do not allow for it."""
    if basis.expected_from == "given":
        return []
    differ = {"age": basis.ages[1] - basis.ages[0] >= _NARROW, "sex": genders == BOTH}
    adjusted = adjusted_for(finished, basis, genders)
    return [name for name, mixed in differ.items() if mixed and name not in adjusted]


def adjustment(finished: Finished, basis: Basis, genders: int) -> list[str]:
    """['adjusted for sex', 'not adjusted for age']."""
    done = wording.joined(adjusted_for(finished, basis, genders))
    undone = " or ".join(not_adjusted_for(finished, basis, genders))
    return [f"adjusted for {done}"] * bool(done) + [f"not adjusted for {undone}"] * bool(undone)


def doubts_of(finished: Finished, investigation: Investigation | None) -> list[Doubt]:
    """Those that bar a verdict come first."""
    if investigation is None:
        return []
    basis = basis_of(finished, investigation)
    doubts = list(basis.doubts)
    if "age" in not_adjusted_for(finished, basis, BOTH):
        why = f"The study has only one age group ({wording.ages(basis.ages)})"
        if basis.ages == (0, OLDEST):
            why = "The data has no ages"
        if basis.expected_from == "rates":
            why = "One outside rate serves for all ages"
        text = (
            f"{why}, so the risks are not "
            "adjusted for age. Most diseases are commoner at some ages, so a place can show an "
            "excess, or hide one, merely because its people are older or younger."
        )
        doubts.append(Doubt(topic="Not adjusted for age", text=text))
    if basis.sexes == (BOTH,) and "sex" in not_adjusted_for(finished, basis, BOTH):
        text = (
            "The data does not count the sexes apart, so a place's mix of them is not allowed for."
        )
        doubts.append(Doubt(topic="Not adjusted for sex", text=text))
    if finished.study.periods and finished.study.periods.standardise_each:
        doubts.append(_EACH_YEARS_RATES if basis.expected_from == "rates" else _EACH_TO_ITSELF)
    models = finished.rows("models", investigation=investigation.name)
    if "converged" in models and models["converged"].eq(False).any():
        doubts.append(_unconverged(models))
    return sorted(doubts, key=lambda doubt: not doubt.bars_verdict)


def _unconverged(models: pd.DataFrame) -> Doubt:
    sexes = [SEX_NAMES[code] for code in models["genders"][models["converged"].eq(False)]]
    whose = f" for {wording.joined(sexes)}" * (len(sexes) < len(models))
    return Doubt(
        topic="The model has not fully converged",
        text=f"Its limits and probabilities{whose} are rough, and so is all that rests on them. "
        "Try a simpler model, or larger areas.",
    )


def bars_verdict(doubts: list[Doubt]) -> bool:
    return any(doubt.bars_verdict for doubt in doubts)


def in_brief(doubts: list[Doubt]) -> str:
    """For a map, which may be passed on without its report."""
    topics = [doubt.topic[0].lower() + doubt.topic[1:] for doubt in doubts]
    lead = NO_CONCLUSION if bars_verdict(doubts) else "Read with care"
    return f"{lead}: {'; '.join(dict.fromkeys(topics))}. The report says more." if doubts else ""


def _inferred(finished: Finished, investigation: Investigation) -> Basis:
    """A study that an earlier release counted has no basis, but its people show most of one."""
    people = finished.table("population")
    people = people[people["investigation"] == investigation.name]
    study, comparison = (people[people["study_or_comparison"] == side] for side in "SC")
    itself = np.allclose(study["population"], comparison["population"])
    doubts = [_UNACCOUNTED]
    if itself and _is_one_place(finished):
        doubts.append(_ITSELF)
    return Basis(
        investigation=investigation.name,
        years=_distinct(study["year"]),
        sexes=_distinct(study["sex"]),
        ages=(study["age_lower"].min(), study["age_upper"].max()),
        age_groups=study["age_lower"].nunique(),
        covariates=investigation.covariates,
        overlap=float(itself),
        doubts=tuple(doubts),
    )


def _is_one_place(finished: Finished) -> bool:
    places = "band_id" if finished.study.kind.conclusion == "bands" else "area_id"
    return bool(finished.study_areas[places].nunique() == 1)


def _distinct(values: pd.Series) -> tuple[int, ...]:
    return tuple(sorted(values.dropna().unique().tolist()))


_UNACCOUNTED = Doubt(
    topic="Lost cases are not accounted for",
    text="An earlier release ran this study, and kept no record of cases that it could not count. "
    "Load the dataset and run the study again to see whether there were any.",
)
_EACH_TO_ITSELF = Doubt(
    topic="Each period is standardised to itself",
    text="Every period has the comparison area's rates of that period, so a rise or fall that the "
    "comparison area shares does not show. To see it, leave standardise_each out.",
)
_EACH_YEARS_RATES = Doubt(
    topic="Each year has its own outside rates",
    text="A rise or fall that the outside rates share does not show. To see it, leave "
    "standardise_each out.",
)
_ITSELF = Doubt(
    topic="The study area is compared with itself",
    text="The study area is all of its comparison area, so its relative risk is 1 whatever the "
    "number of cases.",
    bars_verdict=True,
)
