"""SaTScan's case, population, coordinate and parameter files."""

import numpy as np
import pandas as pd

from smallarea_common.study.definition import Study
from smallarea_export.files.archive import Archive
from smallarea_export.files.other_tools.decimals import decimals
from smallarea_export.files.other_tools.whole_counts import (
    SEE_CHANGES,
    add_changes,
    made_whole,
    moved_to_people,
    own_cases,
)

_SATSCAN_PARAMETERS = """\
[Input]
CaseFile=cases.cas
PopulationFile=expected.pop
CoordinatesFile=places.geo
CoordinatesType=1
; The counts have no dates: this year is only a placeholder.
PrecisionCaseTimes=0
StartDate=2000/1/1
EndDate=2000/12/31

[Analysis]
; Purely spatial, Poisson, high rates.
AnalysisType=1
ModelType=0
ScanAreas=1

[Output]
ResultsFile=satscan-results.txt

[Spatial Window]
MaxSpatialSizeInPopulationAtRisk={percent:g}

[Inference]
PValueReportType=1
; SaTScan takes a number that ends in 999, so the study's is rounded up to one.
MonteCarloReps={simulations}

[Spatial Output]
ReportHierarchicalClusters=y
CriteriaForReportingSecondaryClusters=0
ReportGiniClusters=n

[System]
Version=10.1.0
"""


def add_satscan(archive: Archive, folder: str, records: pd.DataFrame, study: Study) -> None:
    """Expected counts stand in for the population, which carries the adjustment over."""
    cases = made_whole(moved_to_people(own_cases(records), records), records)
    add_changes(archive, folder, cases, records)
    records = records.assign(observed=cases.counts)[records["expected"] > 0]
    ids = records["record_id"].astype(str)
    if not (ids.is_unique and ids.str.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]*").all()):
        # SaTScan splits its lines at spaces and commas.
        ids = pd.Series(np.arange(1, len(records) + 1), records.index).astype(str)
    key = pd.DataFrame({"satscan_id": ids, "id": records["record_id"]})
    archive.add_table(f"{folder}/ids.csv", key)
    longitude = records["longitude"].where(records["longitude"] <= 180, records["longitude"] - 360)
    for name, columns in (
        ("cases.cas", [decimals(records["observed"])]),
        ("expected.pop", [["2000"] * len(ids), decimals(records["expected"])]),
        ("places.geo", [decimals(records["latitude"]), decimals(longitude)]),
    ):
        lines = (" ".join(row) + "\n" for row in zip(ids, *columns, strict=True))
        archive.add_text(f"{folder}/{name}", "".join(lines))
    simulations = study.simulations // 1000 * 1000 + 999
    percent = 100 * study.max_share
    parameters = _SATSCAN_PARAMETERS.format(percent=percent, simulations=simulations)
    if cases.changes:
        parameters = parameters.replace("CaseFile=", f"; {SEE_CHANGES}\nCaseFile=")
    if study.periods:
        parameters = f"; The counts are of all the study's periods together.\n{parameters}"
    archive.add_text(f"{folder}/scan.prm", parameters)
