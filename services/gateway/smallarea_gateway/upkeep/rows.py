"""Tables as lines of JSON, which mean the same to SQLite and to PostgreSQL."""

import json
import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import IO, Any

from sqlalchemy import JSON, Column, Connection, MetaData, Table, func, select, text

from smallarea_common.errors import quote

_LONGEST_ROW_BYTES = 256 << 20
_BATCH = 500


class BadRowError(ValueError):
    """Says which row, and never what it holds."""


def stored_tables(connection: Connection) -> list[Table]:
    """As the database has them, whatever its revision. Each follows those that it refers to."""
    found = MetaData()
    found.reflect(connection)
    return [table for table in found.sorted_tables if table.name != "alembic_version"]


def write_rows(connection: Connection, table: Table, out: IO[bytes]) -> int:
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=_BATCH)
    count = 0
    for row in connection.execute(query).mappings():
        out.write(json.dumps(dict(row), separators=(",", ":")).encode() + b"\n")
        count += 1
    return count


def read_rows(connection: Connection, table: Table, source: IO[bytes]) -> None:
    lines = iter(partial(source.readline, _LONGEST_ROW_BYTES), b"")
    rows: Iterator[Any] = (_row(table, number, line) for number, line in enumerate(lines, 1))
    while batch := list(islice(rows, _BATCH)):
        connection.execute(table.insert(), batch)


def last_id(connection: Connection, table: Table) -> int:
    if not _numbered(table):
        return 0
    if connection.dialect.name == "postgresql":
        query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id')::regclass)"
    else:
        query = "SELECT seq FROM sqlite_sequence WHERE name = :name"
    return connection.scalar(text(query), {"name": table.name}) or 0


def continue_ids(connection: Connection, table: Table, last: int) -> None:
    if not _numbered(table):
        return
    last = max(last, connection.scalar(select(func.max(table.c.id))) or 0)
    if not last:
        return
    values = {"name": table.name, "last": last}
    if connection.dialect.name == "postgresql":
        connection.execute(
            text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values
        )
    else:
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)


def _numbered(table: Table) -> bool:
    return "id" in table.c and table.c.id.type.python_type is int


def _row(table: Table, number: int, line: bytes) -> Any:
    where = f"row {number} of the table {quote(table.name)}"
    try:
        row = json.loads(line)
    except (ValueError, RecursionError):
        raise BadRowError(f"{where} is not JSON") from None
    if not isinstance(row, dict) or row.keys() != set(table.c.keys()):
        raise BadRowError(f"{where} has the wrong columns")
    for column in table.c:
        if not _fits(column, row[column.name]):
            raise BadRowError(f"{where} has the wrong kind of value in {quote(column.name)}")
    return row


def _fits(column: Column[Any], value: object) -> bool:
    """SQLite would store anything in any column."""
    if value is None:
        return bool(column.nullable)
    if isinstance(column.type, JSON):
        return isinstance(value, dict | list)
    if type(value) is int:
        return column.type.python_type in (int, float) and abs(value) < 2**63
    if type(value) is float and not math.isfinite(value):
        return False
    return type(value) is column.type.python_type
