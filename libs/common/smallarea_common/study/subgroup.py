"""The values of strata and kept columns that an investigation's `where` takes.

The gateway asks before it accepts a study, and extraction when it counts.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from smallarea_common.dataset.files import Condition
from smallarea_common.errors import SmallAreaError, quote, unknown

_MOST_IN_WORDS = 6


def values_taken(
    where: Sequence[Condition],
    table: str,
    choices: Mapping[str, Sequence[str] | None],
    strata: Sequence[str],
) -> tuple[Condition, ...]:
    """`where` as the table of cases spells it, or why it cannot be met.

    `choices` are the table's columns, with their values if those are known. `strata` are its
    population's.
    """
    columns = {name.casefold(): name for name in choices}
    taken: dict[str, Condition] = {}
    for condition in where:
        column = columns.get(condition.column.casefold())
        if column is None:
            raise _no_column(condition.column, table, list(choices), strata)
        if column in taken:
            raise SmallAreaError(f"where names {quote(column)} twice. List its values together.")
        values = condition.values
        if (known := choices[column]) is not None:
            values = _spelt(values, column, known)
        taken[column] = Condition(column=column, values=values)
    return tuple(taken.values())


def in_words(where: Sequence[Condition], most: int = _MOST_IN_WORDS) -> str:
    """'race black, stage 3 or 4'."""

    def either(values: Sequence[str]) -> str:
        shown = [value or "blank" for value in values[:most]]
        return " or ".join(shown + [f"{len(values) - most:,} more"] * (len(values) > most))

    return ", ".join(f"{condition.column} {either(condition.values)}" for condition in where)


def _spelt(values: Sequence[str], column: str, known: Sequence[str]) -> tuple[str, ...]:
    """A blank value may always be asked for."""
    labels = {_key(label): label for label in (*known, "")}
    exact = set(known)
    for value in values:
        if _key(value) not in labels:
            raise unknown(f"{quote(column)} with the value", value, sorted(filter(None, known)))
    return tuple(dict.fromkeys(one if one in exact else labels[_key(one)] for one in values))


def _key(value: str) -> str | float:
    text = unicodedata.normalize("NFKC", value).casefold().rstrip(".")
    is_number = re.fullmatch(r"-?[0-9]{1,15}([.,][0-9]{1,2})?", text)
    return float(text.replace(",", ".")) if is_number else text


def _no_column(name: str, table: str, known: list[str], strata: Sequence[str]) -> SmallAreaError:
    if name.casefold() in map(str.casefold, strata):
        return SmallAreaError(
            f"table {quote(table)} has no column {quote(name)}, though its population has, so its "
            "cases cannot be chosen by it."
        )
    own = {"sex": "sex", "age": "ages", "year": "years", "code": "codes"}.get(name.casefold())
    advice = (
        f"Use the investigation's {own}." if own else "To add one, list it in the table's keep."
    )
    return SmallAreaError(f"{unknown('stratum or kept column', name, known)} {advice}")
