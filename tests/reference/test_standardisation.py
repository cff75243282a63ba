"""Expected counts, limits, empirical Bayes and band tests against R and the RIF."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2

from smallarea_common.study.options import StudyOptions
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.empirical_bayes import empirical_bayes
from support.cli import smallarea
from support.cubes import cube_of_rows

RISKS = ["observed", "expected", "relative_risk", "lower95", "upper95"]


@pytest.mark.parametrize("place", ["scotland", "pennsylvania", "spain"])
def test_empirical_bayes_is_dclusters(reference_data, place):
    areas = pd.read_csv(reference_data / place / "areas.csv")
    known = areas.merge(pd.read_csv(reference_data / place / "reference/eb.csv"), how="left")
    found = empirical_bayes(known["observed"].to_numpy(float), known["expected"].to_numpy())
    assert_allclose(found.smoothed_relative_risk, known["smoothed_relative_risk"], rtol=1e-6)
    if place == "scotland":
        assert (round(found.nu, 4), round(found.alpha, 4)) == (1.6440, 1.1488)


def test_pennsylvanias_expected_counts_are_spatialepis(reference_data):
    folder = reference_data / "pennsylvania"
    rows = pd.read_csv(folder / "cases.csv").merge(pd.read_csv(folder / "population.csv"))
    rows = rows.rename(columns={"county": "area_id", "race": "profile", "population": "people"})
    rows["sex"] = rows["sex"].map({"m": 1, "f": 2})
    results = map_disease(*cube_of_rows(rows)).tables.results.query("genders == 3")
    known = pd.read_csv(folder / "areas.csv").sort_values("area_id")
    assert results["area_id"].tolist() == known["area_id"].tolist()
    assert_allclose(results[RISKS[:2]], known[RISKS[:2]], rtol=1e-9)


def test_sahsulands_lung_cancer_map_is_the_rifs(reference_data):
    folder = reference_data / "sahsuland"
    people = pd.read_csv(folder / "population_standin.csv.gz").query("1995 <= year <= 1996")
    people["sex"], people["age"] = np.divmod(people["age_sex_group"], 100)
    people = people.rename(columns={"sahsu_grd_level4": "area_id", "total": "people"})
    cases = pd.read_csv(folder / "cancer.csv", dtype={"icd": str}).query("1995 <= year <= 1996")
    cases = cases[cases["icd"].str.startswith(("C33", "C34"))]
    cases = cases.rename(columns={"level4": "area_id", "total": "cases"})
    cases["sex"] = cases["sex"].map({"M": 1, "F": 2})
    cases["age"] = np.digitize(cases["age"], [1, 2, 3, 4, *range(5, 90, 5)])
    rows = pd.concat([people, cases])[["area_id", "sex", "age", "cases", "people"]]

    results = map_disease(
        *cube_of_rows(rows.assign(profile=0)), StudyOptions(pool_sexes=True)
    ).tables.results
    known = pd.read_csv(folder / "rif-output/1002_results.csv")
    assert results[["area_id", "genders"]].equals(known[["area_id", "genders"]])
    assert_allclose(results[RISKS], known[RISKS], rtol=1e-8)


def test_rerun_gives_the_rifs_bands_and_chi_squares_for_seer(reference_data, tmp_path):
    folder = reference_data / "seer-risk-analysis"
    options = ["--outcome", "lung_cancer", "--covariate", "median_hh_income_quin", "--pool-sexes"]
    smallarea("rerun", folder / "extract.csv", *options, "--out", tmp_path)

    columns = ["band_id", "genders", *RISKS]
    bands = pd.read_csv(tmp_path / "results.csv")[columns]
    assert_allclose(bands, pd.read_csv(folder / "rif_bands.csv")[columns], rtol=1e-9)
    tests = pd.read_csv(tmp_path / "homogeneity.csv")
    known = pd.read_csv(folder / "rif_homogeneity.csv")
    assert_allclose(tests.loc[:, "genders":"chi2_trend"], known.loc[:, :"chisqLT"], rtol=1e-9)
    # The RIF's own p-value for the trend has the wrong degrees of freedom.
    assert_allclose(tests["p_trend"], chi2.sf(known["chisqLT"], 1), rtol=1e-9)
