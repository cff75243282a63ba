"""What a masked reader sees owes nothing to the hidden counts, and is still true."""

from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from support.towns import Town, random_town, run


def county(kind, wards=120, spread=0.2, **more):
    """Of which one ward in eight is small."""
    random = np.random.default_rng(3)
    number = np.arange(wards)
    size = np.where(number % 8 == 0, 0.08, 1)[:, None, None]
    people = (size * random.uniform(3000, 6000, (wards, 2, 3))).round()
    risk = random.lognormal(0, spread, (wards, 1, 1)) * np.array([1e-5, 1e-3, 8e-3])
    more = {"profile": number % 3, "band": number // 30 + 1, "site": number % 2} | more
    return Town.of(kind, random.poisson(people * risk), people, **more)


def test_a_map_keeps_its_estimates_and_they_are_close(tmp_path):
    true, shown = run(county("disease_mapping", options={"smoothing": "bym"}), tmp_path)
    true, shown = (each["results"].join(each["rates"].iloc[:, 4:10]) for each in (true, shown))
    rows = ~shown["masked"]
    assert 0.8 < rows.mean() < 0.9 and shown["observed"][rows].equals(true["observed"][rows])
    for name in ("expected", "upper95", "crude_rate", "indirect_rate", "smoothed_relative_risk"):
        assert np.allclose(shown[name][rows], true[name][rows], 0.03), name
        assert all(value == float(f"{value:.3g}") for value in shown[name][rows])
    modelled = shown["smoothed_smr"].dropna()
    assert len(modelled) > 200 and np.allclose(
        modelled, true["smoothed_smr"][modelled.index], 0.055
    )


@pytest.mark.parametrize("kind", ["disease_mapping", "risk_analysis"])
def test_moving_cases_among_hidden_cells_changes_no_figure(kind, tmp_path):
    town = county(kind, spread=0)
    # Wards 0, 24 and 48 are small and of one class. The first two are of one band and site.
    town = town.with_cases(((0, 0, 2), 1), ((1, 1, 0), 1))
    twin = town.with_cases(((0, 0, 2), -1), ((24, 0, 2), 1), ((1, 1, 0), -1), ((1, 1, 1), 1))
    (true, first), (other, second) = run(town, tmp_path), run(twin, tmp_path)
    assert not true["results"].equals(other["results"])
    assert first["results"]["expected"].notna().mean() > 0.8
    for name in first:
        # A p-value that allows for dispersion is the one figure here that is cut from the truth.
        same = first[name].filter(regex="(?<!adjusted)(?<!cautious)$").columns
        assert_frame_equal(first[name][same], second[name][same], check_exact=True)


def test_bands_keep_p_values_that_allow_for_dispersion(tmp_path):
    true, shown = run(county("risk_analysis", spread=0.3), tmp_path)
    tests, truth = shown["homogeneity"], true["homogeneity"]
    assert (truth["p_homogeneity_cautious"] > 1.5 * truth["p_homogeneity"]).all()
    for name in ("p_homogeneity", "p_homogeneity_cautious", "p_trend_cautious"):
        assert np.allclose(tests[name], truth[name], 0.25, 0.001), name
    assert tests["dispersion"].isna().all()
    assert shown["stone"]["band_id"].tolist() == true["stone"]["band_id"].tolist()
    assert np.allclose(*(each["meta_analysis"]["relative_risk"] for each in (shown, true)), 0.01)


def test_the_dispersion_of_a_few_areas_is_not_used(tmp_path):
    town = Town.of("risk_analysis", [[[2]], [[40]], [[30]]], 1000, band=[1, 1, 2])
    _, shown = run(town, tmp_path)
    assert shown["homogeneity"]["p_homogeneity"].notna().all()
    assert shown["homogeneity"].filter(regex="adjusted|cautious").isna().all(axis=None)


def test_expected_counts_that_would_be_far_out_are_withheld(tmp_path):
    # Without the masked ward, the comparison area's rate would be a third too high.
    cases = [[[n]] for n in (1, 30, 41, 26, 4, 6)]
    _, shown = run(
        Town.of("disease_mapping", cases, 1000, compared=[True] * 4 + [False] * 2), tmp_path
    )
    assert shown["results"]["observed"].dropna().tolist() == [30, 41, 26]
    assert shown["results"][["expected", "relative_risk"]].isna().all(axis=None)
    assert shown["rates"]["crude_rate"].dropna().tolist() == [3000, 4100, 2600]


def test_a_scan_keeps_its_figures_and_its_records_lose_their_cases(tmp_path):
    town = county("cluster_scan", wards=24).with_cases(((5, 0, 2), 90))
    true, shown = run(town, tmp_path)
    for name in ("observed", "expected", "relative_risk", "llr", "p_value", "radius_km"):
        assert shown["results"][name][0] == pytest.approx(true["results"][name][0], 0.02), name
    assert shown["records"][["observed", "expected"]].isna().all(axis=None)


def test_a_cluster_with_nearly_every_case_is_still_listed(tmp_path):
    _, shown = run(Town.of("cluster_scan", [[[47]], [[1]], [[0]], [[1]]], 1000), tmp_path)
    assert shown["results"][["observed", "p_value"]].to_numpy().tolist() == [[47, 0.01]]


def test_tables_from_before_the_dispersion_keep_their_columns(tmp_path):
    def released(tables):
        new = "dispersion|adjusted|cautious"
        return {name: t.drop(columns=t.filter(regex=new).columns) for name, t in tables.items()}

    true, shown = run(county("risk_analysis"), tmp_path, released)
    for name, table in true.items():
        assert [c for c in shown[name] if c != "masked"] == list(table)
    assert shown["homogeneity"]["p_trend"].notna().all()


@pytest.mark.parametrize("kind", ["disease_mapping", "risk_analysis", "cluster_scan"])
def test_a_study_with_too_few_cases_shows_none(kind, tmp_path):
    town = random_town(kind, 1)
    town = replace(town, cases=0 * town.cases).with_cases(((0, 0, 0), 4))
    _, shown = run(town, tmp_path)
    assert shown["results"][["observed", "expected"]].isna().all(axis=None)
