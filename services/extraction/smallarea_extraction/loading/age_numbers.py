"""Tells ages in years from the numbers of age groups, such as SEER's 00 to 18."""

from collections.abc import Collection

from smallarea_common.dataset.definition import CountSpec, PopulationSpec
from smallarea_common.errors import quote
from smallarea_common.reading.values import AgeRange
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.opening import Opened
from smallarea_extraction.tables import CountTable

UNKNOWN_GROUP = 99
_MOST_GROUPS = 24
_USUAL_LAST = (17, 18, 19)
_GROUP_WORDS = ("group", "grp", "band", "class", "cat", "recode")


def group_numbers(labels: Collection[AgeRange]) -> list[int]:
    """The ages in order, if all of them are small enough to number groups. Otherwise none."""
    ages = sorted({age.low for age in labels} - {UNKNOWN_GROUP})
    plain = all(age.low == age.high for age in labels)
    spaced = all(age % 5 == 0 or age == 1 for age in ages) and max(ages, default=0) > 1
    return ages if plain and len(ages) > 1 and ages[-1] <= _MOST_GROUPS and not spaced else []


def question(column: str, ages: list[int]) -> str:
    return (
        f"{column} seems to number the age groups, since it runs only from {ages[0]} to "
        f'{ages[-1]}. If so, set ages_are = "groups_from_0" or "groups_from_1", and give each '
        'group\'s lower limit in age_groups. If they are years of age, set ages_are = "years".'
    )


def like_groups_of(ages: list[int], groups: int) -> bool:
    """Whether the ages of cases end where the numbers of a population's groups would."""
    return abs(ages[-1] - groups) <= 2 or ages[-1] in _USUAL_LAST


def check_age_numbers(
    spec: CountSpec,
    people: PopulationSpec,
    population: CountTable | None,
    opened: Opened,
    labels: Collection[AgeRange],
    notes: Notes,
) -> None:
    """`people` is the table's population, or the table itself."""
    ages = group_numbers(labels)
    if not ages or spec.ages_are or "age_sex_group" in opened.columns.roles:
        return
    if spec.age_groups and spec.age_groups[-1] <= ages[-1] + 1:
        return
    place = opened.columns.roles.get("age")
    name = "" if place is None else opened.table.names[place]
    called_groups = any(word in name.casefold() for word in _GROUP_WORDS)
    # Naming the column may have been meant to say that it holds years.
    stops = "age" not in spec.columns and place is not None
    if not isinstance(spec, PopulationSpec) and not (called_groups and stops):
        if population is None or population.oldest <= _MOST_GROUPS:
            return
        groups = len(population.age_groups)
        stops = people.ages_are not in (None, "years")
        if groups == 1 or not (stops or called_groups or like_groups_of(ages, groups)):
            return
    what = question(f"column {quote(name)}" if name else "its header", ages)
    if stops:
        raise notes.refusal(what)
    notes.doubt("The ages may be numbers of groups", what)
