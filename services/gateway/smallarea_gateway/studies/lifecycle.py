"""Finding, cancelling and deleting studies."""

from itertools import islice

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs.leases import release

_BY_ID = select(StudyRow).where(StudyRow.id == bindparam("id"))


def list_studies(
    gateway: Gateway, caller: Caller, limit: int, before: int | None
) -> list[StudyRow]:
    query = select(StudyRow).order_by(StudyRow.id.desc()).execution_options(yield_per=limit)
    if before:
        query = query.where(StudyRow.id < before)
    if not caller.is_owner:
        # This only spares reading every row. `sees_study` decides.
        query = query.where((StudyRow.user_id == caller.id) | StudyRow.project.in_(caller.projects))
    with gateway.database.reading() as session, session.scalars(query) as rows:
        return list(islice(filter(caller.sees_study, rows), limit))


def find_study(gateway: Gateway, study_id: int) -> StudyRow:
    found = gateway.database.glance(_BY_ID, id=study_id)
    if not found:
        raise no_study(study_id)
    row: StudyRow = found[0][0]
    return row


def cancel_study(gateway: Gateway, caller: Caller, study_id: int) -> StudyRow:
    """Whoever is working on it finds its lease gone, and stops the service's call."""
    with gateway.database.writing() as session:
        row = _locked(session, study_id)
        if row.finished_at is None:
            row.cancelled = True
            release(row)
            row.finish("The study was cancelled.")
            audit.record(session, caller, "cancel", f"study {row.id}")
        elif not row.cancelled:
            raise SmallAreaError(f"Study {row.id} has already finished.", Kind.CONFLICT)
    return row


def delete_study(gateway: Gateway, caller: Caller, study_id: int) -> None:
    def delete(session: Session) -> StudyRow:
        row = _locked(session, study_id)
        session.delete(row)
        audit.record(session, caller, "delete", f"study {row.id}")
        return row

    gateway.store.delete(gateway.database.deleting(delete).prefix)


def no_study(study_id: int) -> SmallAreaError:
    return SmallAreaError(f"There is no study {study_id}.", Kind.NOT_FOUND)


def _locked(session: Session, study_id: int) -> StudyRow:
    row = session.get(StudyRow, study_id, with_for_update=True)
    if row is None:
        raise no_study(study_id)
    return row
