"""Claiming a job from the database, and writing to it only while the claim still holds."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import Job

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


def claim(database: Database, table: type[J], seconds: float) -> Lease[J] | None:
    """The oldest unfinished job that nobody holds, if there is one."""
    free = select(table).where(table.finished_at.is_(None), table.free_at <= time.time())
    free = free.order_by(table.id).limit(1)
    # Most looks find nothing, and a reader holds up nobody.
    with database.reading() as session:
        if session.scalar(free.with_only_columns(table.id)) is None:
            return None
    with database.writing() as session:
        row = session.scalar(free.with_for_update(skip_locked=True))
        if row is None:
            return None
        row.lease = token = secrets.token_hex(8)
        row.free_at = time.time() + seconds
        row.attempts += 1
    return Lease(database, row, token, seconds)


def release(row: Job, pause_seconds: float = 0) -> None:
    row.lease, row.free_at = None, time.time() + pause_seconds
