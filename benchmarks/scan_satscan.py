"""Three scans of Spain's 7,907 municipalities from parameter files, as whole commands.

python benchmarks/scan_satscan.py SPAIN [--satscan BINARY] [--satscan-sims FEW MORE] [--keep FOLDER]

SPAIN is the folder of that name in the reference data. SaTScan takes minutes for each, so with
--satscan-sims it runs two small numbers of simulations, and its time for 999 is extrapolated.
The first scan after installing compiles the kernels, which the median of three runs leaves out.
"""

import argparse
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measure import children_megabytes, median_seconds, report, seconds_of

SIMULATIONS = 999
PARAMETERS = """\
[Input]
CaseFile={name}.cas
ControlFile={name}.ctl
PopulationFile={name}.pop
CoordinatesFile=spain.geo
CoordinatesType=1
PrecisionCaseTimes={precision}
StartDate={start}/1/1
EndDate={end}/12/31
[Analysis]
AnalysisType={analysis}
ModelType={model}
ScanAreas=1
TimeAggregationUnits={precision}
TimeAggregationLength=1
[Output]
ResultsFile={name}.txt
MostLikelyClusterEachCentroidASCII=y
[Spatial Window]
MaxSpatialSizeInPopulationAtRisk={percent}
[Temporal Window]
MaxTemporalSizeInterpretation={in_days}
MaxTemporalSize={longest}
[Inference]
PValueReportType=1
MonteCarloReps={simulations}
[Other Output]
PrintAsciiColumnHeaders=y
[Run Options]
NumberParallelProcesses=0
[System]
Version=10.3.2
"""
USUAL = {"start": 2015, "end": 2015, "in_days": 0, "longest": 50}
JOBS = {
    "bernoulli": (
        "Bernoulli, 5,000 cases and 20,000 controls, circles to 50%",
        {"analysis": 1, "model": 1, "precision": 0, "percent": 50},
        15,
    ),
    "permutation": (
        "Prospective permutation, 50,000 cases over 365 days, to 5% and 30 days",
        {"analysis": 4, "model": 2, "precision": 3, "percent": 5, "in_days": 1, "longest": 30},
        10,
    ),
    "poisson": (
        "Retrospective Poisson, lung cancer over 25 years, to 1% and half the years",
        {"analysis": 3, "model": 0, "precision": 1, "percent": 1, "start": 1991},
        10,
    ),
}


def write_data(spain: Path, folder: Path) -> None:
    """The cases and controls of the first two jobs fall at random on the population."""

    def write(name: str, *columns: object) -> None:
        table = pd.DataFrame(dict(enumerate(columns)))
        table.to_csv(folder / name, sep=" ", header=False, index=False)

    places = pd.read_csv(spain / "diseasepop.txt", dtype={"RecordID": "str"})
    ids, shares = places["RecordID"].to_numpy(), places["Population"] / places["Population"].sum()
    random = np.random.default_rng(1)
    write("spain.geo", ids, places["Latitude"], places["Longitude"])
    write("bernoulli.cas", ids, random.multinomial(5_000, shares))
    write("bernoulli.ctl", ids, random.multinomial(20_000, shares))
    days = pd.date_range("2015-01-01", "2015-12-31").strftime("%Y/%m/%d")
    write("permutation.cas", random.choice(ids, 50_000, p=shares), 1, random.choice(days, 50_000))
    lung = pd.read_csv(spain / "lung_periods.csv.gz", dtype={"area_id": "str"})
    write("poisson.cas", lung["area_id"], lung["observed"], lung["period"])
    write("poisson.pop", lung["area_id"], lung["period"], lung["expected"])


def write_parameters(folder: Path, name: str, simulations: int) -> Path:
    file = folder / f"{name}.prm"
    file.write_text(PARAMETERS.format(name=name, simulations=simulations, **USUAL | JOBS[name][1]))
    return file


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def satscan_seconds(program: Path, folder: Path, name: str, counts: list[int]) -> float:
    times = [
        seconds_of(partial(run, program, write_parameters(folder, name, count))) for count in counts
    ]
    ours = pd.read_csv(folder / f"{name}.csv")[:5]
    theirs = pd.read_csv(folder / f"{name}.col.txt", sep=r"\s+")[:5]
    scores = theirs["LLR" if "LLR" in theirs else "TEST_STAT"]
    np.testing.assert_allclose(ours["llr"][: len(scores)], scores, rtol=1e-4)
    if len(counts) == 1:
        return times[0]
    print(f"SaTScan took {times[0]:.1f} s with {counts[0]} and {times[1]:.1f} s with {counts[1]}.")
    return float(np.polyval(np.polyfit(counts, times, 1), SIMULATIONS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spain", type=Path)
    parser.add_argument("--satscan", type=Path, help="SaTScan's batch program.")
    parser.add_argument("--satscan-sims", type=int, nargs=2, default=[SIMULATIONS])
    parser.add_argument("--jobs", nargs="*", choices=JOBS, default=JOBS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="A folder for the files.")
    given = parser.parse_args()
    with TemporaryDirectory() as temporary:
        folder = (given.keep or Path(temporary)).resolve()
        folder.mkdir(exist_ok=True)
        write_data(given.spain, folder)
        measured = {}
        for name in given.jobs:
            file = write_parameters(folder, name, SIMULATIONS)
            command = (sys.executable, "-m", "smallarea", "scan", file, "--out")
            work = partial(run, *command, folder / f"{name}.csv")
            seconds = median_seconds(work, given.repeats, warm_ups=0)
            measured[name] = seconds, children_megabytes()
        for name, (seconds, megabytes) in measured.items():
            title, _, target = JOBS[name]
            baseline = None
            if given.satscan:
                theirs = satscan_seconds(given.satscan.resolve(), folder, name, given.satscan_sims)
                baseline = "SaTScan", theirs
            report(title, seconds, megabytes=megabytes, baseline=baseline, target=f"ratio {target}")


if __name__ == "__main__":
    main()
