import os
import pickle
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import open_store
from support.backends import SECRET_KEY, as_settings
from support.processes import free_port


def s3_store(environment):
    return open_store(as_settings(environment))


@pytest.fixture(params=["folder", "s3"])
def store(request, tmp_path):
    if request.param == "folder":
        return open_store(Settings(home=tmp_path))
    return s3_store(request.getfixturevalue("s3").new_bucket())


def put(store, key, content):
    with store.writing(key) as file:
        file.write_bytes(content)


def test_bytes_come_back_as_a_file_and_as_a_stream(store):
    content = bytes(range(256)) * 30_000
    put(store, "a/b/c.bin", content)
    assert store.path("a/b/c.bin").read_bytes() == content
    assert b"".join(store.stream("a/b/c.bin")) == content


def test_part_of_an_object_can_be_read(store):
    put(store, "a/digits", b"0123456789")
    parts = [store.read_range("a/digits", *part) for part in ((0, 2), (8, 5), (10, 1), (3, 0))]
    assert parts == [b"01", b"89", b"", b""]
    with pytest.raises(SmallAreaError, match="no longer holds"):
        store.read_range("a/absent", 0, 1)


def test_frames_keep_their_ids_and_their_crs(store):
    shapes = gpd.GeoDataFrame({"id": ["01.010"]}, geometry=[shapely.box(0, 0, 1, 1)], crs=27700)
    store.write_frame("a/shapes.parquet", shapes)
    assert store.read_frame("a/shapes.parquet").crs.to_epsg() == 27700
    assert store.read_frame("a/shapes.parquet", ["id"]).to_dict("list") == {"id": ["01.010"]}


def test_a_failed_write_stores_nothing(store):
    with pytest.raises(ZeroDivisionError), store.writing("a/half") as file:
        file.write_text("half")
        raise ZeroDivisionError
    assert store.keys("a") == []


def test_deleting_a_prefix_spares_longer_names(store):
    for key in ("studies/1/a", "studies/1/b/c", "studies/12/a"):
        put(store, key, b"x")
    store.delete("studies/1")
    assert store.keys("studies") == ["studies/12/a"]


def test_a_missing_object_is_named_before_any_of_it_is_read(store):
    for read in (store.path, store.stream):
        with pytest.raises(SmallAreaError, match="no longer holds a/b") as raised:
            read("a/b")
        assert raised.value.kind is Kind.NOT_FOUND


@pytest.mark.parametrize("key", ["../x", "/etc/passwd", "a/../../x", "a//b", "", "a\\b"])
def test_a_key_cannot_leave_the_store(store, key):
    for use in (store.path, store.delete):
        with pytest.raises(SmallAreaError, match="not a valid key"):
            use(key)


def test_an_artifact_of_a_later_format_is_refused(store):
    frame = pd.DataFrame({"a": [1]})
    frame.attrs["smallarea_format"] = 99
    with store.writing("a/new.parquet") as file:
        frame.to_parquet(file)
    with pytest.raises(SmallAreaError, match=r"format 99.*Upgrade"):
        store.read_frame("a/new.parquet")


def test_a_pickled_store_carries_no_secret(s3):
    assert SECRET_KEY.encode() not in pickle.dumps(s3_store(s3.new_bucket()))


def test_the_copies_that_a_killed_process_left_are_removed_and_no_others(s3, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    settings = s3.new_bucket()
    alive = s3_store(settings)
    put(alive, "a/b", b"records")
    ours = alive.path("a/b")
    killed = (
        "import os; from smallarea_common import store; "
        "from smallarea_common.runtime import settings; "
        "opened = store.open_store(settings.Settings()); opened.path('a/b'); os._exit(0)"
    )
    env = os.environ | settings | {"TMPDIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", killed], env=env, check=True)
    assert len(list(tmp_path.rglob("copy-*"))) == 2
    s3_store(settings)
    assert list(tmp_path.rglob("copy-*")) == [ours]


def test_a_server_that_is_away_or_refuses_is_reported_as_such(s3):
    settings = s3.new_bucket()
    away = s3_store(settings | {"SMALLAREA_S3_URL": f"http://127.0.0.1:{free_port()}"})
    with pytest.raises(SmallAreaError, match="not answering"):
        away.keys("a")
    with pytest.raises(SmallAreaError, match="refused"):
        s3_store(settings | {"SMALLAREA_S3_SECRET_KEY": "wrong"}).keys("a")
