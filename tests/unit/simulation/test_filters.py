import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from smallarea import SmallAreaError, SmallAreaWarning, spatial_filter
from smallarea_simulation.filter import filters
from support.plain_clusters import (
    county,
    false_discovery_flags,
    grid_table,
    records_table,
    simulated_cases,
    stair_weights,
)

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")


def assert_matches_brute_force(records, grid, simulations=299, external=False, **size):
    table = spatial_filter(
        records, grid=grid, simulations=simulations, seed=5, external=external, **size
    )
    radii, stairs = stair_weights(records, grid, **size)
    assert_allclose(table["Filter_miles"], radii, atol=1e-7)
    observed, expected = records["Disease_Obs"].to_numpy(), records["Disease_ExpH0"].to_numpy()
    cases = round((expected if external else observed).sum())
    simulated = simulated_cases(records, cases, simulations, 5, 256, size.get("selective"))
    tested = stairs.any(axis=1)
    assert table.loc[~tested, "CrudeRate":].isna().all(axis=None)
    table, stairs = table[tested], stairs[tested]
    for prefix, weights in (("", np.sign(stairs)), ("W", stairs)):
        o, e, sums = weights @ observed, weights @ expected, weights @ simulated
        deviation = np.sqrt(weights**2 @ expected)
        z, largest = (o - e) / deviation, ((sums.T - e) / deviation).max(axis=1)
        wanted = {
            "SMR": o / e,
            "CrudeRate": o / (weights @ records["Population"]),
            "Zvalue_exact" if prefix else "Zvalue": z,
            "Pvalue_sim": (1 + (sums >= o[:, None]).sum(axis=1)) / (simulations + 1),
            "Pvalue_fwer": (1 + (largest >= z[:, None] - 1e-9).sum(axis=1)) / (simulations + 1),
            "FDRp05": np.nan if "fixed" in size else false_discovery_flags(o / e, sums.T / e),
        }
        for name, values in wanted.items():
            assert_allclose(table[prefix + name], values, atol=1e-9, err_msg=prefix + name)
    return table


@pytest.mark.parametrize("layout", ["towns", "even", "lattice"])
@pytest.mark.parametrize(
    "size", [{"adaptive": 22}, {"adaptive": 0.5}, {"adaptive": 30, "selective": True}, {"fixed": 4}]
)
def test_every_column_agrees_with_brute_force_on_the_same_draws(layout, size):
    assert_matches_brute_force(*county(1, layout=layout), **size)


def test_a_raised_district_is_discovered_as_brute_force_discovers_it():
    records, grid = county(2, layout="even")
    records.loc[records["Latitude"] > 41.7, "Disease_Obs"] *= 2
    table = assert_matches_brute_force(records, grid, adaptive=22, external=True)
    assert 0 < table["FDRp05"].sum() < len(table) / 2
    assert 0 < table["WFDRp05"].sum() < len(table) / 2


@pytest.mark.parametrize("size", [22, 30_000, 90_000])
def test_one_record_with_100000_cases_overflows_nothing(size):
    records, grid = county(3, records=80, cases=60_000)
    records.loc[7, ["Disease_Obs", "Disease_ExpH0", "Population"]] = 100_000, 99_500.0, 10**7
    grid.loc[0, ["Latitude", "Longitude"]] = records.loc[7, ["Latitude", "Longitude"]].tolist()
    table = assert_matches_brute_force(records, grid, simulations=99, adaptive=size)
    assert table["Num_obs"].max() >= 100_000


def test_running_totals_may_wrap_around_when_each_filter_is_small():
    assert_matches_brute_force(*county(4, records=200, cases=400_000), adaptive=5000)


def test_fractional_cases_are_compared_with_whole_simulated_ones():
    records, grid = county(5)
    records["Disease_Obs"] = records["Disease_Obs"] * 0.75 + 0.25 * (records["Population"] > 0)
    assert_matches_brute_force(records, grid, adaptive=10)


def test_records_at_one_spot_are_all_inside_and_all_on_the_first_step():
    records = records_table([41.0] * 500, [-93.0] * 500, [1, 0] * 250, 0.5)
    with pytest.warns(SmallAreaWarning) as caught:
        table = spatial_filter(records, grid=grid_table([41, 42], [-93, -93]), adaptive=600)
    assert "2 filters could not reach 600" in str(caught[0].message)
    table = spatial_filter(records, grid=grid_table([41, 42], [-93, -93]), adaptive=22)
    assert_allclose(table["Filter_miles"], [0, 3958.7613 * np.pi / 180])
    assert (table[["Num_obs", "Num_exp"]] == 250).all(axis=None)
    assert (table[["SMR", "WSMR", "Pvalue_sim", "Pvalue_fwer"]] == 1).all(axis=None)


def test_records_with_no_population_have_an_smr_but_no_crude_rate():
    records, grid = county(6)
    table = spatial_filter(records.assign(Population=0), grid=grid, adaptive=22, simulations=9)
    assert table[["CrudeRate", "WCrudeRate"]].isna().all(axis=None)
    assert table["SMR"].notna().all()


def test_cases_listed_apart_from_the_population_count_as_if_merged():
    records, grid = county(7)
    cases = records.loc[records.index.repeat(records["Disease_Obs"])]
    cases = cases.assign(Disease_Obs=1, Disease_ExpH0=0.0, Population=0)
    apart = pd.concat([cases, records.assign(Disease_Obs=0)]).sample(frac=1, random_state=1)
    pd.testing.assert_frame_equal(
        spatial_filter(apart, grid=grid, adaptive=22),
        spatial_filter(records, grid=grid, adaptive=22),
    )


@pytest.mark.parametrize("wrap", [lambda east: east, lambda east: (east + 180) % 360 - 180])
def test_filters_reach_across_the_180th_meridian(wrap):
    records, grid = county(8, layout="even")
    moved = [each.assign(Longitude=wrap(each["Longitude"] + 273.5)) for each in (records, grid)]
    here = spatial_filter(records, grid=grid, adaptive=22, simulations=9)
    there = assert_matches_brute_force(*moved, adaptive=22)
    assert_allclose(there.loc[:, "Filter_miles":"Pvalue"], here.loc[:, "Filter_miles":"Pvalue"])


def test_filters_may_span_the_poles_and_the_whole_earth():
    random = np.random.default_rng(9)
    north, east = random.uniform(-90, 90, 200), random.uniform(-180, 180, 200)
    records = records_table(north, east, random.poisson(1, 200), 1.0)
    grid = grid_table([90, -90, 0, 89.9], [0, 17, 180, -179])
    for size in ({"adaptive": 10}, {"adaptive": 1e6}, {"fixed": 20_000}):
        assert_matches_brute_force(records, grid, simulations=19, **size)


def test_an_earlier_result_gives_back_its_own_filters():
    records, grid = county(10, layout="lattice")
    grid.loc[0, "Area_Class"] = 9
    first = spatial_filter(records, grid=grid, adaptive=22, selective=True)
    again = spatial_filter(records, grid=first, existing=True, selective=True)
    assert np.isnan(first["Filter_miles"][0])
    resized = ["RFTp05", "WRFTp05"]
    pd.testing.assert_frame_equal(again.drop(columns=resized), first.drop(columns=resized))


def test_existing_filters_of_one_radius_are_fixed_filters():
    records, grid = county(11)
    pd.testing.assert_frame_equal(
        spatial_filter(records, grid=grid.assign(Filter_size=8.0), existing=True),
        spatial_filter(records, grid=grid, fixed=8),
    )


def test_filters_built_in_many_pieces_are_the_same(monkeypatch):
    records, grid = county(12)
    whole = spatial_filter(records, grid=grid, adaptive=22)
    monkeypatch.setattr(filters, "_WORK_PER_CALL", 100)
    pd.testing.assert_frame_equal(spatial_filter(records, grid=grid, adaptive=22), whole)


def test_filters_too_large_for_memory_are_refused(monkeypatch):
    records, grid = county(12)
    monkeypatch.setattr(filters, "MOST_EDGES", 100)
    with pytest.raises(SmallAreaError, match="smaller filters or a coarser grid"):
        spatial_filter(records, grid=grid, adaptive=22)


def test_another_seed_changes_only_the_simulated_columns():
    records, grid = county(13)
    one, two = (spatial_filter(records, grid=grid, adaptive=22, seed=seed) for seed in (1, 2))
    assert_array_equal(one.loc[:, :"Pvalue"], two.loc[:, :"Pvalue"])
    assert (one["Pvalue_sim"] != two["Pvalue_sim"]).mean() > 0.8


def test_totals_that_disagree_are_pointed_out():
    records, grid = county(14)
    records["Disease_Obs"] *= 2
    with pytest.warns(SmallAreaWarning, match="2 times as many cases as expected") as caught:
        spatial_filter(records, grid=grid, adaptive=22, simulations=9)
    assert caught[0].filename == __file__


def test_with_no_grid_one_covers_the_records():
    records, _ = county(15, layout="even")
    table = spatial_filter(records, adaptive=22, simulations=9)
    assert len(table) > 100
    assert table["Latitude"].min() < 41.1 and table["Latitude"].max() > 41.9


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"Disease_Obs": 0}, {"adaptive": 22}, "no observed cases"),
        ({"Disease_ExpH0": 0}, {"adaptive": 22}, "No record has any expected cases"),
        ({"Disease_Obs": 10**7}, {"adaptive": 22}, "the most is 500,000,000"),
        ({"Area_Class": 7}, {"adaptive": 22, "selective": True}, r"not among the records' \('7'\)"),
        ({"Latitude": -41.0}, {"fixed": 5}, "grid covers the records"),
        ({}, {}, "adaptive, fixed or existing"),
        ({}, {"adaptive": 22, "fixed": 5}, "adaptive, fixed or existing"),
        ({}, {"adaptive": float("nan")}, "adaptive"),
        ({}, {"fixed": -1}, "greater than 0"),
        ({}, {"existing": True}, "Filter_size"),
        ({}, {"fixed": 5, "simulations": 0}, "from 1 to 999,999"),
        ({}, {"fixed": 5, "seed": -1}, "The seed is '-1'"),
    ],
)
def test_what_cannot_be_filtered_is_explained(change, options, message):
    records, grid = county(16)
    with pytest.raises(SmallAreaError, match=message):
        spatial_filter(records.assign(**change), grid=grid, **options)
