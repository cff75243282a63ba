"""Finding, cancelling and deleting studies."""

from itertools import islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.leases import release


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
    with gateway.database.reading() as session:
        return _by_id(session, study_id, lock=False)


def cancel_study(gateway: Gateway, caller: Caller, study_id: int) -> StudyRow:
    """Whoever is working on it finds its lease gone, and stops the service's call."""
    with gateway.database.writing() as session:
        row = _by_id(session, study_id, lock=True)
        if row.finished_at is None:
            row.cancelled = True
            release(row)
            row.finish("The study was cancelled.")
            audit.record(session, caller, "cancel", f"study {row.id}")
        elif not row.cancelled:
            raise SmallAreaError(f"Study {row.id} has already finished.", Kind.CONFLICT)
    return row


def delete_study(gateway: Gateway, caller: Caller, study_id: int) -> None:
    with gateway.database.writing() as session:
        row = _by_id(session, study_id, lock=True)
        session.delete(row)
        audit.record(session, caller, "delete", f"study {row.id}")
    gateway.store.delete(row.prefix)


def no_study(study_id: int) -> SmallAreaError:
    return SmallAreaError(f"There is no study {study_id}.", Kind.NOT_FOUND)


def _by_id(session: Session, study_id: int, lock: bool) -> StudyRow:
    row = session.get(StudyRow, study_id, with_for_update=lock or None)
    if row is None:
        raise no_study(study_id)
    return row
