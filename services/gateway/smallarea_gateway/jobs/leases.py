"""Claiming a job from the database, and writing to it only while the claim still holds."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from sqlalchemy import Select, exists, literal, select, true, union_all, update
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.db.database import Database, one_at_a_time
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.db.tables import JOBS, Job
from smallarea_gateway.jobs.fair_queue import NOW, SUSPECT_AFTER, busy_users, suspect_running

J = TypeVar("J", bound=Job)

_BUSY_USERS = busy_users()
_WITH_WORK = union_all(
    *(
        select(literal(table.__tablename__)).where(
            exists().where(table.finished_at.is_(None), table.free_at <= NOW)
        )
        for table in JOBS
    )
)


class LeaseLostError(SmallAreaError):
    def __init__(self) -> None:
        super().__init__("The job was cancelled, deleted or taken over.", Kind.CANCELLED)


@dataclass(frozen=True)
class Lease(Generic[J]):
    database: Database
    job: J
    """As it stood when claimed."""
    token: str
    seconds: float

    @contextmanager
    def held(self) -> Iterator[tuple[Session, J]]:
        """The job's row, locked. A gateway that has lost the lease can change nothing."""
        table = type(self.job)
        with self.database.writing() as session:
            mine = select(table).where(table.id == self.job.id, table.lease == self.token)
            row = session.scalar(mine.with_for_update())
            if row is None:
                raise LeaseLostError
            yield session, row

    def renew(self, progress: float, activity: str) -> None:
        table = type(self.job)
        mine = update(table).where(table.id == self.job.id, table.lease == self.token)
        news = {"free_at": time.time() + self.seconds, "progress": progress, "activity": activity}
        with self.database.writing() as session:
            if not session.connection().execute(mine.values(news)).rowcount:
                raise LeaseLostError


def tables_with_work(database: Database) -> set[str]:
    """The names of the tables that have a job nobody holds. An idle gateway asks only this."""
    return {name for (name,) in database.glance(_WITH_WORK, now=time.time())}


def claim(
    database: Database,
    table: type[J],
    seconds: float,
    running_per_user: int,
    *,
    take_over: bool = True,
) -> Lease[J] | None:
    """A job that nobody holds: the oldest of the user who has waited longest for a turn.

    Without `take_over`, not one whose lease has merely run out.
    """
    first, locked = _next_job(table, take_over)
    values = {"now": time.time(), "most_running": running_per_user}
    # A reader holds up nobody, and there may be no job whose turn it is.
    if not database.glance(first, **values):
        return None
    with database.writing() as session:
        row: J | None = session.scalar(locked, values)
        if row is None:
            return None
        if row.attempts >= SUSPECT_AFTER:
            one_at_a_time(session.connection(), "claiming a suspect")
            if session.scalar(select(suspect_running()), values):
                return None
        served = update(UserRow).where(UserRow.id == row.user_id).values(served_at=time.time())
        session.connection().execute(served)
        # With the user's row locked, another gateway's claim for the same user is now visible.
        if row.user_id in session.scalars(_BUSY_USERS, values).all():
            return None
        row.lease = token = secrets.token_hex(8)
        row.free_at = time.time() + seconds
        row.attempts += 1
    return Lease(database, row, token, seconds)


@cache
def _next_job(table: type[Job], take_over: bool) -> tuple[Select[int], Select[Any]]:
    """Its id, and its row locked. Building these takes longer than running them."""
    free = (
        select(table)
        .join(UserRow, UserRow.id == table.user_id)
        .where(table.finished_at.is_(None), table.free_at <= NOW)
        .where(true() if take_over else table.lease.is_(None))
        .where(table.user_id.not_in(busy_users()))
        .where((table.attempts < SUSPECT_AFTER) | ~suspect_running())
        .order_by(UserRow.served_at, table.id)
        .limit(1)
    )
    return free.with_only_columns(table.id), free.with_for_update(of=table, skip_locked=True)


def release(row: Job, pause_seconds: float = 0) -> None:
    row.lease, row.free_at = None, time.time() + pause_seconds
