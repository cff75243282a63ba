import numpy as np
import pandas as pd
import pytest

import smallarea
from smallarea._analyses.adjacency import read_neighbours

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")


@pytest.mark.parametrize("model", ["het", "car", "bym"])
@pytest.mark.parametrize("country", ["scotland", "pennsylvania"])
def test_every_area_agrees_with_60000_nuts_draws(reference_data, country, model):
    folder = reference_data / country
    smoothed = smallarea.smooth(folder / "areas.csv", model, adjacency=folder / "adjacency.csv")
    reference = pd.read_csv(folder / "reference" / f"{model}.csv", index_col="area_id")
    sd = reference.pop("posterior_sd")
    gap = (smoothed.results.set_index("area_id")[reference.columns] - reference).abs()
    assert (gap["smoothed_smr"] < 0.06 * sd).all()
    assert (gap["smoothed_smr_lower95"] < 0.15 * sd).all()
    assert (gap["smoothed_smr_upper95"] < 0.15 * sd).all()
    assert (gap["exceedance_probability"] < 0.015).all()
    assert (gap["posterior_probability"] < 0.03).all()


def test_empirical_bayes_on_spain_agrees_with_dcluster(reference_data):
    results = smallarea.smooth(reference_data / "spain/areas.csv", "eb").results
    reference = pd.read_csv(reference_data / "spain/reference/eb.csv", dtype={"area_id": str})
    assert results["area_id"].tolist() == reference["area_id"].tolist()
    assert np.allclose(results["smoothed_relative_risk"], reference.iloc[:, 1], rtol=1e-4)


@pytest.mark.parametrize("boundaries", ["scotland/districts.gpkg", "pennsylvania/counties.geojson"])
def test_boundaries_give_the_published_neighbours(reference_data, boundaries):
    path = reference_data / boundaries
    ids = pd.read_csv(path.with_name("areas.csv"))["area_id"].tolist()
    drawn = read_neighbours(path, ids).neighbours
    listed = read_neighbours(path.with_name("adjacency.csv"), ids).neighbours
    assert np.array_equal([drawn.first, drawn.second], [listed.first, listed.second])


def test_the_rifs_adjacency_of_all_levels_gives_the_links_of_the_finest(reference_data):
    path = reference_data / "sahsuland/rif-output/adjacency.csv"
    finest = pd.read_csv(path, dtype={"area_id": str}).query("geolevel_id == 4")
    found = read_neighbours(path, finest["area_id"].tolist())
    assert found.neighbours.counts.tolist() == finest["num_adjacencies"].tolist()
    assert not found.warnings
