"""Asking for a study's ZIP, and finding it."""

import secrets

from sqlalchemy.exc import IntegrityError

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.db.tables import ExportRow, Json
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.studies import find_successful

KEPT_SECONDS = 7 * 24 * 3600


def add_export(gateway: Gateway, study_id: int, options: Json) -> ExportRow:
    study = find_successful(gateway, study_id)
    folder = f"{study.prefix}/exports/{secrets.token_hex(8)}"
    row = ExportRow(study_id=study.id, folder=folder, options=options)
    try:
        with gateway.database.writing() as session:
            session.add(row)
    except IntegrityError:
        raise SmallAreaError(f"Study {study_id} has just been deleted.", Kind.NOT_FOUND) from None
    gateway.work_waiting.set()
    return row


def find_export(gateway: Gateway, study_id: int, export_id: int) -> ExportRow:
    with gateway.database.reading() as session:
        row = session.get(ExportRow, export_id)
    if row is None or row.study_id != study_id:
        message = f"Study {study_id} has no export {export_id}. An export is kept for a week."
        raise SmallAreaError(message, Kind.NOT_FOUND)
    return row
