import io

import numpy as np
import openpyxl
import pytest
import rasterio
from matplotlib.colors import to_hex

from support.finished import AREAS, Exporter, results

RULE = {"threshold": 5, "round_to": 1}


def masked_below(threshold):
    table = results()
    masked = (table["observed"] < threshold) & (table["population"] > 0)
    table.loc[masked, "observed":] = np.nan
    return table.assign(masked=masked)


@pytest.fixture(scope="module")
def exporter(tmp_path_factory):
    return Exporter(tmp_path_factory.mktemp("store"), table=masked_below(5), disclosure=RULE)


def test_a_masked_area_is_not_drawn_as_one_with_no_data(exporter):
    reply = exporter.classify()
    inside = AREAS.set_index("area_id")["geometry"][["../x", "Río Grande"]]
    with rasterio.open(exporter.map(format="geotiff", width=400)) as tiff:
        found = [to_hex(rgba / 255) for rgba in tiff.sample(a.centroid.coords[0] for a in inside)]
    assert found == [reply.masked_colour, reply.no_data_colour]
    assert reply.masked_colour != reply.no_data_colour


def test_a_masked_report_states_the_rule_and_no_total(exporter):
    report = exporter.report()
    assert "Results for 2 of 7 areas are masked" in report
    assert "counts below 5 are masked" in report
    assert "in all" not in report.partition("Read it with care")[0]
    assert "as a whole" not in report


def test_a_masked_zip_has_no_counts_for_other_tools_and_says_why(exporter):
    archive = exporter.zip()
    tops = {name.partition("/")[0] for name in archive.namelist()}
    assert not tops & {"rerun.py", "satscan", "winbugs", "dmap"}
    assert "data/extract.csv" not in archive.namelist()
    assert b"there is no extract" in archive.read("README.txt")
    sheet = openpyxl.load_workbook(io.BytesIO(archive.read("data/results.xlsx")))["results"]
    assert [cell.value for cell in sheet["F"][1:]] == [30, "masked", "masked", 20, 12, 40, 0]


def test_a_study_that_is_masked_throughout_still_has_a_report(tmp_path):
    table = masked_below(1000).assign(masked=True, observed=np.nan, expected=np.nan)
    report = Exporter(tmp_path, table=table, disclosure=RULE).report()
    assert "The results of every area are masked" in report


def test_where_smoothing_is_withheld_the_raw_risk_is_mapped_once(tmp_path):
    table = masked_below(5).assign(smoothed_relative_risk=np.nan)
    names = Exporter(tmp_path, table=table, disclosure=RULE).zip().namelist()
    assert names.count("maps/relative_risk.png") == 1


def test_a_study_in_which_nothing_needed_masking_has_its_usual_summary(tmp_path):
    report = Exporter(tmp_path, table=masked_below(1), disclosure=RULE).report()
    assert "There were 105 cases in all" in report
