import time
from contextlib import closing

import pytest
from sqlalchemy import select

from smallarea_common.runtime.settings import Settings
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.db.tables import DatasetRow
from smallarea_gateway.jobs.metrics import Queue
from support.processes import free_port


def collected(database):
    samples = (sample for metric in Queue(database).collect() for sample in metric.samples)
    return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_the_queue_is_counted_by_who_holds_each_job(engine, postgres, tmp_path):
    url = postgres.new_database()["SMALLAREA_DATABASE_URL"] if engine == "postgresql" else None
    now = time.time()
    jobs = [
        {"created_at": now - 9000, "finished_at": now},
        {"created_at": now - 8000, "lease": "held", "free_at": now + 600},
        {"created_at": now - 7000, "lease": "run out", "free_at": now - 1},
        {"created_at": now - 6000, "free_at": now + 600},
        {"created_at": now},
    ]
    same = {"name": "", "name_key": "", "spec": {}, "files": {}, "fingerprint": "", "software": ""}
    with closing(Database(Settings(home=tmp_path, database_url=url))) as database:
        database.migrate()
        with database.writing() as session:
            owner = session.scalars(select(UserRow.id)).one()
            session.add_all(DatasetRow(user_id=owner, **same, **job) for job in jobs)
        found = collected(database)
    assert found.pop(("smallarea_oldest_waiting_seconds", "datasets")) == pytest.approx(
        7000, abs=300
    )
    assert {key: value for key, value in found.items() if value} == {
        ("smallarea_database_up",): 1,
        ("smallarea_jobs", "datasets", "running"): 1,
        ("smallarea_jobs", "datasets", "waiting"): 3,
    }


def test_a_lost_database_shows_as_such_and_not_as_an_empty_queue():
    url = f"postgresql://nobody@127.0.0.1:{free_port()}/none"
    with closing(Database(Settings(database_url=url))) as database:
        assert collected(database) == {("smallarea_database_up",): 0}
