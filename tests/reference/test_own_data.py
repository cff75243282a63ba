import shutil

import pandas as pd
import pytest

from smallarea._check import check_dataset
from smallarea_common.progress import no_progress
from support.cli import smallarea


def test_three_files_as_windows_saves_them_run_unedited_and_keep_their_accents(
    reference_data, tmp_path
):
    source = reference_data / "pennsylvania"
    files = {"cases.csv": "cp1252", "population.csv": "utf-16", "counties.geojson": "utf-8"}
    for name, encoding in files.items():
        text = (source / name).read_text("utf-8").replace("adams", "Río Grande")
        (tmp_path / name).write_text(text, encoding, newline="\r\n")

    smallarea("init", tmp_path)
    smallarea(
        *("run", "study.json5", "--data", "dataset.toml", "--out", "out"),
        cwd=tmp_path,
        env={"SMALLAREA_HOME": tmp_path / "home"},
    )

    results = pd.read_csv(tmp_path / "out/results.csv").query("genders == 3").set_index("area_id")
    reference = pd.read_csv(source / "areas.csv").replace("adams", "Río Grande")
    for column, values in reference.set_index("area_id").items():
        assert results[column].to_dict() == pytest.approx(values.to_dict())


def test_new_yorks_zip_loads_with_its_invalid_polygons_named(reference_data, tmp_path):
    shutil.copy(reference_data / "new-york/tracts.zip", tmp_path)
    (tmp_path / "dataset.toml").write_text(
        '[geography]\nname = "ny"\nlevels = [{ name = "t", file = "tracts.zip", id = "AREAKEY" }]'
    )
    report = check_dataset(tmp_path, no_progress)
    assert (report.problems, report.contents) == ([], [("level", "t: 281 areas")])
    assert any("repaired the invalid polygons of 5 areas" in note for note in report.warnings)
