"""Looks for a `where` that narrows the cases and not their people, or the reverse."""

from smallarea_common.dataset.definition import CaseSpec, PopulationSpec
from smallarea_common.dataset.files import Condition
from smallarea_common.errors import quote
from smallarea_common.reading.header import key
from smallarea_extraction.loading.cells import category, is_total
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.loading.rates import Denominator

_TOPIC = "The cases and their population are of different people"


def check_chosen(spec: CaseSpec, people: Denominator, work: Work) -> None:
    _check_areas(spec, people.spec, work)
    ours, theirs = ({key(one.column) for one in table.where} for table in (spec, people.spec))
    splitting = {*people.opened.columns.named.values(), *people.opened.added}
    for one in spec.where:
        if key(one.column) not in theirs and _narrows(one, people.opened, splitting):
            work.notes.doubt(
                _TOPIC,
                f"where keeps only some cases by {quote(one.column)}, but their population keeps "
                "everyone, so rates are too low. Give the population the same where.",
                open_to_all=True,
            )
    splitting = {*work.opened.columns.named.values(), *work.opened.columns.unused}
    for one in people.spec.where:
        # A population that is repeated for each cause is the same for them all.
        repeats = people.opened.table.find(one.column) in people.opened.repeats
        if key(one.column) not in ours and not repeats and _narrows(one, work.opened, splitting):
            work.notes.doubt(
                _TOPIC,
                f"where keeps only some of its population by {quote(one.column)}, but its cases "
                "are of everyone, so rates are too high. Give the cases the same where.",
                open_to_all=True,
            )


def _check_areas(spec: CaseSpec, people: PopulationSpec, work: Work) -> None:
    opened = work.opened
    chosen = {opened.table.find(condition.column) for condition in spec.where}
    if not people.where and chosen & {opened.columns.roles["area"], *opened.coarser}:
        work.notes.doubt(
            "Some areas have people but no cases",
            "where keeps the cases of only some areas, but their population keeps every area, so "
            "the others will seem to have no cases. Give the population the same where.",
            open_to_all=True,
        )


def _narrows(condition: Condition, other: Opened, splitting: set[int]) -> bool:
    """Whether it would keep some rows of the other table, and turn others away."""
    if any(map(is_total, condition.values)):
        return False
    wanted = {category(value).casefold() for value in condition.values}
    for place in splitting:
        if key(other.table.names[place]) == key(condition.column):
            texts = [text for text in other.sample.distinct(place)[0] if not is_total(text)]
            found = {category(text).casefold() for text in texts} - {""}
            return bool(found & wanted and found - wanted)
    return False
