"""A study of which only one field is wanted: a national map's other columns are slow to read."""

from dataclasses import replace
from functools import cache, partial

from smallarea_export.finished import Finished
from smallarea_export.view import SMOOTHEST_FIRST, measures_in

_ALWAYS = ("investigation", "genders", "band_id", "population", "masked")


def measures_of(finished: Finished, table: str) -> list[str]:
    """All the columns of a stored table that can be mapped."""
    if table not in finished.tables:
        return []
    return measures_in(finished.tables[table].header(), finished.study.type)


def with_one_field(finished: Finished, field: str | None) -> Finished:
    """A disease map's results and rates hold only `field` or, for None, the usual fields."""
    wanted = {field.casefold()} if field else set(SMOOTHEST_FIRST)
    holders = {name for name in ("results", "rates") if wanted & set(measures_of(finished, name))}
    # With no holder, the message about an unknown field lists all those that there are.
    if finished.study.type != "disease_mapping" or not holders:
        return finished
    tables = {name: table for name, table in finished.tables.items() if name != "rates"}
    for name in {"results", *holders}:
        table = finished.tables[name]
        columns = [column for column in table.header() if column in {*_ALWAYS, *wanted}]
        tables[name] = replace(table, whole=cache(partial(table.only, columns)))
    return replace(finished, tables=tables)
