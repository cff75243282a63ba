"""What placing cases, sharing old areas' counts and filling in years add to a nation's load.

Each is the time of a load that needs it, less that of the same load without. Reading the boundaries
is the same in both, and is left out.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import shapely
from measure import peak_megabytes, report, seconds_of
from pyproj import CRS

from smallarea_common.crs import WGS84, transformer
from smallarea_common.dataset.definition import (
    CaseSpec,
    CrosswalkSpec,
    PopulationSpec,
    PostcodeSpec,
)
from smallarea_common.progress import no_progress
from smallarea_common.reading import Problems, UserFile
from smallarea_common.store import FolderStore
from smallarea_extraction import hierarchy
from smallarea_extraction.loading.dataset import load_tables
from smallarea_geography.crosswalks.history import history_of
from smallarea_geography.geography import Geography
from smallarea_geography.levels import Areas, Level
from smallarea_geography.postcodes import read_postcodes

_GRID = CRS("EPSG:27700")
_SIDE, _COLUMNS, _ORIGIN = 1000, 480, 150_000
_POSTCODES_AN_AREA, _CASES_AN_AREA = 11.3, 13.05


class Nation:
    """Diamonds on a grid, of 40 corners each, whose bounding boxes overlap as real areas' do."""

    def __init__(self, folder: Path, areas: int) -> None:
        self.folder, self.random = folder, np.random.default_rng(1)
        self.ids = np.array([f"E{number:08}" for number in range(areas)], dtype=object)
        row, column = np.divmod(np.arange(areas), _COLUMNS)
        self.centres = _ORIGIN + _SIDE * np.column_stack([column + row % 2 / 2, row / 2])
        diamond = _SIDE / 2 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
        shapes = shapely.segmentize(shapely.polygons(self.centres[:, None] + diamond), 75)
        outlines = Areas("map", self.ids, self.ids, None, shapes, _GRID, ())
        self.level = Level("area", outlines, np.zeros(0), np.zeros(0), np.zeros((0, 2), int))
        self.files: dict[str, UserFile] = {}

    def write(self, name: str, **columns: Any) -> None:
        pyarrow.csv.write_csv(pa.table(columns), self.folder / name)
        self.files[name] = UserFile(self.folder / name, name)

    def load(self, people: dict[str, Any], cases: dict[str, Any], **tables: Any) -> None:
        """`tables` are geography's, which go through the store."""
        store = FolderStore(Path(mkdtemp(dir=self.folder)))
        keys = {name: store.write_frame(name, frame) for name, frame in tables.items()}
        fetch = {name: lambda key=key: store.read_frame(key) for name, key in keys.items()}
        load_tables(
            population=[PopulationSpec(name="people", level="area", **people)],
            cases=[CaseSpec(name="cases", level="area", population="people", **cases)],
            covariates=[],
            levels=[hierarchy.Level("area", pd.Index(self.ids), **fetch)],
            files=self.files,
            folder=Path(mkdtemp(dir=self.folder)),
            problems=Problems(),
            progress=no_progress,
        )


def placing(nation: Nation) -> None:
    areas, random = len(nation.ids), nation.random
    count = round(areas * _POSTCODES_AN_AREA)
    home = random.integers(areas, size=count)
    east, north = (nation.centres[home] + random.uniform(-0.24, 0.24, (count, 2)) * _SIDE).T
    longitude, latitude = np.round(transformer(_GRID, WGS84).transform(east, north), 6)
    postcodes = np.array([f"P{n // 4096:03X} {n % 4096:03X}" for n in range(count)], dtype=object)
    nation.write("postcodes.csv", pcd=postcodes, lat=latitude, long=longitude)
    lives = random.integers(count, size=round(areas * _CASES_AN_AREA))
    rest = {"year": random.integers(2011, 2021, len(lives))}
    nation.write("by-id.csv", area=nation.ids[home[lives]], **rest)
    nation.write("by-postcode.csv", pcd=postcodes[lives], **rest)
    nation.write("by-point.csv", lat=latitude[lives], long=longitude[lives], **rest)
    nation.write("people.csv", area=nation.ids, population=np.full(areas, 300))
    people = {"file": "people.csv"}

    def by_postcode() -> None:
        geography = Geography((nation.level,), _GRID, ())
        spec = PostcodeSpec(file="postcodes.csv")
        read = read_postcodes(spec, nation.files, geography, ["area"], no_progress)
        cases = {"file": "by-postcode.csv", "columns": {"postcode": "pcd"}}
        FolderStore(nation.folder / "store").write_frame("postcodes", read.places)
        nation.load(people, cases, postcode_areas=read.areas["area"])

    def by_point() -> None:
        cases = {"file": "by-point.csv", "columns": {"latitude": "lat", "longitude": "long"}}
        nation.load(people, cases, boundaries=nation.level.boundaries)

    plain = seconds_of(lambda: nation.load(people, {"file": "by-id.csv"}))
    cases = f"{len(lives):,} cases"
    report(f"Loading {cases} by area", plain)
    added = seconds_of(by_postcode) - plain
    name = f"Added by postcodes, with a directory of {count:,}"
    report(name, added, megabytes=peak_megabytes(), target="30 s")
    report("Added by coordinates", seconds_of(by_point) - plain)


def years(nation: Nation) -> None:
    """Two censuses by sex and 18 age groups. A tenth of the areas changed between them."""
    ids, areas = nation.ids, len(nation.ids)
    year, area, sex, age = np.indices((2, areas, 2, 18)).reshape(4, -1)
    people = nation.random.integers(1, 20, len(area))
    columns = {"year": 2011 + 10 * year, "sex": sex + 1, "age": 5 * age, "population": people}
    nation.write("censuses.csv", area=pa.array(ids).take(area), **columns)
    nation.write("cases.csv", area=ids[:2], year=[2011, 2021], sex=[1, 2], age=[50, 60])
    old = np.repeat(np.arange(0, areas - 1, 10), 2)
    new = old + np.arange(len(old)) % 2
    nation.write("crosswalk.csv", old=ids[old], new=ids[new], weight=np.full(len(old), 0.5))
    given = {"file": "censuses.csv", "age_groups": list(range(0, 90, 5))}
    cases = {"file": "cases.csv"}

    def shared() -> None:
        spec = CrosswalkSpec(file="crosswalk.csv", level="area", until=2020)
        nation.load(given, cases, crosswalk=history_of([spec], nation.files, ids).moves)

    plain = seconds_of(lambda: nation.load(given, cases))
    report(f"Loading {len(area):,} rows of two censuses", plain)
    report("Added by a crosswalk", seconds_of(shared) - plain)
    filled = seconds_of(lambda: nation.load(given | {"between_years": "linear"}, cases))
    report("Added by filling in nine years", filled - plain)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, default=230_000)
    parser.add_argument("--only", choices=["placing", "years"])
    given = parser.parse_args()
    with TemporaryDirectory() as folder:
        nation = Nation(Path(folder), given.areas)
        for part in (placing, years):
            if given.only in (None, part.__name__):
                part(nation)


if __name__ == "__main__":
    main()
