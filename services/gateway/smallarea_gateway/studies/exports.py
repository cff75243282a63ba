"""Asking for a study's ZIP, and finding it."""

import secrets

from sqlalchemy.exc import IntegrityError

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.wire import as_dict
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.tables import ExportRow, Json
from smallarea_gateway.jobs.fair_queue import check_room
from smallarea_gateway.studies.lifecycle import no_study
from smallarea_gateway.studies.readings import MASKING, Reading

KEPT_SECONDS = 7 * 24 * 3600


def add_export(reading: Reading, caller: Caller, options: Json) -> ExportRow:
    gateway, study = reading.gateway, reading.row
    row = ExportRow(
        study_id=study.id,
        user_id=caller.id,
        folder=f"{study.prefix}/exports/{secrets.token_hex(8)}",
        options=options,
        disclosure=_disclosure(reading),
    )
    try:
        with gateway.database.writing() as session:
            check_room(session, gateway.settings, caller)
            session.add(row)
            audit.record(session, caller, "export", f"study {study.id}")
    except IntegrityError:
        raise no_study(study.id) from None
    gateway.work_waiting.set()
    return row


def find_export(reading: Reading, caller: Caller, export_id: int) -> ExportRow:
    """A ZIP is for whoever asked for it, and only while the rule it was built under binds them."""
    with reading.gateway.database.reading() as session:
        row = session.get(ExportRow, export_id)
    wanted = reading.row.id, caller.id, _disclosure(reading)
    if row is None or (row.study_id, row.user_id, row.disclosure) != wanted:
        message = f"Study {reading.row.id} has no export {export_id}. Start a new one."
        raise SmallAreaError(message, Kind.NOT_FOUND)
    return row


def _disclosure(reading: Reading) -> Json:
    """A ZIP that was masked in an earlier way is not given out again."""
    return as_dict(reading.disclosure) | {"masking": MASKING} if reading.disclosure else {}
