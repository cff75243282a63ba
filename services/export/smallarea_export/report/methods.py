"""A study's methods, worded to be pasted into a paper."""

from collections.abc import Iterator
from importlib.metadata import version

from smallarea_common.errors import counted
from smallarea_common.study.case_flow import Fate
from smallarea_common.study.definition import Investigation
from smallarea_export import wording
from smallarea_export.basis import adjustment, basis_of, expected_from
from smallarea_export.finished import Finished
from smallarea_export.study_types import words_of
from smallarea_export.view import sexes_of

_STANDARDS = {
    "european2013": "the 2013 European Standard Population",
    "who": "the WHO World Standard Population",
    "us2000": "the 2000 US Standard Population",
}


def methods_of(finished: Finished) -> str:
    software = f"The analysis used smallarea {version('smallarea')}."
    return " ".join([*_data(finished), *words_of(finished).methods(finished), software])


def _data(finished: Finished) -> Iterator[str]:
    study = finished.study
    if study.satscan:
        cases = counted(finished.records["observed"].sum(), "case")
        yield f"We analysed {cases}, in data of {counted(len(finished.records), 'location')}."
        return
    if not study.investigations:
        records = counted(len(finished.records), "geocoded record")
        yield f"We analysed observed and expected counts for {records}."
        return
    studied, compared = (
        f"{counted(len(chosen.areas()), 'area')} at the level “{finished.levels[chosen.level]}”"
        for chosen in (finished.studied, finished.compared)
    )
    yield f"We studied {studied} of {study.geography}."
    yield from (_outcome(finished, item) for item in study.investigations)
    bases = [basis_of(finished, item) for item in study.investigations]
    if expected_from(finished) == "comparison_area":
        is_pooled = any(len(basis.years) > 1 and not basis.periods for basis in bases)
        pooled = ", with years pooled," * is_pooled
        how = f"{pooled} from the overall rate"
        if any(one.age_groups > 1 or len(one.sexes) > 1 or one.covariates for one in bases):
            how = f" by indirect standardisation{pooled} from the stratum-specific rates"
        yield f"Expected counts were calculated{how} of a comparison area made up of {compared}."
    yield from dict.fromkeys(one.text for basis in bases for one in basis.statements)
    if study.pool_sexes and any(len(basis.sexes) > 1 for basis in bases):
        yield "For both sexes together, the rates were those of all persons, not of each sex."
    if len(loss := finished.table("covariate_loss")) and loss["areas_missing"].any():
        yield "People with no value of a covariate were left out, with their cases."
    if study.kind.takes_records:
        yield "Each area's counts were placed at its centroid."
        return
    yield (
        "Relative risk was the ratio of observed to expected cases, with exact Poisson 95% "
        "confidence limits below 100 cases and log-normal limits from 100."
    )
    if study.rates:
        standard = _STANDARDS.get(study.rates.standard or "", "a standard population of our own")
        if finished.table("population")["age_lower"].nunique() == 1:
            yield "With one age group, the directly standardised rates equal the crude rates."
        elif finished.disclosure or finished.table("rates")["direct_rate"].notna().any():
            yield (
                f"Rates were directly standardised for age to {standard}, with Dobson's limits, "
                "where there were at least 10 cases."
            )
        else:
            yield "No directly standardised rate is given, since none would rest on 10 cases."


def _outcome(finished: Finished, item: Investigation) -> str:
    codes = f"the code{'s' * (len(item.codes) > 1)} {wording.joined(item.codes, 30)}"
    basis, genders = basis_of(finished, item), sexes_of(finished, item)[-1]
    which = f"the records in “{item.cases}”" + f" with {codes}" * ("%" not in item.codes)
    adjusted = " but ".join(adjustment(finished, basis, genders))
    who = wording.who_and_when(basis, genders)
    counting = f"counted {which} ({who[0].lower()}{who[1:]})"
    counting += f", and was {adjusted}" * bool(adjusted)
    return f"The outcome “{item.name}” {counting}.{_losses(finished, item)}"


def _losses(finished: Finished, item: Investigation) -> str:
    flow = finished.rows("case_flow", investigation=item.name)
    if flow.empty:
        return ""
    lost = flow[(flow["outcome"] == "lost") & (flow["study_or_comparison"] == "S")]
    reasons = [
        f"{Fate.of(reason).title.lower()} ({wording.count(cases)})"
        for reason, cases in lost.groupby("reason", sort=False)["cases"].sum().items()
        if cases
    ]
    lead = " Cases that may have belonged to it were left out for these reasons"
    return f"{lead}: {'; '.join(reasons)}." if reasons else ""
