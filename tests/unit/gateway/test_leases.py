from concurrent.futures import ThreadPoolExecutor

import pytest

from smallarea_common.runtime.settings import Settings
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.people import UserRow
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.jobs.leases import LeaseLostError, claim


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    url = None
    if request.param == "postgresql":
        url = request.getfixturevalue("postgres").new_database()["SMALLAREA_DATABASE_URL"]
    database = Database(Settings(home=tmp_path, database_url=url))
    database.migrate()
    yield database
    database.close()


BLANK = dict.fromkeys(["name", "type", "folder", "fingerprint", "user_name"], "")


def add_studies(database, count, user_id=1):
    with database.writing() as session:
        for _ in range(count):
            row = StudyRow(**BLANK, user_id=user_id, files={})
            row.enter("C")
            session.add(row)


def test_racing_gateways_never_claim_the_same_job(database):
    add_studies(database, 40)

    def claim_all(_):
        return [lease.job.id for lease in iter(lambda: claim(database, StudyRow, 600, 99), None)]

    with ThreadPoolExecutor(6) as pool:
        claimed = [job for jobs in pool.map(claim_all, range(6)) for job in jobs]
    assert sorted(claimed) == list(range(1, 41))


def test_a_gateway_that_lost_its_lease_cannot_overwrite_the_newer_result(database):
    add_studies(database, 1)
    late = claim(database, StudyRow, seconds=0, running_per_user=1)
    newer = claim(database, StudyRow, seconds=600, running_per_user=1)
    with newer.held() as (_, row):
        row.outputs = {"by": "newer"}
    with pytest.raises(LeaseLostError), late.held() as (_, row):
        row.outputs = {"by": "late"}
    with pytest.raises(LeaseLostError):
        late.renew(0.5, "Working")
    with database.reading() as session:
        assert session.get(StudyRow, 1).outputs == {"by": "newer"}


def test_a_long_queue_does_not_starve_a_later_user(database):
    with database.writing() as session:
        session.add(UserRow(name="second", role="analyst"))
    add_studies(database, 20, user_id=1)
    add_studies(database, 20, user_id=2)
    leases = list(iter(lambda: claim(database, StudyRow, 600, running_per_user=2), None))
    assert [lease.job.id for lease in leases] == [1, 21, 2, 22]
