"""A finished disease map of a few awkward areas, written straight into a store."""

import io
import zipfile

import geopandas
import numpy as np
import pandas as pd
import shapely

from smallarea_common.progress import no_progress
from smallarea_common.store.folder import FolderStore
from smallarea_common.study.definition import Study
from smallarea_common.v1 import common_pb2, export_pb2
from smallarea_export.service import Service

AWKWARD = ["=1+1", "<b>x</b>", "$x_1$", "../x", "Río Grande"]
CRS = "EPSG:27700"
BASIS = {"years": [2000], "sexes": [1, 2], "ages": [0, 255], "age_groups": 18, "overlap": 1}
WEST, SOUTH = 400_000, 300_000


def square(east_km, north_km, side_km):
    x, y = WEST + 1000 * east_km, SOUTH + 1000 * north_km
    return shapely.box(x, y, x + 1000 * side_km, y + 1000 * side_km)


# An enclave, a speck far smaller than a pixel, two islands, and an area with no people.
AREAS = pd.DataFrame(
    [
        ("$x_1$", square(0, 0, 10).difference(square(1, 1, 3)), 30, 0.60),
        ("../x", square(1, 1, 3), 2, 1.60),
        ("01.010", square(10, 0, 10).difference(square(11, 1, 0.002)), 20, 1.07),
        ("007", square(11, 1, 0.002), 1, 0.70),
        ("<b>x</b>", shapely.union(square(0, 12, 4), square(8, 12, 3)), 12, 1.25),
        ("=1+1", square(20, 0, 10), 40, 1.00),
        ("Río Grande", square(20, 10, 10), 0, np.nan),
    ],
    columns=["area_id", "geometry", "observed", "risk"],
).sort_values("area_id", ignore_index=True)


def results():
    empty = AREAS["risk"].isna()
    return pd.DataFrame(
        {
            "investigation": "$x_1$",
            "area_id": AREAS["area_id"],
            "band_id": AREAS.index + 1,
            "genders": 3,
            "population": np.where(empty, 0, 1000.0),
            "observed": AREAS["observed"].astype(float),
            "expected": (AREAS["observed"] / AREAS["risk"]).fillna(0),
            "relative_risk": AREAS["risk"],
            "lower95": AREAS["risk"] / 2,
            "upper95": AREAS["risk"] * 2,
            "smoothed_relative_risk": AREAS["risk"],
        }
    )


class Exporter:
    """The export service, with one finished study to ask it about."""

    def __init__(
        self, folder, *, name="A study", table=None, disclosure=None, basis=BASIS, more=None, **keys
    ):
        """`more` are tables beside the results, by name, and `keys` are the study's."""
        self.store = store = FolderStore(folder)
        self.service = Service(store, None)
        study = Study(
            name=name,
            description=" ".join(AWKWARD),
            geography="awkward",
            study_area={"level": "area"},
            investigations=[{"name": "$x_1$", "cases": "cases", "years": (2000, 2000)}],
            **{"type": "disease_mapping"} | keys,
        )
        with store.writing("study.json") as file:
            file.write_text(study.model_dump_json(), "utf-8")
        with store.writing("extract.csv") as file:
            file.write_text("cases\n1\n")
        shapes = geopandas.GeoDataFrame(AREAS[["area_id", "geometry"]], crs=CRS)
        shapes.insert(1, "label", AREAS["area_id"])
        centres = shapes.centroid.to_crs(4326)
        chosen = pd.DataFrame(shapes[["area_id", "label"]]).assign(
            area=shapes.index, latitude=centres.y, longitude=centres.x, band_id=1, exposure=-1.5
        )
        chosen[["site", "site_group", "distance_km", "sources_reached"]] = None
        first, second = shapes.sindex.query(shapes.geometry, "touches")
        pairs = pd.DataFrame({"first": first, "second": second})[first < second]
        level = common_pb2.Level(
            name="area",
            areas=len(shapes),
            boundaries_key=store.write_frame("boundaries.parquet", shapes),
            adjacency_key=store.write_frame("pairs.parquet", pairs),
        )
        selection = common_pb2.Selection(areas_key=store.write_frame("chosen.parquet", chosen))
        tables = {"results": results() if table is None else table, **(more or {})}
        self.study = export_pb2.FinishedStudy(
            study_key="study.json",
            warnings=["<b>x</b> has no people."],
            tables={key: store.write_frame(f"{key}.parquet", one) for key, one in tables.items()},
            geography=common_pb2.Geography(levels=[level], map_crs=CRS),
            study_area=selection,
            comparison_area=selection,
            disclosure=disclosure,
            bases=[basis | {"investigation": "$x_1$"}],
        )

    def classify(self, **options):
        request = export_pb2.ClassifyRequest(study=self.study, options=options)
        return self.service.classify(request, no_progress)

    def map(self, out="out", **options):
        request = export_pb2.DrawMapRequest(out=out, study=self.study, options=options)
        return self.store.path(self.service.draw_map(request, no_progress).key)

    def summary(self):
        return self.service.summarise(export_pb2.SummariseRequest(study=self.study), no_progress)

    def report(self):
        request = export_pb2.WriteReportRequest(out="out", study=self.study)
        return self.store.path(self.service.write_report(request, no_progress).key).read_text(
            "utf-8"
        )

    def zip(self, progress=no_progress, **fields):
        request = export_pb2.BuildZipRequest(
            out="out",
            study=self.study,
            extracts=[{"key": "extract.csv", "outcome": "cases"}],
            map={"width": 600},
            **fields,
        )
        key = self.service.build_zip(request, progress).key
        return zipfile.ZipFile(io.BytesIO(self.store.path(key).read_bytes()))
