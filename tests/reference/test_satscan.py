"""SaTScan's sample files, against what SaTScan 10.3.2 finds in them."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from smallarea import scan_parameter_file

pytestmark = pytest.mark.filterwarnings("error::smallarea.SmallAreaWarning")

NEW_MEXICO = "NewMexicoSpaceTimePoisson"
NEW_YORK = "NYCSpaceTimePermutation"
HUMBERSIDE = "NHumbersideSpatialBernoulli"
SAMPLES = [
    NEW_MEXICO,
    NEW_YORK,
    HUMBERSIDE,
    "nm_high_or_low",
    "nm_prospective",
    "nm_spatial",
    "nm_temporal",
    "nm_trend_adjusted",
    "nyc_retrospective",
    "nyc_weekday_adjusted",
]
# A sample with some settings changed, and the first scores that SaTScan then gives.
VARIATIONS = [
    (
        NEW_MEXICO,
        {"TimeAggregationLength": 2},
        [9.5324, 5.6848, 3.8842, 2.3815, 2.0042, 2.0032, 1.5908],
    ),
    (
        NEW_MEXICO,
        {"TimeTrendAdjustmentType": 2, "TimeTrendPercentage": 2.5},
        [7.3821, 6.7863, 4.4025, 3.9963, 3.2116, 2.9959, 2.8742],
    ),
    (
        NEW_MEXICO,
        {"ScanAreas": 2, "AnalysisType": 4},
        [2.4766, 2.278, 1.863, 1.6376, 1.5772, 1.4718, 1.2936],
    ),
    (
        NEW_MEXICO,
        {"IncludePurelySpatial": "y", "MaxTemporalSize": 10},
        [6.8908, 5.0043, 3.457, 2.8656, 2.3805, 2.278, 2.1529],
    ),
    (
        NEW_MEXICO,
        {"UseReportOnlySmallerClusters": "y", "MaxSpatialSizeInPopulationAtRisk_Reported": 20},
        [9.5068, 5.6848, 3.8842, 3.6158, 3.2582, 3.0057, 2.9146],
    ),
    (HUMBERSIDE, {"ScanAreas": 2}, [5.3272, 3.6312, 3.371, 3.371, 2.6057, 1.8499, 1.1032]),
    (
        NEW_YORK,
        {"RiskLimitHighClusters": "y", "RiskThresholdHighClusters": 6.2},
        [3.1642, 2.2953, 2.1373, 2.1373],
    ),
    (
        NEW_YORK,
        {"TimeAggregationLength": 5, "MaxTemporalSize": 11, "AnalysisType": 3},
        [2.5885, 2.3318, 1.9511, 1.8406, 1.8406, 1.8386, 1.6365],
    ),
    (
        NEW_YORK,
        {"UseGridFile": "y", "GridFile": "some.grd"},
        [2.7181, 2.1675, 1.0424, 0.7613, 0.6778, 0.6778, 0.3587],
    ),
    (
        NEW_MEXICO,
        {"ScanAreas": 3, "CriteriaForReportingSecondaryClusters": 1},
        [10.9798, 6.9877, 6.4857, 5.8496, 5.6848, 5.4032, 4.7197],
    ),
    (
        NEW_MEXICO,
        {"ScanAreas": 3, "CriteriaForReportingSecondaryClusters": 2},
        [10.9798, 7.8861, 6.9877, 5.8496, 5.838, 5.793, 4.7197],
    ),
    (
        NEW_MEXICO,
        {"ScanAreas": 3, "CriteriaForReportingSecondaryClusters": 3},
        [10.9798, 9.5068, 8.3597, 6.4857, 6.0808, 5.8496, 5.6848],
    ),
    (
        NEW_MEXICO,
        {"ScanAreas": 3, "CriteriaForReportingSecondaryClusters": 4},
        [10.9798, 9.5068, 8.3597, 7.8861, 7.7925, 6.5748, 5.8496],
    ),
    (
        NEW_MEXICO,
        {"ScanAreas": 3, "CriteriaForReportingSecondaryClusters": 5},
        [10.9798, 10.0167, 9.5068, 9.2764, 8.3597, 8.3597, 7.8861],
    ),
    (
        NEW_MEXICO,
        {
            "AnalysisType": 1,
            "ScanAreas": 3,
            "ReportGiniClusters": "y",
            "ReportHierarchicalClusters": "n",
            "GiniIndexClustersPValueCutOff": 0.3,
            "MonteCarloReps": 999,
        },
        [6.8908, 4.1969, 3.5727, 3.2417, 1.8431, 1.2825],
    ),
]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_satscans_clusters(reference_data, name):
    folder = reference_data / "satscan"
    theirs = pd.read_csv(folder / "reference" / f"{name}.csv", dtype={"centre_id": "str"})
    ours = scan_parameter_file(folder / f"{name}.prm").clusters.head(len(theirs))
    for column in ("cluster", "centre_id", "start", "end", "locations", "observed"):
        assert ours[column].tolist() == theirs[column].tolist()
    assert_allclose(ours["llr"], theirs["llr"], rtol=1e-6)
    for column in ("expected", "relative_risk"):
        assert_allclose(ours[column], theirs[column], rtol=0, atol=0.005)
    earths = 1 if name == HUMBERSIDE else 6367 / 6371.0088
    assert_allclose(ours["radius_km"] * earths, theirs["radius"], rtol=0, atol=0.006)
    p = theirs["p_value"]
    error = np.sqrt(p * (1 - p) * (1 / 999 + 1 / 9999))
    assert (np.abs(ours["p_value"] - p) <= 3.5 * error + 1 / 999).all()
    # Each is the length of an interval over its own p-value, and SaTScan's is in whole days.
    interval = ours["recurrence_days"] * ours["p_value"]
    assert_allclose(interval / p, theirs["recurrence_days"], rtol=0, atol=0.51)


@pytest.mark.parametrize(("name", "changes", "scores"), VARIATIONS)
def test_a_variation_gives_satscans_scores(reference_data, tmp_path, name, changes, scores):
    for file in (reference_data / "satscan").glob("*.*"):
        shutil.copyfile(file, tmp_path / file.name)
    grid = [f"{40.6 + row / 20:.2f} {-74 + at / 20:.2f}" for row in range(6) for at in range(5)]
    (tmp_path / "some.grd").write_text("\n".join(grid))
    file = tmp_path / f"{name}.prm"
    for setting, value in ({"MonteCarloReps": 0} | changes).items():
        file.write_text(re.sub(f"(?m)^{setting}=.*", f"{setting}={value}", file.read_text()))
    ours = scan_parameter_file(file).clusters["llr"]
    assert_allclose(ours.head(len(scores)), scores, rtol=0, atol=1e-4)
