"""BYM2, regression and space-time models against long runs of NUTS. Gaps are in posterior SDs."""

import pandas as pd
import pytest

import smallarea

pytestmark = pytest.mark.filterwarnings("ignore:.*no neighbour:smallarea.SmallAreaWarning")


def read(path):
    return pd.read_csv(path, dtype={"area_id": str})


def assert_close(ours, reference, keys, mean, limits, probability=0.0):
    reference = reference.set_index(keys)
    sd = reference.pop("posterior_sd")
    gaps = (ours.set_index(keys).loc[reference.index, reference.columns] - reference).abs()
    for name, gap in gaps.items():
        bound = (limits if name.endswith("95") else mean) * sd
        assert (gap < (probability if name.endswith("probability") else bound)).all(), name


def assert_agrees(smoothed, folder, name):
    risks = read(folder / f"{name}.csv")
    assert len(smoothed.results) == len(risks)
    keys = [key for key in ("area_id", "period") if key in risks]
    assert_close(smoothed.results, risks, keys, 0.05, 0.25, 0.02)
    terms = read(folder / f"{name}_terms.csv")
    terms, waic = terms.iloc[:-1], terms["mean"].iloc[-1]
    assert smoothed.terms["term"].tolist() == terms["term"].tolist()
    assert_close(smoothed.terms, terms, ["term"], 0.1, 0.25)
    assert smoothed.models["waic"].item() == pytest.approx(waic, rel=0.001)
    if "period" in risks:
        trends = read(folder / f"{name}_trends.csv")
        assert_close(smoothed.trends, trends, ["area_id"], 0.05, 0.25, 0.02)


@pytest.mark.parametrize(
    ("name", "covariates"), [("bym2", []), ("bym2_regression", ["outdoor_workers"])]
)
def test_scotland(reference_data, name, covariates):
    folder = reference_data / "scotland"
    smoothed = smallarea.smooth(
        folder / "areas_covariate.csv",
        "bym2",
        adjacency=folder / "adjacency.csv",
        covariates=covariates,
    )
    assert_agrees(smoothed, folder / "reference", name)


@pytest.mark.filterwarnings("error::smallarea.SmallAreaWarning")
@pytest.mark.parametrize("interaction", [1, 2, 3, 4])
def test_glasgow_with_three_covariates(reference_data, interaction):
    folder = reference_data / "glasgow"
    smoothed = smallarea.smooth(
        folder / "periods.csv",
        "bym2",
        adjacency=folder / "adjacency.csv",
        covariates=["pm10", "jsa", "price"],
        interaction=interaction,
    )
    assert_agrees(smoothed, folder / "reference", f"type{interaction}")


def test_navarre_over_25_years(reference_data):
    folder = reference_data / "spain"
    spain = read(folder / "lung_periods.csv.gz")
    navarre = spain[spain["area_id"].str.startswith("31")]
    smoothed = smallarea.smooth(navarre, "bym2", adjacency=folder / "adjacency.csv", interaction=4)
    assert_agrees(smoothed, folder / "reference", "navarre_type4")
