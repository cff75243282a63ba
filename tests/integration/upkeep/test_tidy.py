import os
import time

import pytest

from smallarea import SmallAreaError
from smallarea_gateway.db.tables import StudyRow
from smallarea_gateway.jobs.leases import claim
from smallarea_gateway.upkeep import tidy as tidying
from support import cli
from support.accounts import ok
from support.studies import mapping


def put(install, *keys):
    for key in keys:
        with install.store.writing(key) as file:
            file.write_text("left over")


@pytest.fixture
def days_later(monkeypatch):
    monkeypatch.setattr(tidying, "SPARED_SECONDS", -60)


@pytest.mark.parametrize("kind", ["laptop", "cluster"])
def test_only_what_nothing_refers_to_is_removed(backup, new_install, days_later, kind):
    install = new_install(kind).restore(backup)
    with install.serving(dispatch=False) as (client, accounts):
        client.submit(mapping())
        ok(accounts.owner.post("/uploads", content=b"not used yet"))
    running = claim(install.database, StudyRow, 3600, 9)
    put(install, f"{running.job.prefix}/{running.token}/half.parquet", "others/notes.txt")
    needed = install.objects()
    rows = install.rows()
    study, export = f"studies/{rows['studies'][0].folder}", rows["exports"][0].folder
    litter = [
        "datasets/1/0123456789abcdef/tables/cases.parquet",
        "datasets/12/0123456789abcdef/tables/cases.parquet",
        f"{study}/0123456789abcdef/results.parquet",
        f"{study}/views/0123/map.png",
        f"{export}/0123456789abcdef/zip/study.zip",
        "studies/deleted/study.json",
        "uploads/0123/file",
    ]
    put(install, *litter)
    for dry_run, left in ((True, {*needed, *litter}), (False, set(needed))):
        unused = tidying.tidy(install.database, install.store, dry_run=dry_run)
        assert [one.key for one in unused] == sorted(litter)
        assert set(install.objects()) == left
    assert install.store.keys("others") == ["others/notes.txt"]


def test_the_command_spares_whatever_is_under_a_day_old(backup, new_install):
    install = new_install().restore(backup)
    root = install.settings.home / "store"
    put(install, "studies/old/study.json")
    for name in ("killed", "slow"):
        (root / ".unfinished" / name).mkdir()
        (root / ".unfinished" / name / "part").write_text("half")
    for path in root.rglob("*"):
        os.utime(path, (time.time() - 25 * 3600,) * 2)
    (root / ".unfinished" / "slow" / "part").write_text("still being written")
    put(install, "studies/being-submitted/study.json")
    stale, before = ["studies/old/study.json", ".unfinished/killed"], set(root.rglob("*"))
    assert cli.smallarea("tidy", "--dry-run", env=install.env).stdout.split() == stale
    assert set(root.rglob("*")) == before
    assert cli.smallarea("tidy", env=install.env).stdout.split() == stale
    gone = {path.relative_to(root).as_posix() for path in before - set(root.rglob("*"))}
    assert gone == {*stale, "studies/old", ".unfinished/killed/part"}


def test_the_wrong_database_does_not_empty_the_store(original, backup, new_install, days_later):
    install, other = new_install().restore(backup), new_install()
    with pytest.raises(SmallAreaError, match="no smallarea data"):
        tidying.tidy(other.database, install.store, dry_run=False)
    other.database.migrate()
    with pytest.raises(SmallAreaError, match="may not belong together"):
        tidying.tidy(other.database, install.store, dry_run=False)
    assert install.objects() == original.objects()
