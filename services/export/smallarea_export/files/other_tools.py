"""A study's counts as the input files of DMAP, SaTScan and WinBUGS, and the RIF's adjacency."""

import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.study import ScanOptions, Study
from smallarea_export.files.archive import Archive
from smallarea_export.finished import Finished

_DMAP_RECORDS = {
    "record_id": "RecordID",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "observed": "Disease_Obs",
    "expected": "Disease_ExpH0",
    "population": "Population",
    "area_class": "Area_Class",
}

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
MonteCarloReps={simulations}

[Spatial Output]
ReportHierarchicalClusters=y
CriteriaForReportingSecondaryClusters=0
ReportGiniClusters=n

[System]
Version=10.1.0
"""

_BUGS_MODEL = """\
# The Besag-York-Mollie model. areas.csv says which area each i is.
# An area with no expected cases has O = NA and E = 1, and so adds no likelihood.
# car.normal is not scaled as smallarea's spatial effect is, and fixes an island's at zero, so
# the same prior gives somewhat different results.
model {{
  for (i in 1:N) {{
    O[i] ~ dpois(mean[i])
    mean[i] <- E[i] * RR[i]
    log(RR[i]) <- intercept + u[i] + v[i]
    v[i] ~ dnorm(0, tau.v)
    exceeds[i] <- step(RR[i] - 1)
  }}
  u[1:N] ~ car.normal(adj[], weights[], num[], tau.u)
  for (k in 1:sumNumNeigh) {{
    weights[k] <- 1
  }}
  intercept ~ dflat()
  tau.u ~ dgamma({spatial})
  tau.v ~ dgamma({independent})
}}
"""


def neighbour_lists(finished: Finished) -> list[Ints]:
    """For each of the study's areas, the positions of its neighbours among them, in order."""
    rows = finished.study_areas["area"].to_numpy()
    position = np.full(finished.level_sizes[finished.level], -1)
    position[rows] = np.arange(len(rows))
    pairs = position[finished.neighbours[["first", "second"]].to_numpy(np.int64)]
    pairs = pairs[(pairs >= 0).all(axis=1)]
    area, neighbour = np.vstack([pairs, pairs[:, ::-1]]).T
    order = np.lexsort((neighbour, area))
    return np.split(neighbour[order], np.cumsum(np.bincount(area, minlength=len(rows)))[:-1])


def adjacency_table(area_ids: pd.Series, neighbours: list[Ints]) -> pd.DataFrame:
    ids = area_ids.to_numpy(object)
    return pd.DataFrame(
        {
            "area_id": ids,
            "num_adjacencies": [len(near) for near in neighbours],
            "adjacency_list": [",".join(ids[near]) for near in neighbours],
        }
    )


def add_dmap_records(archive: Archive, name: str, records: pd.DataFrame) -> None:
    archive.add_table(name, records[list(_DMAP_RECORDS)].rename(columns=_DMAP_RECORDS))


def add_dmap_grid(archive: Archive, rates: pd.DataFrame) -> None:
    """The grid has each filter's radius, as DMAP's existing filters read it."""
    columns = ["GridID", "Latitude", "Longitude", "Area_Class", "Filter_miles"]
    archive.add_table("dmap/grid.txt", rates[columns])
    archive.add_table("dmap/gridrate.csv", rates)


def add_satscan(archive: Archive, folder: str, records: pd.DataFrame, study: Study) -> None:
    """Expected counts stand in for the population, which carries the adjustment over."""
    records = records[records["expected"] > 0]
    ids = records["record_id"].astype(str)
    if not (ids.is_unique and ids.str.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]*").all()):
        # SaTScan splits its lines at spaces and commas.
        ids = pd.Series(np.arange(1, len(records) + 1), records.index).astype(str)
    key = pd.DataFrame({"satscan_id": ids, "id": records["record_id"]})
    archive.add_table(f"{folder}/ids.csv", key)
    longitude = records["longitude"].where(records["longitude"] <= 180, records["longitude"] - 360)
    for name, columns in (
        ("cases.cas", [_decimals(records["observed"])]),
        ("expected.pop", [["2000"] * len(ids), _decimals(records["expected"])]),
        ("places.geo", [_decimals(records["latitude"]), _decimals(longitude)]),
    ):
        lines = (" ".join(row) + "\n" for row in zip(ids, *columns, strict=True))
        archive.add_text(f"{folder}/{name}", "".join(lines))
    # SaTScan takes 9, or a number that ends in 999.
    simulations = study.simulations // 1000 * 1000 + 999
    percent = 100 * (study.scan or ScanOptions()).max_share
    parameters = _SATSCAN_PARAMETERS.format(percent=percent, simulations=simulations)
    archive.add_text(f"{folder}/scan.prm", parameters)


def add_winbugs(
    archive: Archive, folder: str, records: pd.DataFrame, neighbours: list[Ints], study: Study
) -> None:
    """`records` and `neighbours` are both in the order of the study's areas."""
    used = (records["expected"] > 0).to_numpy()
    adjacent = np.concatenate(neighbours) + 1
    observed = np.where(used, _decimals(records["observed"]), "NA")
    data = {
        "N": str(len(records)),
        "O": _vector(observed),
        "E": _vector(_decimals(records["expected"].where(used, 1))),
        "num": _vector(len(near) for near in neighbours),
        "adj": _vector(adjacent),
        "sumNumNeigh": str(len(adjacent)),
    }
    start = {
        **{"intercept": "0", "tau.u": "1", "tau.v": "1"},
        "u": _vector("0" if len(near) else "NA" for near in neighbours),
        "v": _vector(["0"] * len(records)),
    }
    priors = {name: ", ".join(_decimals([prior.shape, prior.rate])) for name, prior in study.priors}
    archive.add_text(f"{folder}/model.txt", _BUGS_MODEL.format(**priors))
    for name, values in (("data.txt", data), ("inits.txt", start)):
        items = ",\n".join(f"{key} = {value}" for key, value in values.items())
        archive.add_text(f"{folder}/{name}", f"list(\n{items}\n)\n")
    key = pd.DataFrame({"i": np.arange(1, len(records) + 1), "area_id": records["record_id"]})
    archive.add_table(f"{folder}/areas.csv", key)


def _decimals(values: Iterable[float]) -> list[str]:
    """Every digit, and no exponent, which these programs read in different ways."""
    return [np.format_float_positional(float(value), trim="-") for value in values]


def _vector(items: Iterable[object]) -> str:
    return f"c({textwrap.fill(', '.join(map(str, items)), 90)})"
