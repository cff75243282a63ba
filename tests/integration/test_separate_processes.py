"""The same studies with each part in its own process, on S3 and PostgreSQL."""

import json
from contextlib import closing

import httpx
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from pandas.testing import assert_frame_equal
from sqlalchemy import text

import smallarea
from smallarea_common.runtime.settings import Settings
from smallarea_gateway.db.database import Database, one_at_a_time
from smallarea_gateway.db.tables import Base
from support import cli
from support.accounts import finished, http_client, ok
from support.cluster import TOKEN, running_cluster
from support.processes import until


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, s3, postgres, country):
    settings = s3.new_bucket() | postgres.new_database()
    with running_cluster(tmp_path_factory.mktemp("cluster"), settings) as cluster:
        with cluster.connect() as remote:
            remote.load(country.dataset)
        yield cluster


@pytest.mark.parametrize(
    "kind", ["disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"]
)
def test_every_table_equals_the_embedded_one(cluster, client, country, kind):
    here = client.run(country.studies[kind])
    with cluster.connect() as remote:
        there = remote.run(country.studies[kind])
        assert there.tables == here.tables
        for table in here.tables:
            assert_frame_equal(
                remote.results(there.id, table), client.results(here.id, table), check_exact=True
            )


def test_the_commands_work_against_a_remote_gateway(cluster, country, tmp_path):
    remote = {"SMALLAREA_URL": cluster.url(), "SMALLAREA_TOKEN": TOKEN}
    study = country.studies["risk_analysis"]
    cli.smallarea("run", study, "--data", country.dataset, "--out", tmp_path, env=remote)
    assert {"results.csv", "homogeneity.csv", "map.png", "report.html"} <= {
        file.name for file in tmp_path.iterdir()
    }
    assert "S succeeded" in cli.smallarea("status", env=remote).stdout
    refused = cli.smallarea("status", env=remote | {"SMALLAREA_TOKEN": "wrong"}, ok=False)
    assert "refused the token" in refused.stderr


def test_loads_that_end_together_get_different_versions(cluster, country):
    owner = http_client(cluster.url(), TOKEN)
    boundaries = (country.dataset.parent / "boundaries/region.gpkg").read_bytes()

    def start(level):
        twin = {"name": "Twin", "levels": [{"name": level, "file": "r.gpkg", "id": "code"}]}
        uploads = {"r.gpkg": ok(owner.post("/uploads", content=boundaries))["id"]}
        return ok(owner.post("/datasets", json={"geography": twin, "uploads": uploads}))["id"]

    waiting = text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
    settings = Settings(database_url=cluster.settings["SMALLAREA_DATABASE_URL"])
    with closing(Database(settings)) as database, database.engine.begin() as connection:
        # Holds both loads at the moment when they are given their versions.
        one_at_a_time(connection, "numbering a dataset")
        loads = [start("region"), start("province")]
        until(lambda: connection.scalar(waiting) == 2, what="both loads to end")
    assert {finished(owner, f"/datasets/{load}")["version"] for load in loads} == {1, 2}


def test_a_cluster_serves_the_client_but_does_not_offer_the_demo(cluster):
    owner = http_client(cluster.url(), TOKEN)
    assert '<div id="root">' in owner.get(cluster.url()).text
    assert ok(owner.get("/site"))["demo"] is False
    assert owner.post("/demo").status_code == 409


def test_logs_are_json_and_carry_the_study_id(cluster, country):
    with cluster.connect() as remote:
        study = remote.run(country.studies["risk_analysis"])
    for part in ("gateway", "geography", "extraction", "statistics"):
        lines = cluster.parts[part].output.splitlines()
        entries = [json.loads(line) for line in lines if not line.startswith("Serving at")]
        assert str(study.id) in {entry.get("study_id") for entry in entries}, part
    metrics = httpx.get(f"http://127.0.0.1:{cluster.metrics_ports['statistics']}", trust_env=False)
    assert 'smallarea_rpc_calls_total{method="AnalyseRisk",outcome="ok"}' in metrics.text


def test_a_refused_record_is_shown_to_its_owner_and_reaches_no_log(cluster, tmp_path):
    (tmp_path / "records.txt").write_text("1 40 -80 3 2 100\n2 41 -80 PATIENT4471 2 100\n")
    study = {"name": "x", "type": "cluster_scan", "diseasepop": str(tmp_path / "records.txt")}
    with cluster.connect() as remote, pytest.raises(smallarea.SmallAreaError) as raised:
        remote.run(study)
    assert "PATIENT4471" in raised.value.message
    assert "PATIENT4471" not in raised.value.trace
    assert not [name for name, part in cluster.parts.items() if "PATIENT4471" in part.output]


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_the_migrations_build_the_tables_that_the_code_expects(engine, postgres, tmp_path):
    url = postgres.new_database()["SMALLAREA_DATABASE_URL"] if engine == "postgresql" else None
    database = Database(Settings(home=tmp_path, database_url=url))
    database.migrate()
    database.migrate()
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
    database.close()
