"""How much work one user may have waiting, and whose turn it is."""

from sqlalchemy import (
    ColumnElement,
    Double,
    Exists,
    Select,
    Subquery,
    bindparam,
    exists,
    func,
    select,
    union_all,
)
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.runtime.settings import Settings
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.db.tables import JOBS, Job

NOW = bindparam("now", type_=Double)

SUSPECT_AFTER = 2
"""A job that has been present at this many crashes runs apart from every other such job.

Otherwise a study that kills its service would take those beside it down at each of its attempts.
"""


def check_room(session: Session, settings: Settings, caller: Caller) -> None:
    """Call it in the transaction that adds the job."""
    if caller.is_owner:
        return
    session.get(UserRow, caller.id, with_for_update={"key_share": True})
    unfinished = sum(
        session.scalar(select(func.count()).where(*_unfinished_of(table, caller.id))) or 0
        for table in JOBS
    )
    if unfinished >= settings.waiting_per_user:
        raise SmallAreaError(
            f"You have {unfinished} studies, loads and exports unfinished, which is the limit. "
            "Wait for one, or cancel one.",
            Kind.TOO_MANY,
        )


def _running() -> Subquery:
    return union_all(
        *(
            select(table.user_id, table.attempts).where(
                table.finished_at.is_(None), table.lease.is_not(None), table.free_at > NOW
            )
            for table in JOBS
        )
    ).subquery()


def busy_users() -> Select[int]:
    """The users with `most_running` jobs running, on all gateways together."""
    user_id = _running().c.user_id
    return select(user_id).group_by(user_id).having(func.count() >= bindparam("most_running"))


def suspect_running() -> Exists:
    """Whether a suspect is on another attempt."""
    return exists().where(_running().c.attempts > SUSPECT_AFTER)


def _unfinished_of(table: type[Job], user_id: int) -> tuple[ColumnElement[bool], ...]:
    return table.user_id == user_id, table.finished_at.is_(None)
