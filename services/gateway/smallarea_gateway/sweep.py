"""Removes what has outlived its use."""

import time

from sqlalchemy import delete, select

from smallarea_gateway import exports, uploads
from smallarea_gateway.access.sign_in import WINDOW_SECONDS
from smallarea_gateway.datasets import drop_source_files
from smallarea_gateway.db.people import CredentialRow, SignInAttemptRow
from smallarea_gateway.db.tables import DatasetRow, ExportRow, UploadRow
from smallarea_gateway.gateway import Gateway


def sweep(gateway: Gateway) -> None:
    now = time.time()
    old_uploads = delete(UploadRow).where(UploadRow.created_at < now - uploads.KEPT_SECONDS)
    old_exports = delete(ExportRow).where(ExportRow.finished_at < now - exports.KEPT_SECONDS)
    # The files go inside the transaction: if the store is away, the rows stay for the next sweep.
    with gateway.database.writing() as session:
        for upload in session.scalars(old_uploads.returning(UploadRow)).all():
            gateway.store.delete(upload.prefix)
        for export in session.scalars(old_exports.returning(ExportRow)).all():
            gateway.store.delete(export.prefix)
        session.execute(delete(CredentialRow).where(CredentialRow.expires_at < now))
        session.execute(delete(SignInAttemptRow).where(SignInAttemptRow.at < now - WINDOW_SECONDS))
        loaded = select(DatasetRow).where(DatasetRow.finished_at.is_not(None))
        for dataset in session.scalars(loaded).all():
            if dataset.files:
                drop_source_files(gateway, dataset)
                dataset.files = {}
