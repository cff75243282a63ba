"""Counts against those of SpatialEpi and the RIF."""

import numpy as np
import pandas as pd
import pytest

from smallarea_common.errors import SmallAreaError
from support.extraction import Extraction, observed_and_expected


@pytest.fixture(scope="module")
def sahsuland(reference_data, tmp_path_factory):
    folder = reference_data / "sahsuland"
    hierarchy = pd.read_csv(folder / "rif-output/hierarchy.csv", dtype=str)
    extraction = Extraction(tmp_path_factory.mktemp("sahsuland"), hierarchy)
    extraction.load_file(folder / "dataset.toml")
    return extraction


def by_area_and_sex(file, column):
    rows = pd.read_csv(file, dtype={"area_id": str})
    return rows.pivot(index="area_id", columns="genders", values=column).sort_index()[[1, 2]]


def test_pennsylvania_gives_the_published_counts(reference_data, tmp_path):
    areas = pd.read_csv(reference_data / "pennsylvania/areas.csv").sort_values("area_id")
    extraction = Extraction(tmp_path, pd.DataFrame({"county": areas["area_id"]}))
    loaded = extraction.load_file(reference_data / "pennsylvania/dataset.toml")
    counts = extraction.count(codes=["C34"], years=[2002, 2002], covariates=["race"])

    observed, expected = observed_and_expected(counts, 67)
    assert observed.sum(axis=1).tolist() == areas["observed"].tolist()
    np.testing.assert_allclose(expected.sum(axis=1), areas["expected"], rtol=1e-9)
    assert list(loaded.tables.cases[0].age_groups) == [0, 40, 60, 70]
    assert not loaded.warnings
    assert not extraction.counted.warnings


def test_sahsuland_lung_cancer_is_the_rifs_in_every_area(sahsuland, reference_data):
    file = reference_data / "sahsuland/rif-output/lung_1989_1996_observed.csv"
    counts = sahsuland.count(codes=["C34", "162.2-162.9"], years=[1989, 1996])

    observed, _ = observed_and_expected(counts, 1230)
    np.testing.assert_array_equal(observed, by_area_and_sex(file, "observed"))


def test_study_1002_has_the_rifs_observed_and_expected_counts(sahsuland, reference_data):
    file = reference_data / "sahsuland/rif-output/1002_results.csv"
    counts = sahsuland.count(
        codes=["C33", "C34"], years=[1995, 1996], comparison="sahsu_grd_level1"
    )

    observed, expected = observed_and_expected(counts, 1230)
    np.testing.assert_array_equal(observed, by_area_and_sex(file, "observed"))
    np.testing.assert_allclose(expected, by_area_and_sex(file, "expected"), rtol=1e-8)


def test_the_load_reports_the_known_flaws_of_sahsuland(sahsuland):
    said = "\n".join(sahsuland.loaded.warnings)
    assert "cancer.csv: coarser ids disagree" in said
    assert "covariates_level3.csv: left out 16 rows with 2 ids not in level" in said


def test_icd10_codes_alone_are_warned_of_in_icd9_years(sahsuland):
    sahsuland.count(codes=["C34"], years=[1993, 1996])
    assert "cases of 1993-1994 are coded in ICD-9" in sahsuland.counted.warnings[0]


def test_years_past_the_data_are_refused(sahsuland):
    with pytest.raises(SmallAreaError, match=r"asks for 1995-2016, but .* covers 1989-1996"):
        sahsuland.count(years=[1995, 2016])
