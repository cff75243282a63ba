"""Small maps, and the geography service called directly on files in a folder."""

import shutil
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import geopandas
import pandas as pd
import shapely

from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import FolderStore
from smallarea_common.v1 import common_pb2, geography_pb2
from smallarea_geography.service import Service

BRITISH_GRID = "EPSG:27700"
EAST, NORTH = 400_000, 300_000


def squares(columns, rows, side=1000):
    """Squares on the British grid, with ids of row then column: '00', '01', ..."""
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    corners = [(EAST + column * side, NORTH + row * side) for row, column in cells]
    return geopandas.GeoDataFrame(
        {"code": [f"{row}{column}" for row, column in cells]},
        geometry=[shapely.box(x, y, x + side, y + side) for x, y in corners],
        crs=BRITISH_GRID,
    )


@dataclass
class Selected:
    areas: pd.DataFrame
    shapes: geopandas.GeoDataFrame | None
    warnings: list[str]

    @property
    def bands(self):
        return self.areas["band_id"].to_dict()


class Atlas:
    """Loads one geography at a time and chooses areas in it."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.store = FolderStore(self.folder / "store")
        self.service = Service(self.store, Settings())
        self._numbers = count()

    def load(self, *levels, postcodes=None, problems=None, progress=no_progress):
        """Each level is a dict as in dataset.toml, whose file is a path or a GeoDataFrame."""
        specs, files = [], []
        for place, level in enumerate(levels):
            file = level["file"]
            if isinstance(file, geopandas.GeoDataFrame):
                file = self.folder / f"level{place}.parquet"
                level["file"].to_parquet(file)
            files += self._sent(file)
            specs.append({"name": f"level{place}", "id": "code"} | level | {"file": file.name})
        if postcodes:
            files += self._sent(postcodes["file"])
            postcodes = postcodes | {"file": postcodes["file"].name}
        spec = geography_pb2.GeographySpec(name="map", levels=specs, postcodes=postcodes)
        request = geography_pb2.LoadGeographyRequest(out=self._key(), spec=spec, files=files)
        reply = self.service.load_geography(request, progress, problems)
        self.geography, self.warnings = reply.geography, list(reply.warnings)
        return self

    def areas(self, level=-1):
        return self.store.read_frame(self.geography.levels[level].areas_key).set_index("area_id")

    def boundaries(self, level=-1):
        key = self.geography.levels[level].boundaries_key
        return self.store.read_frame(key).set_index("area_id")

    def neighbours(self, level=-1):
        pairs = self.store.read_frame(self.geography.levels[level].adjacency_key).to_numpy()
        return set(map(tuple, self.areas(level).index.to_numpy()[pairs]))

    def ancestors(self, coarser, level=-1):
        areas = self.areas(level)
        ids = self.areas(coarser).index[areas[f"ancestor_{coarser}"]]
        return dict(zip(areas.index, ids, strict=True))

    def select(self, listed=None, file=None, **choice):
        request = geography_pb2.SelectAreasRequest(
            out=self._key(),
            geography=self.geography,
            choice={"level": self.geography.levels[-1].name, "file": file and file.name} | choice,
            files=self._sent(file) if file else [],
            role="study area",
        )
        if listed is not None:
            request.listed_key = self.store.write_frame(self._key(), pd.DataFrame(listed))
        reply = self.service.select_areas(request, no_progress)
        shapes_key = reply.selection.shapes_key
        return Selected(
            self.store.read_frame(reply.selection.areas_key).set_index("area_id"),
            self.store.read_frame(shapes_key) if shapes_key else None,
            list(reply.warnings),
        )

    def _key(self):
        return f"objects/{next(self._numbers)}"

    def _sent(self, path):
        parts = path.parent.glob(f"{path.stem}.*") if path.suffix == ".shp" else [path]
        files = [common_pb2.StoredFile(name=part.name, key=self._key()) for part in parts]
        for file in files:
            with self.store.writing(file.key) as target:
                shutil.copyfile(path.with_name(file.name), target)
        return files
