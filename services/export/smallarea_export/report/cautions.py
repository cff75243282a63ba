"""The cautions that apply to a study, each with the study's own figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from smallarea_common.errors import counted
from smallarea_export import wording
from smallarea_export.basis import adjusted_for, basis_of
from smallarea_export.finished import Finished
from smallarea_export.report.band_tests import tests_run
from smallarea_export.significance import significant_clusters
from smallarea_export.view import sexes_of

_FEW = 5


@dataclass(frozen=True)
class Caution:
    topic: str
    text: str


def cautions_for(finished: Finished) -> Iterator[Caution]:
    study = finished.study
    if rule := finished.disclosure:
        rounding = f" Other counts are rounded to multiples of {rule.round_to}."
        yield Caution(
            "Masking",
            f"To protect patients, counts below {rule.threshold} are masked, with any figure from "
            f"which they could be worked out.{rounding * (rule.round_to > 1)} Masked is not zero.",
        )
    else:
        yield from _small_counts(finished)
    if comparisons := " ".join(_comparisons(finished)):
        yield Caution("Many comparisons", comparisons)
    yield Caution(
        "Choices made after the fact",
        "If the area, years, ages, disease or settings were chosen because the cases had already "
        "been noticed, an excess is to be expected, and the limits and p-values overstate the "
        "evidence. Confirm it in other years or other places.",
    )
    yield Caution(
        "Other explanations",
        f"The expected counts {_allowance(finished)}. Other risk factors, migration, and errors "
        "in registration or population can all make an excess, and cases are taken to be "
        "independent. What holds for a place need not hold for a person who lives there.",
    )
    loss = finished.table("covariate_loss")
    if len(loss) and (lost := loss["population_lost"] / loss["population"]).max() > 0:
        yield Caution(
            "Missing covariates",
            f"Up to {max(lost.max(), 0.001):.1%} of the person-years are left out, with their "
            "cases, because a covariate has no value for them.",
        )
    if not rule and (study.diseasepop or _reveals_few(finished)):
        yield Caution(
            "Before you publish",
            "Small counts and exact places can identify patients. Nothing here is masked, so "
            "apply your own disclosure rules.",
        )


def _allowance(finished: Finished) -> str:
    if not finished.study.investigations:
        return "are those of the file"
    each = [
        adjusted_for(finished, basis_of(finished, item), sexes_of(finished, item)[-1])
        for item in finished.study.investigations
    ]
    if not (allowed := dict.fromkeys(name for names in each for name in names)):
        return "allow only for the number of people"
    extent = "only" if all(len(names) == len(allowed) for names in each) else "at most"
    return f"allow {extent} for {wording.joined(list(allowed))}"


def _comparisons(finished: Finished) -> Iterator[str]:
    """Only of the comparisons that this study made."""
    study, rows = finished.study, finished.results
    if study.kind.takes_records:
        yield _SEARCHES[study.type]
        return
    outcomes, tests = len(study.investigations), tests_run(finished)
    places = rows["band_id"][rows["population"] > 0].nunique()
    if study.type == "disease_mapping" and places > 1:
        yield (
            f"Among {places:,} areas some may look high or low by chance. The limits are for one "
            "area at a time, and do not show that there is a cluster."
        )
    if tests:
        of_all = f" of its {outcomes} outcomes" * (outcomes > 1)
        yield f"The summary allows for all {tests} tests across the bands{of_all}."
    elif outcomes > 1:
        yield f"The study looks at {outcomes} outcomes, and nothing here allows for that."
        if places == 1:
            yield (
                "Were none of them truly different, the limits of at least one could still "
                f"exclude 1 in up to {1 - 0.95**outcomes:.0%} of such studies."
            )
    parts = {
        "bands": study.type == "risk_analysis" and places > 1,
        "sites": "sites" in finished.tables,
        "sexes": rows["genders"].nunique() > 1,
    }
    if study.type == "risk_analysis" and (single := [name for name in parts if parts[name]]):
        yield (
            f"The results for single {wording.joined(single)} do not allow for there being "
            "several, and some may stand out by chance."
        )


_SEARCHES = {
    "spatial_filter": "Only the columns Pvalue_fwer and WPvalue_fwer allow for searching the whole "
    "map, and this report uses no others. DMAP's own p-values and flags often mark a place where "
    "there is nothing. Trying several filter sizes is a further search.",
    "cluster_scan": "The p-values allow for every circle that was tried, but not for other scans "
    "of the same data. A cluster's relative risk is overstated, because its circle was picked "
    "for being extreme.",
}


def _small_counts(finished: Finished) -> Iterator[Caution]:
    rows = finished.results
    if finished.study.type == "cluster_scan":
        rows = significant_clusters(rows)
    elif "genders" in rows:
        rows = rows[rows["genders"] == rows.groupby("investigation")["genders"].transform("max")]
    expected: pd.Series = rows["Num_exp" if "Num_exp" in rows else "expected"]
    few, defined = ((expected > 0) & (expected < _FEW)).sum(), (expected > 0).sum()
    if not few:
        return
    unit = {"disease_mapping": "area", "risk_analysis": "band", "spatial_filter": "filter"}
    noun = unit.get(finished.study.type, "cluster")
    if len(finished.study.investigations) > 1:
        noun += " result"
    text = (
        f"Fewer than {_FEW} cases are expected in {few:,} of {counted(defined, noun)}. There, one "
        "case more or less changes the ratio greatly."
    )
    if finished.study.type == "disease_mapping":
        text += " Smoothing steadies the ratios, but can hide a real excess in a small area."
    yield Caution("Small counts", text)


def _reveals_few(finished: Finished) -> bool:
    tables = [finished.results, finished.table("sites"), finished.records]
    counts = [table[name] for table in tables for name in ("observed", "Num_obs") if name in table]
    return any(((cases > 0) & (cases < _FEW)).any() for cases in counts)
