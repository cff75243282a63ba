"""Ohio and Glasgow, from their files to their results by period."""

import shutil

import pandas as pd
import pytest
from pytest import approx

import smallarea

OHIO = """
[geography]
name = "Ohio"
levels = [{ name = "area", file = "counties.geojson", id = "NAME" }]
[[population]]
name = "people"
file = "lung.csv"
level = "area"
strata = ["race"]
columns = { area = "NAME", count = "n" }
[[cases]]
name = "cases"
file = "lung.csv"
level = "area"
population = "people"
columns = { area = "NAME", count = "y" }
"""
GLASGOW = """
[geography]
name = "Glasgow"
levels = [{ name = "area", file = "zones.parquet", id = "area_id" }]
[[cases]]
name = "cases"
file = "periods.csv"
level = "area"
columns = { expected = "expected" }
[[covariates]]
file = "periods.csv"
level = "area"
continuous = ["pm10", "jsa", "price"]
"""


@pytest.fixture(scope="module")
def client():
    with smallarea.connect() as client:
        yield client


def run(client, source, folder, dataset, covariates=(), **options):
    """Checks its counts against those that come with the data."""
    shutil.copytree(source, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    (folder / "dataset.toml").write_text(dataset)
    loaded = client.load(folder / "dataset.toml")
    study = client.run(
        {
            "name": "By year",
            "type": "disease_mapping",
            "geography": loaded.name,
            "study_area": {"level": "area"},
            "investigations": [{"name": "all", "cases": "cases", "covariates": covariates}],
            "periods": {"years": 1},
            **options,
        }
    )
    assert loaded.warnings == study.warnings == []
    own = client.results(study.id).query("genders == 3").set_index(["area_id", "period"])
    reference = pd.read_csv(source / "periods.csv", index_col=["area_id", "period"])
    for column in ("observed", "expected"):
        assert own[column].to_dict() == approx(reference[column].to_dict(), rel=1e-7)
    return study.id


def test_ohio_has_its_expected_counts_by_year_and_is_rising(client, reference_data, tmp_path):
    study = run(client, reference_data / "ohio", tmp_path / "ohio", OHIO, ["race"])
    assert (client.results(study, "annual_change")["percent_change_lower95"] > 2).all()


def test_glasgow_has_the_effects_that_sampling_gives(client, reference_data, tmp_path):
    source, names = reference_data / "glasgow", ["pm10", "jsa", "price"]
    study = run(client, source, tmp_path / "glasgow", GLASGOW, smoothing="bym2", regression=names)
    terms = client.results(study, "terms").set_index("term").loc[names]
    sampled = pd.read_csv(source / "reference/type4_terms.csv", index_col="term").loc[names]
    assert (abs(terms["mean"] - sampled["mean"]) < 0.1 * sampled["posterior_sd"]).all()
    assert len(client.results(study, "trends")) == 271
