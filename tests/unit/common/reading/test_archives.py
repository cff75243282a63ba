import gzip
import stat
import zipfile

import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile, files, read_table, unpack


@pytest.fixture
def zipped(tmp_path):
    def saved(*names, content="a,b\n1,2\n"):
        with zipfile.ZipFile(tmp_path / "upload", "w", zipfile.ZIP_DEFLATED) as archive:
            for name in names:
                archive.writestr(name, content)
        return UserFile(tmp_path / "upload", "maps.zip")

    return saved


def link(name):
    member = zipfile.ZipInfo(name)
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    return member


def test_folders_are_kept_and_litter_is_dropped(zipped, tmp_path):
    archive = zipped("a/", "a/Río.shp", "a\\Río.dbf", "__MACOSX/a/._Río.shp", "a/.DS_Store")
    members = unpack(archive, tmp_path / "out")
    assert [member.name for member in members] == ["maps.zip/a/Río.shp", "maps.zip/a/Río.dbf"]
    assert sorted((tmp_path / "out/a").iterdir()) == sorted(member.path for member in members)


@pytest.mark.parametrize("name", ["../up.shp", "a/../../up.shp", "C:\\up.shp", link("a.shp")])
def test_nothing_is_written_if_a_member_leads_outside(zipped, tmp_path, name):
    with pytest.raises(SmallAreaError, match="a link or a path out of the ZIP"):
        unpack(zipped("fine.shp", name), tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["upload"]


def test_a_zip_of_two_tables_is_not_chosen_from(zipped):
    with pytest.raises(SmallAreaError, match=r"several files \('a.csv', 'b.csv'\)"):
        read_table(zipped("a.csv", "b.csv"))


def test_archives_past_a_limit_are_refused(zipped, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_MEMBERS", 2)
    monkeypatch.setattr(files, "MOST_BYTES", 5000)
    with pytest.raises(SmallAreaError, match="more than 2 files"):
        unpack(zipped("a", "b", "c"), tmp_path / "out")
    with pytest.raises(SmallAreaError, match="unpacks to more than 5 kB"):
        unpack(zipped("a", content="x" * 6000), tmp_path / "out")
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1,2\n" * 2000))
    with pytest.raises(SmallAreaError, match="unpacks to more than 5 kB"):
        read_table(UserFile.at(tmp_path / "a.gz"))
