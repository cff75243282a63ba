"""A study of which only one field is wanted: a national map's other columns are slow to read."""

from dataclasses import replace
from functools import cache, partial

from smallarea_export.finished import Finished
from smallarea_export.study_types import words_of
from smallarea_export.view import MAPPED_TABLES, fields_of


def with_one_field(finished: Finished, field: str | None) -> Finished:
    """Its mapped tables hold only `field` or, for None, the usual fields, and name no place."""
    wanted = {field} if field else set(words_of(finished).usual_fields)
    holders = {name for name in MAPPED_TABLES if wanted & set(fields_of(finished, name))}
    # With no holder, the message about an unknown field lists all those that there are.
    if not holders:
        return finished
    tables = {name: table for name, table in finished.tables.items() if name != "rates"}
    for name in {"results", *holders}:
        table = finished.tables[name]
        axes = {axis.column for axis in table.schema().axes if axis.role != "place"}
        columns = [column for column in table.header() if column in axes | wanted]
        tables[name] = replace(table, whole=cache(partial(table.only, columns)))
    return replace(finished, tables=tables)
