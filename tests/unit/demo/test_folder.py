import pytest

from smallarea._demo.folder import deliver
from smallarea_common.errors import SmallAreaError


def folder_of(path, **files):
    (path / "studies").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (path / "studies" / name).write_text(text)
    return path


def texts(path):
    return {file.name: file.read_text() for file in (path / "studies").iterdir()}


def test_a_second_run_replaces_its_own_files_and_leaves_the_users(tmp_path):
    out = folder_of(tmp_path / "out", notes="mine")
    assert deliver(folder_of(tmp_path / "made", a="1", b="1"), out) == []
    (out / "studies" / "b").unlink()
    assert deliver(folder_of(tmp_path / "made", a="2", b="2"), out) == []
    assert texts(out) == {"a": "2", "b": "2", "notes": "mine"}


def test_an_edited_file_is_kept_however_often_the_demo_runs(tmp_path):
    out = tmp_path / "out"
    deliver(folder_of(tmp_path / "made", a="1", b="1"), out)
    folder_of(out, a="edited")
    for version in "23":
        assert deliver(folder_of(tmp_path / "made", a=version, b=version), out) == [
            out / "studies" / "a"
        ]
        assert texts(out) == {"a": "edited", "b": version}


def test_nothing_is_written_if_a_users_file_has_the_name_of_one_of_ours(tmp_path):
    out = folder_of(tmp_path / "out", b="mine")
    with pytest.raises(SmallAreaError, match="b was not written by the demo"):
        deliver(folder_of(tmp_path / "made", a="1", b="1"), out)
    assert [path.name for path in out.rglob("*")] == ["studies", "b"]
    assert texts(out) == {"b": "mine"}


def test_a_file_replaced_by_a_link_is_not_written_through(tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    deliver(folder_of(tmp_path / "made", a="1"), out)
    (out / "studies" / "a").rename(elsewhere)
    (out / "studies" / "a").symlink_to(elsewhere)
    assert deliver(folder_of(tmp_path / "made", a="2"), out) == [out / "studies" / "a"]
    assert elsewhere.read_text() == "1"


@pytest.mark.parametrize("name", ["studies", ".smallarea-demo"])
def test_a_users_file_where_a_folder_or_the_record_would_go_is_refused(tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(SmallAreaError, match=name):
        deliver(folder_of(tmp_path / "made", a="1"), tmp_path / "out")
    assert (tmp_path / "out" / name).read_text() == "mine"
