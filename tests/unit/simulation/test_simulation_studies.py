import numpy as np
import pandas as pd
import pytest
from scipy import stats

from smallarea import SmallAreaError, simulate_cases, simulate_filter, spatial_filter
from smallarea_simulation import case_totals
from smallarea_simulation.dmap.files import read_records
from support.plain_clusters import county


def supposed(cases):
    """A county whose fourth column doubles the risk in the north."""
    records, grid = county(1, cases=cases, layout="even")
    records["Disease_Obs"] = records["Disease_ExpH0"] * np.where(records["Latitude"] > 41.7, 2, 1)
    return records, grid


@pytest.mark.parametrize("alternative", [False, True])
@pytest.mark.parametrize("external", [False, True])
def test_simulated_cases_follow_the_chosen_column_and_total(alternative, external):
    records, _ = supposed(20_000)
    table = simulate_cases(records, alternative=alternative, external=external)
    pattern = records["Disease_Obs" if alternative else "Disease_ExpH0"]
    cases = table.pop("Disease_Obs")
    assert cases.sum() == (round(pattern.sum()) if external else 20_000)
    mean = pattern * cases.sum() / pattern.sum()
    assert stats.chisquare(cases[mean > 0], mean[mean > 0]).pvalue > 0.001
    unchanged = records.drop(columns="Disease_Obs").astype({"Area_Class": "str"})
    pd.testing.assert_frame_equal(table, unchanged, check_dtype=False)


@pytest.mark.parametrize("external", [False, True])
def test_a_study_gives_the_medians_of_separate_runs_on_its_draws(external):
    records, grid = supposed(600)
    study = simulate_filter(records, grid=grid, adaptive=22, draws=5, external=external, seed=4)
    runs = []
    for draw in range(5):
        cases = case_totals.simulate_cases(read_records(records).content, True, external, 4, draw)
        drawn = records.assign(Disease_Obs=cases)
        runs.append(spatial_filter(drawn, grid=grid, adaptive=22, external=True, seed=4))
    medians = pd.concat(runs).loc[:, "Filter_miles":].groupby(level=0).median()
    pd.testing.assert_frame_equal(study.loc[:, "Filter_miles":], medians)
    assert study["FDRp05"].any()
    assert (study.loc[study["Pvalue_fwer"] <= 0.05, "Latitude"] > 41.6).all()


@pytest.mark.parametrize(
    ("change", "draws", "message"),
    [({}, 4, "must be odd"), ({}, 101, "1 to 99"), ({"Disease_Obs": 0}, 7, "Disease_ExpH1")],
)
def test_what_cannot_be_studied_is_explained(change, draws, message):
    records, grid = supposed(600)
    with pytest.raises(SmallAreaError, match=message):
        simulate_filter(records.assign(**change), grid=grid, adaptive=22, draws=draws)
