"""The cluster scan of Spain's 7,907 municipalities, beside SaTScan.

python benchmarks/scan_spain.py DISEASEPOP [--satscan BINARY]

DISEASEPOP is spain/diseasepop.txt of the reference data, or any such file with a header.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measure import children_megabytes, median_seconds, peak_megabytes, report, seconds_of

import smallarea

PARAMETERS = """\
[Input]
CaseFile=cases.cas
PopulationFile=expected.pop
CoordinatesFile=places.geo
CoordinatesType=1
PrecisionCaseTimes=0
StartDate=2000/1/1
EndDate=2000/12/31
[Analysis]
AnalysisType=1
ModelType=0
ScanAreas=1
[Output]
ResultsFile=satscan.txt
MostLikelyClusterEachCentroidASCII=y
[Spatial Window]
MaxSpatialSizeInPopulationAtRisk=50
[Inference]
PValueReportType=1
MonteCarloReps=999
[Spatial Output]
ReportHierarchicalClusters=y
CriteriaForReportingSecondaryClusters=0
ReportGiniClusters=n
[Other Output]
PrintAsciiColumnHeaders=y
[Run Options]
NumberParallelProcesses=0
[System]
Version=10.1.0
"""


def write_satscan_files(diseasepop: Path, folder: Path) -> None:
    records = pd.read_csv(diseasepop, dtype=str).iloc[:, :5]
    records.columns = ["id", "latitude", "longitude", "observed", "expected"]
    records["year"] = 2000
    for name, columns in {
        "cases.cas": ["id", "observed"],
        "expected.pop": ["id", "year", "expected"],
        "places.geo": ["id", "latitude", "longitude"],
    }.items():
        records[columns].to_csv(folder / name, sep=" ", header=False, index=False)
    (folder / "scan.prm").write_text(PARAMETERS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("diseasepop", type=Path)
    parser.add_argument("--satscan", type=Path, help="SaTScan's batch program.")
    given = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)

        def run(*command: object) -> None:
            subprocess.run(list(map(str, command)), cwd=folder, check=True, capture_output=True)

        ours = (sys.executable, "-m", "smallarea", "scan", given.diseasepop.resolve())
        seconds = median_seconds(lambda: smallarea.cluster_scan(given.diseasepop))
        command = seconds_of(lambda: run(*ours, "--out", "clusters.csv"))
        own_megabytes, command_megabytes = peak_megabytes(), children_megabytes()
        baseline = None
        if given.satscan:
            write_satscan_files(given.diseasepop, folder)
            theirs = (given.satscan.resolve(), "scan.prm")
            baseline = "SaTScan", seconds_of(lambda: run(*theirs))
            found = pd.read_csv(folder / "clusters.csv")[:5]
            wanted = pd.read_csv(folder / "satscan.col.txt", sep=r"\s+")[:5]
            np.testing.assert_allclose(found["llr"], wanted["LLR"], rtol=0, atol=1e-4)
    report(
        "Scan, windows to 50%, 999 simulations",
        seconds,
        megabytes=own_megabytes,
        baseline=baseline,
        target="ratio 10",
    )
    report(
        "The same as a command, with Python's start-up",
        command,
        megabytes=command_megabytes,
        baseline=baseline,
    )


if __name__ == "__main__":
    main()
