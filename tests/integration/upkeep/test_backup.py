import shutil
import stat
from importlib.resources import files

import pytest
from pandas.testing import assert_frame_equal
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from smallarea import SmallAreaError
from smallarea_gateway.db import schema
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.jobs.leases import claim
from support import cli
from support.accounts import http_client, ok
from support.processes import until
from support.studies import mapping


def test_every_row_and_artifact_goes_from_a_laptop_to_a_cluster_and_back(
    original, new_install, tmp_path
):
    cluster, laptop = new_install("cluster"), new_install()
    cluster.database.migrate()
    for source, target in ((original, cluster), (cluster, laptop)):
        file = tmp_path / "kept.backup"
        assert "2 studies" in cli.smallarea("backup", file, env=source.env).stderr
        assert stat.S_IMODE(file.stat().st_mode) == 0o600
        cli.smallarea("restore", file, env=target.env)
        assert target.rows() == original.rows()
        assert target.objects() == original.objects()


@pytest.mark.parametrize("kind", ["laptop", "cluster"])
def test_a_restored_install_carries_on_where_the_old_one_stopped(
    original, backup, new_install, kind
):
    install = new_install(kind).restore(backup)
    with install.serving() as (client, accounts):
        user = http_client(accounts.url, original.user.token["secret"])
        assert ok(user.get("/studies/1"))["masked"]
        assert ok(user.get(f"{original.export}/zip")).content.startswith(b"PK")
        again = client.run(mapping())
        assert again.id == 4, "the deleted study's id was given again"
        assert_frame_equal(client.results(again.id), client.results(1), check_exact=True)
        accounts.add()
    with pytest.raises(DBAPIError, match="append-only"), install.database.writing() as session:
        session.execute(text("DELETE FROM audit"))


@pytest.mark.parametrize("kind", ["laptop", "cluster"])
def test_a_backup_is_whole_though_studies_come_and_go_while_it_is_taken(
    backup, new_install, tmp_path, kind
):
    busy, added = new_install(kind).restore(backup), []
    with busy.serving() as (client, _):

        def meddle(done, doing):
            if doing == "Copying artifacts" and not added:
                client.delete(2)
                added.append(client.run(mapping()).id)

        assert busy.back_up(tmp_path / "busy.backup", meddle).warnings == ()
    restored = new_install().restore(tmp_path / "busy.backup")
    assert [row.id for row in restored.rows()["studies"]] == [1, *added]
    assert restored.objects() == busy.objects()


def test_work_that_was_running_finishes_after_a_restore(backup, new_install, hamlet, tmp_path):
    busy = new_install().restore(backup)
    with busy.serving(dispatch=False) as (client, _):
        study = client.submit(mapping())
        assert claim(busy.database, StudyRow, 3600, 9).job.id == study.id

        def back_up_once_accepted(done, doing):
            if doing == "Waiting":
                busy.back_up(tmp_path / "busy.backup")
                raise InterruptedError

        with pytest.raises(InterruptedError):
            client.load(hamlet.dataset, progress=back_up_once_accepted)
    with new_install().restore(tmp_path / "busy.backup").serving() as (client, _):
        assert_frame_equal(client.results(client.wait(study.id).id), client.results(1))
        until(lambda: all(dataset.finished for dataset in client.datasets()))
        assert [dataset.version for dataset in client.datasets()] == [1, 2]


@pytest.mark.parametrize("kind", ["laptop", "cluster"])
def test_an_older_backup_is_restored_and_then_migrated(
    original, backup, new_install, tmp_path, monkeypatch, kind
):
    later = shutil.copytree(files("smallarea_gateway.db") / "migrations", tmp_path / "later")
    (later / "versions" / "later.py").write_text(
        "from alembic import op\n"
        f"revision, down_revision = 'later', {schema.revisions()[-1]!r}\n"
        "def upgrade():\n"
        "    op.execute('ALTER TABLE studies ADD COLUMN title TEXT')\n"
        "    op.execute('UPDATE studies SET title = name')\n"
    )
    monkeypatch.setattr(schema, "MIGRATIONS", str(later))
    install = new_install(kind)
    install.database.migrate()
    install.restore(backup)
    with install.database.reading() as session:
        assert session.scalar(text("SELECT title FROM studies WHERE id = 1")) == "Poumon, été"
    assert install.rows() == original.rows()


def test_an_install_that_is_not_empty_is_left_as_it_is(backup, new_install):
    used, littered = new_install(), new_install()
    with used.serving(dispatch=False) as (_, accounts):
        accounts.add()
    before = used.rows()
    with pytest.raises(SmallAreaError, match="database is not empty"):
        used.restore(backup)
    assert (used.rows(), used.objects()) == (before, {})
    with littered.store.writing("studies/old/study.json") as file:
        file.write_text("{}")
    with pytest.raises(SmallAreaError, match="store is not empty"):
        littered.restore(backup)
    assert list(littered.objects()) == ["studies/old/study.json"]


def test_an_interrupted_restore_can_be_run_again(original, backup, new_install):
    def interrupt(done, doing):
        if done > 0.5:
            assert install.objects()
            raise KeyboardInterrupt

    install = new_install()
    with pytest.raises(KeyboardInterrupt):
        install.restore(backup, interrupt)
    assert install.restore(backup).objects() == original.objects()


def test_a_lost_artifact_is_named_and_the_wrong_store_is_refused(backup, new_install, tmp_path):
    install = new_install().restore(backup)
    study = next(key for key in install.objects() if key.endswith("study.json"))
    install.store.remove(study)
    assert study in install.back_up(tmp_path / "most.backup").warnings[0]
    install.store = new_install().store
    with pytest.raises(SmallAreaError, match="may not belong together"):
        install.back_up(tmp_path / "none.backup")


@pytest.mark.parametrize(
    ("env", "cause"), [({}, "no smallarea data"), ({"SMALLAREA_URL": "http://127.0.0.1"}, "URL")]
)
def test_the_wrong_settings_cost_no_earlier_backup(tmp_path, env, cause):
    (tmp_path / "kept").write_text("earlier")
    env = env | {"SMALLAREA_HOME": tmp_path / "home"}
    assert cause in cli.smallarea("backup", tmp_path / "kept", env=env, ok=False).stderr
    assert (tmp_path / "kept").read_text() == "earlier"
