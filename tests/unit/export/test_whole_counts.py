import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from smallarea_common.progress import no_progress
from smallarea_common.study.definition import Study
from smallarea_export.files.archive import Archive
from smallarea_export.files.other_tools.satscan import add_satscan
from smallarea_export.files.other_tools.winbugs import add_winbugs
from smallarea_export.files.packer import packing

STUDY = Study(name="A scan", type="cluster_scan", diseasepop="records.csv")


@pytest.fixture
def exported(tmp_path):
    def export(observed, expected=1.0, longitude=None):
        ids = np.arange(len(observed))
        records = pd.DataFrame({"record_id": ids.astype(str), "observed": observed}).assign(
            latitude=50.0, longitude=ids / 10 if longitude is None else longitude, expected=expected
        )
        with packing(tmp_path / "a.zip") as packer:
            archive = Archive(packer, tmp_path, no_progress)
            add_satscan(archive, "satscan", records, STUDY)
            add_winbugs(archive, "winbugs", records, [np.array([], int)] * len(ids), STUDY)
        with zipfile.ZipFile(tmp_path / "a.zip") as saved:
            return {name: saved.read(name).decode() for name in saved.namelist()}

    return export


def satscan_cases(files):
    return {id: int(count) for id, count in map(str.split, files["satscan/cases.cas"].splitlines())}


def words(text):
    return " ".join(text.split())


def test_whole_counts_go_as_they_are_with_no_note(exported):
    files = exported([3.0, 0.0, 7.0])
    assert satscan_cases(files) == {"0": 3, "1": 0, "2": 7}
    assert not any("changes" in name + text for name, text in files.items())


def test_fractions_are_made_whole_with_their_total_kept_and_each_change_listed(exported):
    observed = [2.4, 5.0, 0.4, 1.4, 0.4, 3.45]
    files = exported(observed)
    cases = list(satscan_cases(files).values())
    assert sum(cases) == 13 and cases[1] == 5 and np.abs(np.subtract(cases, observed)).max() < 1
    assert re.search(r"O = c\((.*)\)", files["winbugs/data.txt"])[1] == ", ".join(map(str, cases))
    for folder, start in (("satscan", "scan.prm"), ("winbugs", "model.txt")):
        assert "read changes.txt" in files[f"{folder}/{start}"]
        assert re.search("5 records .* was 13.05 and is 13", words(files[f"{folder}/changes.txt"]))
        changes = pd.read_csv(io.StringIO(files[f"{folder}/changes.csv"]))
        assert changes.to_numpy().tolist() == [[n, observed[n], cases[n]] for n in (0, 2, 3, 4, 5)]


def test_rounding_gathers_cases_nowhere(exported):
    longitude = np.random.default_rng(1).permutation(400) / 100
    cases = np.array(list(satscan_cases(exported([0.25] * 400, longitude=longitude)).values()))
    by_stretch = cases[np.argsort(longitude)].reshape(10, 40).sum(axis=1)
    assert np.abs(by_stretch - 10).max() <= 1


def test_cases_where_none_are_expected_are_not_lost_in_silence(exported):
    files = exported([1.0, 0.0, 0.0, 2.0], expected=[0, 1.5, 1.5, 0])
    assert satscan_cases(files) == {"1": 1, "2": 2}
    assert re.search(r"\(3 in all\).* moved to the nearest", words(files["satscan/changes.txt"]))
    assert re.search(r"\(3 in all\).* left out", words(files["winbugs/changes.txt"]))
