"""Drafts a table of rates from elsewhere, such as a nation's, which has ages but no areas."""

import re
from collections.abc import Mapping

from smallarea_common.dataset.definition import RateSpec
from smallarea_common.errors import SmallAreaError, quote
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.measures import choose_strata
from smallarea_extraction.drafting.questions import Keys, Question
from smallarea_extraction.drafting.sample import Sample
from smallarea_extraction.loading.columns import Columns, words_of
from smallarea_extraction.loading.rate_columns import rate_columns

_PER = re.compile(r"per[\s_]*(1(?:[,._ ]?0)+)(k?)(?!\d)", re.IGNORECASE)
_ROLES = {"year": "year", "sex": "sex", "age": "age", "code": "code", "rate": "rate"}
_ROLES |= {"count": "cases", "population": "population"}


def outside_rates(sample: Sample, answers: Mapping[str, str]) -> Entry | None:
    """Raises only if the user says that it holds rates."""
    said, names = sample.said.holds == "rates", sample.table.names
    given = {role: names[at] for role, shown in _ROLES.items() for at in sample.said_to_be(shown)}
    spec = RateSpec.model_validate({"name": "x", "file": "x", "per": 1, "columns": given})
    try:
        found = rate_columns(sample.table, spec)
    except SmallAreaError:
        if said:
            raise
        return None
    absent = [r for r, at in found.roles.items() if r not in given and not sample.is_free(at)]
    roles = {role: place for role, place in found.roles.items() if role not in absent}
    entry = Entry("rates", sample, answers)
    entry.keys["columns"] = {r: names[at] for r, at in roles.items()} | dict.fromkeys(absent, False)
    labels = {role: at for role, at in roles.items() if role in ("year", "sex", "age", "code")}
    entry.columns = Columns(labels, wide=found.wide, unused=found.unused)
    called = "rate" in words_of(f"{sample.file} {names[roles['rate']] if 'rate' in roles else ''}")
    # With rows to spare and nothing called a rate, it is more likely counts in unknown areas.
    if not said and not (entry.has_ages and (called or "population" in roles)):
        return None
    if (
        not said
        and "rates" not in words_of(sample.file)
        and not sample.tell_rows_apart([*labels.values()])
    ):
        return None
    choose_strata(entry, None)
    if "rate" in roles or found.wide:
        _settle_per(entry, names[roles["rate"]] if "rate" in roles else "")
    return entry


def _settle_per(entry: Entry, title: str) -> None:
    def per(text: str) -> Keys:
        if (people := int(re.sub(r"[,._ ]", "", text))) < 1:
            raise ValueError
        return {"per": people}

    if stated := _PER.search(title):
        entry.change(per(stated[1] + "000" * bool(stated[2])))
        return
    choices = {f"{people:,}": {"per": people} for people in (100_000, 10_000, 1000, 1)}
    entry.query(
        Question(
            "per",
            f"Per how many people a year are the rates{f' in {quote(title)}' if title else ''}?",
            "The draft guesses per = 100000. Correct it if need be.",
            choices,
            choices["100,000"],
            "1000000",
            per,
        )
    )
