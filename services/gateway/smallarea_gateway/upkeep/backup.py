"""Writes the database and the store to one file, as they were at one moment."""

import time
import zipfile
from collections.abc import Set
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from tempfile import TemporaryFile
from typing import IO

from smallarea_common.errors import Kind, SmallAreaError, counted, listing
from smallarea_common.progress import Progress
from smallarea_common.store import FORMAT, Store
from smallarea_gateway.db import schema
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import UploadRow
from smallarea_gateway.upkeep import rows
from smallarea_gateway.upkeep.archive import (
    Manifest,
    Member,
    Table,
    add_manifest,
    add_member,
    object_name,
    pieces_of,
    table_name,
)
from smallarea_gateway.upkeep.references import (
    WRONG_PAIR,
    covering,
    find_references,
    stored_objects,
)

_MOST_ROUNDS = 20


@dataclass(frozen=True)
class BackedUp:
    manifest: Manifest
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Snapshot:
    taken_at: float
    recorded: frozenset[str]
    rows: dict[str, int]
    last_ids: dict[str, int]
    files: dict[str, IO[bytes]]


def back_up(database: Database, store: Store, out: IO[bytes], progress: Progress) -> BackedUp:
    """Holds nothing up: artifacts never change, and a row always goes before its artifacts do.

    So a snapshot's artifacts were copied whole if the database still refers to them afterwards.
    If it does not, a newer snapshot is taken, and only what that adds is copied.
    """
    with ExitStack() as files, zipfile.ZipFile(out, "w") as archive:
        copied: dict[str, Member] = {}
        for _ in range(_MOST_ROUNDS):
            progress(0, "Reading the database")
            files.close()
            snapshot = _snapshot(database, files)
            gone = _copy(store, snapshot.recorded, archive, copied, progress)
            with database.snapshot() as session:
                if snapshot.recorded <= find_references(session).recorded:
                    break
        else:
            message = "Studies kept being deleted during the backup. Try again in a while."
            raise SmallAreaError(message, Kind.CONFLICT)
        objects = {key: one for key, one in copied.items() if covering(snapshot.recorded, key)}
        if snapshot.recorded and not objects:
            raise SmallAreaError(f"{WRONG_PAIR} No backup was written.", Kind.CONFLICT)
        manifest = Manifest(
            format=FORMAT,
            revision=schema.revisions()[-1],
            software=version("smallarea"),
            created_at=snapshot.taken_at,
            tables={name: _add_table(archive, name, snapshot) for name in snapshot.rows},
            objects=objects,
        )
        add_manifest(archive, manifest)
    lost = gone | (snapshot.recorded - {covering(snapshot.recorded, key) for key in objects})
    warning = (
        f"The store has lost {counted(len(lost), 'artifact')} that the database refers to, so the "
        f"backup lacks them too: {listing(sorted(lost))}."
    )
    return BackedUp(manifest, (warning,) if lost else ())


def _snapshot(database: Database, files: ExitStack) -> _Snapshot:
    """Not in the store's scratch folder: a full home is a good reason to take a backup."""
    with database.snapshot() as session:
        snapshot = _Snapshot(time.time(), find_references(session).recorded, {}, {}, {})
        connection = session.connection()
        for table in rows.stored_tables(connection):
            # An upload that nothing has used yet lasts only a day, and may be half sent.
            if table.name != UploadRow.__tablename__:
                file = snapshot.files[table.name] = files.enter_context(TemporaryFile())  # noqa: SIM115
                snapshot.rows[table.name] = rows.write_rows(connection, table, file)
                snapshot.last_ids[table.name] = rows.last_id(connection, table)
    return snapshot


def _copy(
    store: Store,
    wanted: Set[str],
    archive: zipfile.ZipFile,
    copied: dict[str, Member],
    progress: Progress,
) -> set[str]:
    """Adds to `copied`. Returns the keys that were listed and then not found."""
    listed = stored_objects(store)
    new = [one for one in listed if covering(wanted, one.key) and one.key not in copied]
    total, done = sum(one.bytes for one in new) or 1, 0
    gone = set()
    for one in sorted(new, key=lambda one: one.key):
        progress(done / total, "Copying artifacts")
        done += one.bytes
        try:
            copied[one.key] = add_member(archive, object_name(one.key), store.stream(one.key))
        except SmallAreaError as error:
            if error.kind is not Kind.NOT_FOUND:
                raise
            gone.add(one.key)
            continue
        if (size := copied[one.key].bytes) != one.bytes:
            raise SmallAreaError(
                f"The store gave {size:,} bytes of {one.key}, which has {one.bytes:,}. "
                "No backup was written.",
                Kind.UNAVAILABLE,
            )
    return gone


def _add_table(archive: zipfile.ZipFile, name: str, snapshot: _Snapshot) -> Table:
    snapshot.files[name].seek(0)
    member = add_member(archive, table_name(name), pieces_of(snapshot.files[name]))
    return Table(**member.model_dump(), rows=snapshot.rows[name], last_id=snapshot.last_ids[name])
