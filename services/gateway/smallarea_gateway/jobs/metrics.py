"""The queue's depth and age, read from the database whenever Prometheus asks."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import REGISTRY
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from smallarea_common.errors import SmallAreaError
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import JOBS


class Queue(Collector):
    """Every gateway reports the same queue, so take the maximum over them and not the sum."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> list[Metric]:
        try:
            queue = self._read()
        except SmallAreaError:
            queue = []
        answers = "1 if the database answers."
        return [GaugeMetricFamily("smallarea_database_up", answers, bool(queue)), *queue]

    def _read(self) -> list[Metric]:
        jobs = GaugeMetricFamily("smallarea_jobs", "Unfinished jobs.", labels=["kind", "state"])
        age = GaugeMetricFamily(
            "smallarea_oldest_waiting_seconds",
            "Time since the oldest waiting job was accepted.",
            labels=["kind"],
        )
        now = time.time()
        with self._database.reading() as session:
            for table in JOBS:
                held = table.lease.is_not(None) & (table.free_at > now)
                summary = select(
                    func.count().filter(held),
                    func.count().filter(~held),
                    func.min(table.created_at).filter(~held),
                ).where(table.finished_at.is_(None))
                running, waiting, oldest = session.execute(summary).one()
                jobs.add_metric([table.__tablename__, "running"], running)
                jobs.add_metric([table.__tablename__, "waiting"], waiting)
                age.add_metric([table.__tablename__], max(now - oldest, 0) if waiting else 0)
        return [jobs, age]


@contextmanager
def queue_exported(database: Database) -> Iterator[None]:
    queue = Queue(database)
    REGISTRY.register(queue)
    try:
        yield
    finally:
        REGISTRY.unregister(queue)
