"""How much work one user may have waiting, and whose turn it is."""

import time

from sqlalchemy import ColumnElement, Select, func, select, union_all
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.settings import Settings
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.db.tables import JOBS, Job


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


def busy_users(most_running: int) -> Select[int]:
    """The users with as many jobs running, on all gateways together, as one may have."""
    now = time.time()
    running = union_all(
        *(
            select(table.user_id).where(
                table.finished_at.is_(None), table.lease.is_not(None), table.free_at > now
            )
            for table in JOBS
        )
    ).subquery()
    return (
        select(running.c.user_id).group_by(running.c.user_id).having(func.count() >= most_running)
    )


def _unfinished_of(table: type[Job], user_id: int) -> tuple[ColumnElement[bool], ...]:
    return table.user_id == user_id, table.finished_at.is_(None)
