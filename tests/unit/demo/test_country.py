import tomllib
from itertools import pairwise

import geopandas as gpd
import json5
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from smallarea._demo.country import write_country
from smallarea._demo.names import place_names
from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.study.definition import Study

LEVELS = ["region", "district", "ward", "area"]


@pytest.fixture(scope="module")
def country(tmp_path_factory):
    return write_country(tmp_path_factory.mktemp("country"), areas=400, seed=3)


def level(country, name):
    return gpd.read_file(country.dataset.parent / "boundaries" / f"{name}.gpkg").set_index("code")


def table(country, name):
    return pd.read_csv(country.dataset.parent / f"{name}.csv", dtype={"age": str})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_same_seed_gives_the_same_bytes_and_another_seed_another_country(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        write_country(tmp_path / name, areas=40, years=1, seed=seed)
    first, second, third = (contents(tmp_path / name) for name in "abc")
    assert first == second
    assert first["area.gpkg"] != third["area.gpkg"]


@pytest.mark.parametrize(("areas", "seed"), [(30, 1), (150, 1), (150, 2), (300, 4)])
def test_areas_fill_the_land_without_gaps_or_overlaps(tmp_path, areas, seed):
    shapes = level(write_country(tmp_path, areas=areas, years=1, seed=seed), "area").geometry
    assert len(shapes) == areas
    assert shapes.is_valid.all()
    assert shapely.coverage_is_valid(shapes.to_numpy())
    land = shapely.get_parts(shapes.union_all())
    assert len(land) > 1, "there are islands"
    assert not shapely.get_num_interior_rings(land).any()
    assert shapes.count_coordinates().mean() >= 100


def test_each_level_is_exactly_the_union_of_its_parts(country):
    for above, below in pairwise(LEVELS):
        parents, joined = level(country, above), level(country, below).dissolve(above)
        assert list(joined.index) == list(parents.index)
        assert parents.symmetric_difference(joined).area.max() < 1
        assert parents["name"].is_unique


def test_towns_have_small_areas_but_as_many_people(country):
    size = level(country, "area").area
    people = table(country, "population").groupby("area")["population"].sum()
    assert size.quantile(0.9) > 15 * size.quantile(0.1)
    assert people.quantile(0.9) < 2 * people.quantile(0.1)


def test_the_tables_hold_what_the_truth_says(country):
    population, cancers = table(country, "population"), table(country, "cancers")
    assert len(population.drop_duplicates(["area", "year", "sex", "age"])) == 400 * 10 * 44
    assert population["population"].sum() == country.person_years
    assert len(cancers) == country.cases
    assert (cancers["year"].min(), cancers["year"].max()) == country.years
    assert set(cancers["sex"][cancers["icd10"] == "C61"]) == {"M"}
    assert 60 < cancers["age"].astype(int).median() < 75
    # 66 million people then have 3 million cases in ten years.
    assert country.cases / country.person_years == pytest.approx(3e6 / 660e6, rel=0.04)


def test_each_postcode_is_in_its_own_area_and_each_site_at_its_postcode(country):
    postcodes = table(country, "postcodes").set_index("postcode")
    points = gpd.points_from_xy(postcodes["longitude"], postcodes["latitude"], crs=4326)
    areas = level(country, "area")
    assert postcodes.index.is_unique
    assert areas.contains(gpd.GeoSeries(points, areas.index).to_crs(areas.crs)).all()
    for site in country.sites:
        assert tuple(postcodes.loc[site.postcode]) == (site.latitude, site.longitude)
        assert areas.index[postcodes.index.get_loc(site.postcode)] == site.area_id


def test_the_cluster_is_the_circle_and_has_the_risk_that_the_truth_says(country):
    cluster, centres = country.cluster, level(country, "area").centroid.to_crs(4326)
    middle = np.broadcast_to([[cluster.longitude], [cluster.latitude]], (2, len(centres)))
    km = Geod(ellps="WGS84").inv(*middle, centres.x, centres.y)[2] / 1000
    inside = centres.index.isin(cluster.area_ids)
    assert km[inside].max() == pytest.approx(cluster.radius_km, rel=0.002)
    assert km[~inside].min() > km[inside].max()

    cancers, population = table(country, "cancers"), table(country, "population")
    ill = cancers["area"][cancers["icd10"].str.startswith("C9")].isin(cluster.area_ids)
    people = population.groupby(population["area"].isin(cluster.area_ids))["population"].sum()
    crude = (ill.sum() / people[True]) / ((~ill).sum() / people[False])
    assert crude == pytest.approx(cluster.relative_risk, rel=0.3)


def test_the_dataset_and_a_study_of_each_type_are_valid(country):
    assert DatasetSpec(**tomllib.loads(country.dataset.read_text())).geography.name == country.name
    types = {Study(**json5.loads(path.read_text())).type for path in country.studies.values()}
    assert types == {"disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"}


def test_there_may_be_more_sites_than_towns(tmp_path):
    sites = write_country(tmp_path, areas=60, years=1, sites=40).sites
    assert len({site.area_id for site in sites}) == len({site.name for site in sites}) == 40


def test_there_are_names_enough_for_a_nation():
    assert len(set(place_names(np.random.default_rng(1), 25_000))) == 25_000


def test_too_small_a_country_is_refused(tmp_path):
    with pytest.raises(SmallAreaError, match="30 to 1,000,000 areas"):
        write_country(tmp_path, areas=5)
