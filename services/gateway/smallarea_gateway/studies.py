"""Accepting, finding, cancelling and deleting studies."""

import secrets
from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.fingerprint import fingerprint
from smallarea_common.study import Study
from smallarea_gateway.catalogue import Catalogue
from smallarea_gateway.datasets import find_version, hold_dataset
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.leases import release
from smallarea_gateway.uploads import copy_uploads, find_uploads
from smallarea_gateway.vetting import vet


def submit(
    gateway: Gateway, study: Study, upload_ids: Mapping[str, str], idempotency_key: str | None
) -> StudyRow:
    """Accept a study, or return the one that was accepted earlier under the same key."""
    with gateway.database.reading() as session:
        uploads = find_uploads(session, upload_ids, study.files())
    digest = fingerprint(study, {name: upload.sha256 for name, upload in uploads.items()})
    if earlier := _submitted_earlier(gateway, idempotency_key, digest):
        return earlier

    row = StudyRow(
        name=study.name,
        type=study.type,
        folder=secrets.token_hex(12),
        idempotency_key=idempotency_key,
        fingerprint=digest,
    )
    if study.geography:
        dataset = find_version(gateway, study.geography, study.dataset_version)
        study, row.warnings = vet(study, Catalogue.of(dataset), dataset.version or 0)
        row.dataset_id = dataset.id
    row.files = copy_uploads(gateway, uploads, row.prefix)
    with gateway.store.writing(row.study_key) as file:
        # Defaults are written out, so that a later release's defaults cannot change the study.
        file.write_text(study.model_dump_json(exclude_none=True), "utf-8")
    try:
        with gateway.database.writing() as session:
            if row.dataset_id:
                hold_dataset(session, row.dataset_id)
            row.enter("C")
            session.add(row)
    except IntegrityError:
        gateway.store.delete(f"studies/{row.folder}")
        if earlier := _submitted_earlier(gateway, idempotency_key, digest):
            return earlier
        raise
    gateway.work_waiting.set()
    return row


def _submitted_earlier(gateway: Gateway, key: str | None, digest: str) -> StudyRow | None:
    if key is None:
        return None
    with gateway.database.reading() as session:
        earlier = session.scalar(select(StudyRow).where(StudyRow.idempotency_key == key))
    if earlier and earlier.fingerprint != digest:
        message = "That idempotency key was used for a different study. Give each study its own."
        raise SmallAreaError(message, Kind.CONFLICT)
    return earlier


def list_studies(gateway: Gateway, limit: int, before: int | None) -> list[StudyRow]:
    query = select(StudyRow).order_by(StudyRow.id.desc()).limit(limit)
    with gateway.database.reading() as session:
        return list(session.scalars(query.where(StudyRow.id < before) if before else query))


def find_study(gateway: Gateway, study_id: int) -> StudyRow:
    with gateway.database.reading() as session:
        return _by_id(session, study_id, lock=False)


def find_successful(gateway: Gateway, study_id: int) -> StudyRow:
    row = find_study(gateway, study_id)
    if row.state != "S":
        why = f"it failed. {row.error}" if row.error else "it has not finished."
        raise SmallAreaError(f"Study {row.id} has no results: {why}", Kind.CONFLICT)
    return row


def cancel_study(gateway: Gateway, study_id: int) -> StudyRow:
    """Whoever is working on it finds its lease gone, and stops the service's call."""
    with gateway.database.writing() as session:
        row = _by_id(session, study_id, lock=True)
        if row.finished_at is None:
            row.cancelled = True
            release(row)
            row.finish("The study was cancelled.")
        elif not row.cancelled:
            raise SmallAreaError(f"Study {row.id} has already finished.", Kind.CONFLICT)
    return row


def delete_study(gateway: Gateway, study_id: int) -> None:
    with gateway.database.writing() as session:
        row = _by_id(session, study_id, lock=True)
        session.delete(row)
    gateway.store.delete(row.prefix)


def _by_id(session: Session, study_id: int, lock: bool) -> StudyRow:
    row = session.get(StudyRow, study_id, with_for_update=lock or None)
    if row is None:
        raise SmallAreaError(f"There is no study {study_id}.", Kind.NOT_FOUND)
    return row
