"""Which column of a table of outside rates holds what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from smallarea_common.dataset.definition import RateSpec
from smallarea_common.errors import SmallAreaError, listing, quote, unknown
from smallarea_common.reading import Table
from smallarea_common.reading.header import key
from smallarea_common.reading.wide import WideColumn, wide_columns
from smallarea_extraction.loading.columns import column_named, missing_column, recognise, words_of

AMOUNTS = ("rate", "count", "population")
_LABELS = ("year", "sex", "age", "code")
_USUAL = {
    "rate": ("rate", "crude_rate", "age_specific_rate", "incidence_rate", "death_rate", "value"),
    "count": ("count", "cases", "deaths", "events", "registrations"),
    "population": ("population", "pop", "person_years", "people"),
}
_RATE = re.compile(r"\brates?\b|\bper \d")
_NOT_OF_ONE_STRATUM = re.compile(r"adjust|standard|\b(asr|dsr|lower|upper|ci|lci|uci|se|error)\b")


@dataclass(frozen=True)
class RateColumns:
    """Positions in the table."""

    roles: Mapping[str, int]
    strata: Mapping[str, int]
    wide: tuple[WideColumn, ...]
    """Columns of rates, each headed by a sex, an age group or a year."""
    unused: tuple[int, ...]
    warnings: tuple[str, ...]


def rate_columns(table: Table, spec: RateSpec) -> RateColumns:
    """The rates are in one column or several, or else are counts over a population."""
    known = [*_LABELS, *AMOUNTS, *spec.strata]
    for role in spec.column_lists:
        if key(role) not in map(key, known):
            raise SmallAreaError(f"{table.name}, columns: {unknown('key', role, known)}")
    given = {key(role): name for role, name in spec.columns.items()}
    absent = set(map(key, spec.absent))
    amounts = {role: column_named(table, given.pop(role)) for role in AMOUNTS if role in given}
    if "count" in amounts and "rate" not in amounts:
        absent.add("rate")
    # As in 'Male rate' and 'Female rate', beside which the counts are by sex too.
    wide = [] if amounts else wide_columns(_headings(table))
    for role in () if wide else AMOUNTS:
        if role not in {*amounts, *absent} and (place := _amount(table, role)) is not None:
            amounts[role] = place

    # The general reader knows the usual names of the labels. It is told what else is taken.
    taken = {f"the {role}": table.names[place] for role, place in amounts.items()}
    taken |= {f"the rate {one.position}": table.names[one.position] for one in wide}
    found = recognise(
        table,
        "cases",
        given=given | taken,
        named=[*spec.strata, *taken],
        absent=["area", "age_sex_group", *(absent - {*AMOUNTS}), *["count"] * bool(taken)],
    )
    roles = {role: place for role, place in found.roles.items() if role in _LABELS} | amounts
    if found.codes:
        roles["code"] = found.codes[0]
    columns = tuple(wide) or found.wide
    if not (columns or "rate" in roles or {"count", "population"} <= roles.keys()):
        raise missing_column(table, "rate", "the rates")
    strata = {name: found.named[name] for name in spec.strata}
    return RateColumns(roles, strata, columns, found.unused, found.warnings)


def _amount(table: Table, role: str) -> int | None:
    place = table.find(*_USUAL[role])
    if place is not None or role != "rate":
        return place
    places = list(_headings(table))
    if len(places) > 1:
        names = [table.names[place] for place in places]
        raise SmallAreaError(
            f"{table.name}: columns {listing(names)} could each hold the rates. Choose one with "
            f"columns = {{ rate = {quote(names[0])} }}."
        )
    return places[0] if places else None


def _headings(table: Table) -> dict[int, str]:
    """Those that speak of a rate, with what else they say."""
    words = dict(enumerate(map(words_of, table.names)))
    return {
        place: re.sub(r"(?i)[\W_]*(rates?|per[\W_]*[\d,. ]+)", " ", table.names[place]).strip()
        for place, text in words.items()
        if _RATE.search(text) and not _NOT_OF_ONE_STRATUM.search(text)
    }
