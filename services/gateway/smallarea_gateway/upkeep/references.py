"""Which objects of the store the database refers to."""

from collections.abc import Iterator, Set
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.store import Store, StoredObject
from smallarea_gateway.db import schema
from smallarea_gateway.db.tables import JOBS, DatasetRow, Job, StudyRow, UploadRow

ROOTS = ("datasets", "studies", "uploads")
"""Whatever else a bucket holds is not smallarea's."""

WRONG_PAIR = (
    "The database refers to nothing in this store, so the two may not belong together. Run this "
    "with the gateway's own SMALLAREA_HOME, SMALLAREA_DATABASE_URL and SMALLAREA_S3_ settings."
)


@dataclass(frozen=True)
class References:
    """Each is a key, or a prefix that stands for all under it."""

    recorded: frozenset[str]
    """The inputs that jobs still need, and the outputs of their finished steps."""
    in_flight: frozenset[str]
    """Where unfinished jobs may be writing, and uploads that wait to be used."""


def find_references(session: Session) -> References:
    _check_current(session)
    recorded: set[str] = set()
    in_flight = {upload.prefix for upload in session.scalars(select(UploadRow))}
    for table in JOBS:
        for job in session.scalars(select(table).execution_options(yield_per=200)):
            recorded.update(_recorded(job))
            if job.finished_at is None:
                in_flight.add(job.prefix)
    return References(frozenset(recorded), frozenset(in_flight))


def covering(places: Set[str], key: str) -> str | None:
    """The one of `places` that is `key` or a prefix of it."""
    while key and key not in places:
        key = key.rpartition("/")[0]
    return key or None


def stored_objects(store: Store) -> Iterator[StoredObject]:
    for root in ROOTS:
        yield from store.objects(root)


def _recorded(job: Job) -> Iterator[str]:
    if isinstance(job, StudyRow):
        yield from (job.study_key, *job.files.values())
    elif isinstance(job, DatasetRow) and job.finished_at is None:
        yield from job.files.values()
    # A step's whole folder counts, since one artifact may name another beside it.
    within = f"{job.prefix}/"
    for text in _texts(job.outputs):
        if text.startswith(within):
            yield within + text.removeprefix(within).partition("/")[0]


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)


def _check_current(session: Session) -> None:
    revision = schema.revision_of(session.connection())
    if revision is None:
        raise SmallAreaError(
            "The database holds no smallarea data. Run this with the gateway's own "
            "SMALLAREA_HOME or SMALLAREA_DATABASE_URL.",
            Kind.NOT_FOUND,
        )
    if revision != schema.revisions()[-1]:
        raise SmallAreaError(
            "The stored data comes from an older smallarea. Use that release, or start this one "
            "first, which upgrades the data.",
            Kind.CONFLICT,
        )
