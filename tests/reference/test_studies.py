"""Whole studies, through the gateway and the services, against outside results."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smallarea
from support import cli

REFUSED = {
    "1003_years_beyond_the_data.json": "covers 1989-1996 and has nothing for 1997-2016",
    "bad_icd_chapter.json": "'I'.*chapter",
}


def read(path):
    return pd.read_csv(path, dtype={"area_id": str})


@pytest.fixture(scope="module")
def sahsuland(reference_data):
    return reference_data / "sahsuland"


@pytest.fixture(scope="module")
def client(sahsuland, tmp_path_factory):
    with smallarea.connect(home=tmp_path_factory.mktemp("sahsuland")) as client:
        client.load(sahsuland / "dataset.toml")
        yield client


def test_the_command_gives_pennsylvanias_expected_counts_and_estimates(reference_data, tmp_path):
    folder = reference_data / "pennsylvania"
    data, out = folder / "dataset.toml", tmp_path / "out"
    home = {"SMALLAREA_HOME": tmp_path / "home"}
    cli.smallarea("run", folder / "study.json5", "--data", data, "--out", out, env=home)
    ours = read(out / "results.csv").query("genders == 3").set_index("area_id")
    areas, eb = read(folder / "areas.csv"), read(folder / "reference/eb.csv")
    assert len(ours) == len(areas) == 67
    assert list(ours.observed[areas.area_id]) == list(areas.observed)
    assert_allclose(ours.expected[areas.area_id], areas.expected, rtol=1e-9)
    assert_allclose(ours.smoothed_relative_risk[eb.area_id], eb.smoothed_relative_risk, atol=1e-4)


def test_lung_cancer_in_two_coding_systems_is_counted_as_the_rif_counts_it(client, sahsuland):
    lung = {"name": "lung", "cases": "num_sahsuland_cancer", "codes": ["C34", "162.2-162.9"]}
    study = client.run(
        {
            "name": "Lung cancer",
            "type": "disease_mapping",
            "geography": "sahsuland",
            "study_area": {"level": "sahsu_grd_level4"},
            "investigations": [lung | {"years": [1989, 1996]}],
        }
    )
    rif = read(sahsuland / "rif-output/lung_1989_1996_observed.csv")
    both = rif.merge(client.results(study.id), on=["area_id", "genders"])
    assert both.area_id.nunique() == 1230 and len(both) == len(rif)
    assert list(both.observed_x) == list(both.observed_y)


def test_study_1002_matches_the_rif(client, sahsuland):
    study = client.run(sahsuland / "studies/1002_lung_het.json", pool_sexes=True)
    rif = read(sahsuland / "rif-output/1002_results.csv").set_index(["area_id", "genders"])
    ours = client.results(study.id).set_index(["area_id", "genders"])
    assert len(ours) == len(rif) == 3 * 1230
    assert_allclose(ours.loc[rif.index, rif.columns], rif, rtol=1e-6, atol=1e-9)


def test_every_saved_study_succeeds_but_the_two_that_must_be_refused(client, sahsuland):
    files = sorted((sahsuland / "studies").glob("*.json"))
    assert len(files) == 8
    for file in files:
        before = client.studies()
        if file.name in REFUSED:
            with pytest.raises(smallarea.SmallAreaError, match=REFUSED[file.name]):
                client.submit(file)
            assert len(client.studies()) == len(before)
            continue
        study = client.run(file)
        results = client.results(study.id)
        assert study.state == "S" and results.observed.sum() > 0, file.name
        smoothed = file.stem.endswith(("het", "bym"))
        assert ("smoothed_smr" in results) == smoothed, file.name
        if smoothed:
            assert results.smoothed_smr.between(0.05, 20).all(), file.name


def test_a_saved_risk_analysis_keeps_its_bands_and_is_not_smoothed(client, sahsuland):
    file = sahsuland / "studies/risk_bands_only.json"
    area = json.loads(file.read_bytes())["rif_job_submission"]["risk_analysis_study"]
    saved = pd.DataFrame(area["risk_analysis_study_area"]["map_areas"]["map_area"])
    with pytest.warns(smallarea.SmallAreaWarning, match="BYM was ignored"):
        study = client.run(file)
    bands = client.results(study.id).query("genders == 3").set_index("band_id")
    assert bands.areas.to_dict() == saved.groupby("band").id.nunique().to_dict()
