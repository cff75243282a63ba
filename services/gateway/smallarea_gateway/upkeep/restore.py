"""Fills an empty install from a backup: all of it, or none."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection, Table, func, select, text, update
from sqlalchemy.exc import DataError, IntegrityError

from smallarea_common.errors import Kind, SmallAreaError, counted, listing, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.store import Store
from smallarea_gateway.db import schema
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import JOBS
from smallarea_gateway.upkeep import rows
from smallarea_gateway.upkeep.archive import (
    Backup,
    Manifest,
    object_name,
    open_backup,
    pieces_of,
    table_name,
)
from smallarea_gateway.upkeep.references import stored_objects

_ADVICE = "Restore into a new SMALLAREA_HOME, or a new database and bucket."


def restore(database: Database, store: Store, file: Path, progress: Progress) -> Manifest:
    filled = False
    try:
        # One transaction, so that a gateway sees nothing until the artifacts are in place.
        with open_backup(file) as backup, database.rebuilding() as connection:
            _check_empty(connection, store)
            backup.verify(part_of(progress, 0, 0.3))
            progress(0.3, "Filling the database")
            _make_tables(connection, backup.manifest.revision)
            _fill_tables(connection, backup)
            schema.upgrade(connection)
            _free_jobs(connection)
            _fill_store(store, backup, part_of(progress, 0.4, 1))
            filled = True
    except SmallAreaError as error:
        # A commit that failed in any other way may have gone through.
        if filled and error.kind is Kind.FULL:
            _empty_store(store, backup.manifest.objects)
        raise
    return backup.manifest


def _check_empty(connection: Connection, store: Store) -> None:
    used = schema.revision_of(connection) is not None
    for table in rows.stored_tables(connection):
        if connection.dialect.name == "postgresql":
            name = connection.dialect.identifier_preparer.format_table(table)
            connection.execute(text(f"LOCK TABLE {name} IN EXCLUSIVE MODE"))
        count = connection.scalar(select(func.count()).select_from(table)) or 0
        # A new install has one account, the owner's.
        if not used or count > (table.name == "users"):
            raise SmallAreaError(
                f"The database is not empty: its table {quote(table.name)} has "
                f"{counted(count, 'row')}. {_ADVICE}",
                Kind.CONFLICT,
            )
    if found := next(stored_objects(store), None):
        message = f"The store is not empty: it holds {found.key}. {_ADVICE}"
        raise SmallAreaError(message, Kind.CONFLICT)


def _make_tables(connection: Connection, revision: str) -> None:
    """Without rows, and as they were at `revision`."""
    if schema.revision_of(connection) not in (None, revision):
        _drop(connection, rows.stored_tables(connection))
    schema.upgrade(connection, revision)
    connection.execute(text("DELETE FROM users"))


def _drop(connection: Connection, tables: list[Table]) -> None:
    for table in reversed(tables):
        table.drop(connection)
    connection.execute(text("DROP TABLE alembic_version"))
    if connection.dialect.name == "postgresql":
        connection.execute(text("DROP FUNCTION IF EXISTS refuse_audit_change"))


def _fill_tables(connection: Connection, backup: Backup) -> None:
    tables = {table.name: table for table in rows.stored_tables(connection)}
    saved = backup.manifest.tables
    if odd := (saved.keys() ^ tables.keys()) - ({"uploads"} - saved.keys()):
        raise backup.damaged(f"it should not have, or lacks, the table {listing(sorted(odd))}")
    for name, table in tables.items():
        if name not in saved:
            continue
        try:
            with backup.open(table_name(name)) as source:
                rows.read_rows(connection, table, source)
            rows.continue_ids(connection, table, saved[name].last_id)
        except rows.BadRowError as error:
            raise backup.damaged(str(error)) from None
        except (DataError, IntegrityError, UnicodeEncodeError):
            raise backup.damaged(f"the database refuses the rows of {quote(name)}") from None


def _free_jobs(connection: Connection) -> None:
    """Steps that were running start again, and it does not count against them."""
    for table in JOBS:
        running = update(table).where(table.lease.is_not(None))
        freed = {"lease": None, "free_at": 0, "activity": "Waiting"}
        connection.execute(running.values(attempts=table.attempts - 1, **freed))


def _fill_store(store: Store, backup: Backup, progress: Progress) -> None:
    objects = backup.manifest.objects
    total, done = sum(one.bytes for one in objects.values()) or 1, 0
    written = []
    try:
        for key, member in objects.items():
            progress(done / total, "Copying artifacts")
            written.append(key)
            with (
                backup.open(object_name(key)) as source,
                store.writing(key) as file,
                file.open("wb") as copy,
            ):
                copy.writelines(pieces_of(source))
            done += member.bytes
    except BaseException:
        _empty_store(store, written)
        raise


def _empty_store(store: Store, keys: Iterable[str]) -> None:
    """So that the install is empty again, for another try."""
    with suppress(SmallAreaError):
        for key in keys:
            with suppress(OSError):
                store.remove(key)
