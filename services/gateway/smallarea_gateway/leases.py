"""Claiming a job from the database, and writing to it only while the claim still holds."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.db.tables import Job
from smallarea_gateway.turns import busy_users

J = TypeVar("J", bound=Job)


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
        with self.held() as (_, row):
            row.free_at = time.time() + self.seconds
            row.progress, row.activity = max(row.progress, progress), activity


def claim(
    database: Database, table: type[J], seconds: float, running_per_user: int
) -> Lease[J] | None:
    """A job that nobody holds: the oldest of the user who has waited longest for a turn."""
    free = (
        select(table)
        .join(UserRow, UserRow.id == table.user_id)
        .where(table.finished_at.is_(None), table.free_at <= time.time())
        .where(table.user_id.not_in(busy_users(running_per_user)))
        .order_by(UserRow.served_at, table.id)
        .limit(1)
    )
    # Most looks find nothing, and a reader holds up nobody.
    with database.reading() as session:
        if session.scalar(free.with_only_columns(table.id)) is None:
            return None
    with database.writing() as session:
        row = session.scalar(free.with_for_update(of=table, skip_locked=True))
        if row is None:
            return None
        session.execute(
            update(UserRow).where(UserRow.id == row.user_id).values(served_at=time.time())
        )
        # With the user's row locked, another gateway's claim for the same user is now visible.
        if row.user_id in session.scalars(busy_users(running_per_user)).all():
            return None
        row.lease = token = secrets.token_hex(8)
        row.free_at = time.time() + seconds
        row.attempts += 1
    return Lease(database, row, token, seconds)


def release(row: Job, pause_seconds: float = 0) -> None:
    row.lease, row.free_at = None, time.time() + pause_seconds
