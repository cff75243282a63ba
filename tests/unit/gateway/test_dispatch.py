"""The runner and the sweep, on a real database and store, with no service behind the ports."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import select, text, update

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.rpc.calling import Services
from smallarea_common.runtime.settings import SERVICES, Settings
from smallarea_common.store import open_store
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.datasets.versions import add_dataset
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import StudyRow, UploadRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs import runner
from smallarea_gateway.jobs.leases import claim, release
from smallarea_gateway.jobs.sweep import sweep
from smallarea_gateway.steps.attempt import Attempt
from smallarea_gateway.uploads import add_upload
from support.processes import free_port

BLANK = dict.fromkeys(["name", "type", "fingerprint", "user_name"], "")


@pytest.fixture
def gateway(tmp_path):
    settings = Settings(home=tmp_path)
    nobody = dict.fromkeys(SERVICES, f"127.0.0.1:{free_port()}")
    with closing(Database(settings)) as database, closing(Services(nobody, "x")) as services:
        database.migrate()
        yield Gateway(settings, database, open_store(settings), services)


def put(gateway, key, content="x"):
    with gateway.store.writing(key) as file:
        file.write_text(content)


def add_study(gateway, **columns):
    row = StudyRow(**BLANK, user_id=1, folder="a", files={"d.txt": "studies/a/file-0"}, **columns)
    row.enter("C")
    put(gateway, row.study_key, '{"name": "x", "type": "cluster_scan", "diseasepop": "d.txt"}')
    with gateway.database.writing() as session:
        session.add(row)


def next_lease(gateway, seconds=600, **options):
    return claim(gateway.database, StudyRow, seconds, 9, **options)


def study(gateway):
    with gateway.database.reading() as session:
        return session.get(StudyRow, 1)


def test_by_default_a_study_waits_about_half_an_hour_for_a_service_and_then_fails(gateway):
    add_study(gateway)
    pauses = []
    while lease := next_lease(gateway):
        assert lease.job.attempts == 1
        runner.run(Attempt(gateway, lease))
        pauses.append(study(gateway).free_at - time.time())
        with gateway.database.writing() as session:
            session.execute(update(StudyRow).values(free_at=0))
    assert 20 * 60 < sum(pauses) < 31 * 60
    assert max(pauses) <= 15
    failed = study(gateway)
    assert failed.state == "F"
    assert "simulation service is not answering" in failed.error
    assert failed.trace.count("failed after") == 2


def test_a_study_whose_gateway_keeps_dying_fails_after_bounded_retries(gateway):
    add_study(gateway)
    for _ in range(gateway.settings.max_attempts):
        assert next_lease(gateway, seconds=0)
    runner.run(Attempt(gateway, next_lease(gateway)))
    assert study(gateway).error.startswith("The gateway stopped")


def test_a_lease_that_ran_out_is_left_alone_by_a_gateway_just_back_in_touch(gateway):
    add_study(gateway)
    assert next_lease(gateway, seconds=0, take_over=False)
    assert next_lease(gateway, take_over=False) is None
    assert next_lease(gateway)


def test_studies_that_were_both_at_two_crashes_run_one_at_a_time(gateway):
    for attempts in (2, 2, 1):
        add_study(gateway, attempts=attempts)
    leases = list(iter(lambda: next_lease(gateway), None))
    assert [lease.job.id for lease in leases] == [1, 3]
    with leases[0].held() as (_, row):
        release(row, 600)
    assert next_lease(gateway).job.id == 2


def test_outputs_stay_when_the_answer_to_their_commit_is_lost(gateway, monkeypatch):
    def step(attempt):
        put(gateway, f"{attempt.out}/results")
        monkeypatch.setattr(gateway.database, "writing", unanswered)
        return lambda session, row: row.finish()

    @contextmanager
    def unanswered():
        monkeypatch.undo()
        with gateway.database.writing() as session:
            yield session
        raise SmallAreaError("The database is not answering.", Kind.UNAVAILABLE)

    add_study(gateway)
    monkeypatch.setattr(runner, "extract_study", step)
    attempt = Attempt(gateway, next_lease(gateway))
    runner.run(attempt)
    assert study(gateway).state == "S"
    assert gateway.store.keys(attempt.out) == [f"{attempt.out}/results"]


def test_the_sweep_takes_old_uploads_and_keeps_their_rows_while_the_store_is_away(gateway):
    def uploads():
        with gateway.database.reading() as session:
            return set(session.scalars(select(UploadRow.id)))

    with gateway.database.writing() as session:
        for name, hours in (("old", 25), ("new", 23)):
            made = time.time() - hours * 3600
            session.add(UploadRow(id=name, user_id=1, bytes=1, sha256="", created_at=made))
            put(gateway, f"uploads/{name}/file")
    away = Settings(s3_url=f"http://127.0.0.1:{free_port()}", s3_access_key="a", s3_secret_key="b")
    with pytest.raises(SmallAreaError, match="not answering"):
        sweep(Gateway(gateway.settings, gateway.database, open_store(away), gateway.services))
    assert uploads() == {"old", "new"}
    sweep(gateway)
    assert (uploads(), gateway.store.keys("uploads")) == ({"new"}, ["uploads/new/file"])


def test_a_gateway_frozen_in_a_transaction_is_made_to_let_go(postgres, monkeypatch):
    soon = text("SET LOCAL idle_in_transaction_session_timeout = '1s'")
    monkeypatch.setattr("smallarea_gateway.db.database._LET_GO", soon)
    url = postgres.new_database()["SMALLAREA_DATABASE_URL"]
    lock = text("SELECT id FROM users FOR UPDATE")
    with closing(Database(Settings(database_url=url))) as database, ThreadPoolExecutor() as pool:

        def other_gateway():
            with database.rebuilding() as connection:
                return connection.scalar(lock)

        database.migrate()
        with pytest.raises(SmallAreaError, match="not answering"), database.writing() as frozen:
            frozen.execute(lock)
            assert pool.submit(other_gateway).result(60) == 1


def test_a_load_that_is_asked_for_again_while_it_waits_is_made_once(gateway, tmp_path):
    owner, file = Caller.owner(""), tmp_path / "a.geojson"
    levels = [{"name": "ward", "file": "a.geojson", "id": "code"}]
    spec = DatasetSpec.model_validate({"geography": {"name": "vale", "levels": levels}})

    def uploaded(text):
        file.write_text(text)
        return {"a.geojson": add_upload(gateway, owner.id, file).id}

    first, twin, mended = uploaded("{}"), uploaded("{}"), uploaded("{ }")
    with ThreadPoolExecutor(3) as clicks:
        loads = clicks.map(lambda ids: add_dataset(gateway, owner, spec, ids).id, [first, twin] * 2)
        assert set(loads) == {1}
    assert add_dataset(gateway, owner, spec, mended).id == 2
    sweep(gateway)
    assert len(gateway.store.keys("uploads")) == 2
