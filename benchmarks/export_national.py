"""A map and a report of 230,000 areas with 100 vertices each, stored in degrees."""

import tempfile
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from measure import median_seconds, peak_megabytes, report

from smallarea_common.progress import no_progress
from smallarea_common.settings import Settings
from smallarea_common.store import Store
from smallarea_common.store.folder import FolderStore
from smallarea_common.study import Study
from smallarea_common.v1 import export_pb2 as pb
from smallarea_export.service import Service

ROWS, COLUMNS, ON_A_SIDE = 460, 500, 25
AREAS = ROWS * COLUMNS


def wavy_squares(row: int) -> np.ndarray:
    step = np.arange(ON_A_SIDE) / ON_A_SIDE
    x = np.concatenate([step, 1 + 0 * step, 1 - step, 0 * step]) + np.arange(COLUMNS)[:, None]
    y = np.broadcast_to(np.roll(x[0], ON_A_SIDE) + row, x.shape)
    east, north = x + 0.1 * np.sin(9 * y), y + 0.1 * np.sin(7 * x)
    return shapely.polygons(np.stack([east / 50 - 5, north / 70 + 44], -1))


def finished_study(store: Store) -> pb.FinishedStudy:
    random = np.random.default_rng(1)
    areas = pd.DataFrame({"area_id": [f"E{k:08}" for k in range(AREAS)], "label": ""})
    shapes = np.concatenate([wavy_squares(row) for row in range(ROWS)])
    row, column = np.divmod(np.arange(AREAS), COLUMNS)
    risk = np.exp(0.3 * np.sin(row / 40) * np.cos(column / 30) + random.normal(0, 0.1, AREAS))
    expected = random.gamma(5, 1, AREAS)
    observed = random.poisson(risk * expected)
    results = areas[["area_id"]].assign(
        investigation="cases",
        band_id=areas.index + 1,
        genders=3,
        population=300 * expected,
        observed=observed,
        expected=expected,
        relative_risk=observed / expected,
        lower95=np.maximum(np.sqrt(observed) - 1, 0) ** 2 / expected,
        upper95=(np.sqrt(observed + 1) + 1) ** 2 / expected,
        smoothed_relative_risk=risk,
    )
    study = Study(
        name="A nation",
        type="disease_mapping",
        geography="nation",
        study_area={"level": "area"},
        investigations=[{"name": "cases", "cases": "cases"}],
    )
    with store.writing("study.json") as file:
        file.write_text(study.model_dump_json())
    boundaries = geopandas.GeoDataFrame(areas, geometry=shapes, crs=4326)
    level = {"name": "area", "areas": AREAS, "boundaries_key": store.write_frame("b", boundaries)}
    selection = {"areas_key": store.write_frame("areas", areas.assign(area=areas.index))}
    return pb.FinishedStudy(
        study_key="study.json",
        tables={"results": store.write_frame("results", results)},
        geography={"levels": [level], "map_crs": "EPSG:2154"},
        study_area=selection,
        comparison_area=selection,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        store = FolderStore(Path(folder))
        service, study = Service(store, Settings()), finished_study(store)
        drawing = partial(service.draw_map, pb.DrawMapRequest(out="o", study=study), no_progress)
        seconds = median_seconds(drawing, 1, 0)
        report(f"A map of {AREAS:,} areas", seconds, megabytes=peak_megabytes(), target="30 s")
        request = pb.WriteReportRequest(out="o", study=study)
        seconds = median_seconds(partial(service.write_report, request, no_progress), 1, 0)
        report("Its report", seconds, megabytes=peak_megabytes())
