"""Removes what has outlived its use."""

import time
from typing import TypeVar

from sqlalchemy import ColumnElement, Text, cast, delete, select, update

from smallarea_gateway import uploads
from smallarea_gateway.access.sign_in import WINDOW_SECONDS
from smallarea_gateway.datasets.versions import drop_source_files
from smallarea_gateway.db.people import CredentialRow, SignInAttemptRow
from smallarea_gateway.db.tables import DatasetRow, ExportRow, UploadRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.studies import exports

Expiring = TypeVar("Expiring", UploadRow, ExportRow)


def sweep(gateway: Gateway) -> None:
    """No transaction is open while the store is used: on SQLite it would stop every writer."""
    now = time.time()
    with gateway.database.writing() as session:
        session.execute(delete(CredentialRow).where(CredentialRow.expires_at < now))
        session.execute(delete(SignInAttemptRow).where(SignInAttemptRow.at < now - WINDOW_SECONDS))
    _drop_sources(gateway)
    _expire(gateway, UploadRow, UploadRow.created_at < now - uploads.KEPT_SECONDS)
    _expire(gateway, ExportRow, ExportRow.finished_at < now - exports.KEPT_SECONDS)


def _drop_sources(gateway: Gateway) -> None:
    loaded = DatasetRow.finished_at.is_not(None), cast(DatasetRow.files, Text) != "{}"
    with gateway.database.reading() as session:
        datasets = session.scalars(select(DatasetRow).where(*loaded)).all()
    for dataset in datasets:
        drop_source_files(gateway, dataset)
        with gateway.database.writing() as session:
            session.execute(update(DatasetRow).where(DatasetRow.id == dataset.id).values(files={}))


def _expire(gateway: Gateway, table: type[Expiring], old: ColumnElement[bool]) -> None:
    with gateway.database.reading() as session:
        rows = session.scalars(select(table).where(old)).all()
    for row in rows:
        # If the store is away this raises, and the row stays for the next sweep.
        gateway.store.keys(row.prefix)
        with gateway.database.writing() as session:
            ours = session.scalar(delete(table).where(table.id == row.id).returning(table.id))
        # A load may have just taken the upload over.
        if ours is not None:
            gateway.store.delete(row.prefix)
