"""The cautions that apply to a study, each with the study's own figures."""

from collections.abc import Iterator
from dataclasses import dataclass

from smallarea_common.errors import counted
from smallarea_export import wording
from smallarea_export.basis import adjusted_for, basis_of, expected_from
from smallarea_export.finished import Finished
from smallarea_export.report.effects import ECOLOGICAL_CAUTION
from smallarea_export.study_types import words_of
from smallarea_export.view import has_people, sexes_of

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
    if comparisons := " ".join(words_of(finished).comparisons(finished)):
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
    if study.regression:
        yield Caution("Areas, not people", ECOLOGICAL_CAUTION)
    loss = finished.table("covariate_loss")
    if len(loss) and (lost := loss["population_lost"] / loss["population"]).max() > 0:
        yield Caution(
            "Missing covariates",
            f"Up to {max(lost.max(), 0.001):.1%} of the person-years are left out, with their "
            "cases, because a covariate has no value for them.",
        )
    if not rule and (study.data_files or _reveals_few(finished)):
        yield Caution(
            "Before you publish",
            "Small counts and exact places can identify patients. Nothing here is masked, so "
            "apply your own disclosure rules.",
        )


def _allowance(finished: Finished) -> str:
    if own := words_of(finished).allowance(finished):
        return own
    if not finished.study.investigations:
        return "are those of the file"
    if expected_from(finished) == "given":
        return "came with the data, and allow only for what their makers allowed for"
    each = [
        adjusted_for(finished, basis_of(finished, item), sexes_of(finished, item)[-1])
        for item in finished.study.investigations
    ]
    if not (allowed := dict.fromkeys(name for names in each for name in names)):
        return "allow only for the number of people"
    extent = "only" if all(len(names) == len(allowed) for names in each) else "at most"
    return f"allow {extent} for {wording.joined(list(allowed))}"


def peopled_places(finished: Finished) -> int:
    """How many areas or bands have people."""
    rows = finished.results
    return int(rows["band_id"][has_people(rows)].nunique())


def untested_outcomes(finished: Finished) -> Iterator[str]:
    """For a study in which no test allows for them."""
    if (outcomes := len(finished.study.investigations)) == 1:
        return
    yield f"The study looks at {outcomes} outcomes, and nothing here allows for that."
    if peopled_places(finished) == 1:
        yield (
            "Were none of them truly different, the limits of at least one could still "
            f"exclude 1 in up to {1 - 0.95**outcomes:.0%} of such studies."
        )


def _small_counts(finished: Finished) -> Iterator[Caution]:
    words = words_of(finished)
    rows = words.judged_rows(finished.results)
    if sex := finished.schema("results").axis("sex"):
        rows = rows[rows[sex.column] == rows.groupby("investigation")[sex.column].transform("max")]
    expected = rows[words.counts[1]]
    few, defined = ((expected > 0) & (expected < _FEW)).sum(), (expected > 0).sum()
    if few:
        noun = words.unit + "-period" * bool(finished.study.periods)
        noun += " result" * (len(finished.study.investigations) > 1)
        yield Caution(
            "Small counts",
            f"Fewer than {_FEW} cases are expected in {few:,} of {counted(defined, noun)}. There, "
            f"one case more or less changes the ratio greatly. {words.on_small_counts}".strip(),
        )


def _reveals_few(finished: Finished) -> bool:
    tables = [finished.results, finished.table("sites"), finished.records]
    names = {"observed", words_of(finished).counts[0]}
    counts = [table[name] for table in tables for name in names if name in table]
    return any(((cases > 0) & (cases < _FEW)).any() for cases in counts)
