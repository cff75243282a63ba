"""The fenced examples of the README and the docs, and the files that they name."""

import re
import shutil
import textwrap
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import box

from support.cubes import made_up_extract
from support.plain_clusters import county
from support.rasters import ascii_raster, geotiff

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


@dataclass(frozen=True)
class Example:
    page: str
    line: int
    language: str
    text: str

    def __str__(self):
        return f"{self.page}:{self.line}"


def examples(*languages, page=None):
    """A block with no language is "sh" if it starts with the command, and otherwise "text"."""
    found = []
    for file in PAGES:
        whole = file.read_text("utf-8")
        for block in re.finditer(r"^( *)```(\w*)\n(.*?)^\1```", whole, re.M | re.S):
            text = textwrap.dedent(block[3])
            language = block[2] or ("sh" if re.match(r"(\w+=\S+ )*smallarea ", text) else "text")
            found.append(
                Example(file.name, whole.count("\n", 0, block.start()) + 1, language, text)
            )
    return [
        one
        for one in found
        if one.language in (languages or [one.language]) and page in (None, one.page)
    ]


def write_named_files(folder):
    """Small files under the names that the examples use, and the tutorial's valley, corrected."""
    cases = shutil.copytree(ROOT / "docs/valley", folder / "myfolder") / "cases.csv"
    cases.write_text(
        cases.read_text("utf-8").replace("<5", "3").replace(",221,", ",2021,"), "utf-8"
    )
    _write_dmap_files(folder)
    _write_satscan_files(folder)
    _write_extract(folder)
    _write_maps(folder)
    _write_people(folder)


def _write_dmap_files(folder):
    records, grid = county(1)
    for name, table in {"diseasepop": records, "supposed": records, "grid": grid}.items():
        table.to_csv(folder / f"{name}.txt", index=False, header=False)


def _write_satscan_files(folder):
    """Four places, with a case each on every day of a month."""
    days = [f"{place} 1 2024/3/{day}" for place in "ABCD" for day in range(1, 32)]
    (folder / "fever.cas").write_text("\n".join(days))
    (folder / "fever.geo").write_text("A 41 -94\nB 41 -93\nC 42 -94\nD 43 -93")
    settings = """CaseFile=fever.cas CoordinatesFile=fever.geo PrecisionCaseTimes=3
        StartDate=2024/3/1 EndDate=2024/3/31 AnalysisType=4 ModelType=2 TimeAggregationUnits=3
        TimeAggregationLength=1 MonteCarloReps=99"""
    (folder / "analysis.prm").write_text("\n".join(settings.split()))


def _write_extract(folder):
    extract = made_up_extract().rename(columns={"lung": "lung_cancer"})
    extract.to_csv(folder / "extract.csv", index=False)
    ids = extract["area_id"].unique()
    areas = pd.DataFrame({"area_id": ids, "observed": range(10, 50, 5), "expected": 25})
    areas.to_csv(folder / "areas.csv", index=False)
    years = pd.concat(areas.assign(period=year) for year in (2021, 2022, 2023))
    years["pm10"] = np.arange(len(years)) % 5
    years.to_csv(folder / "years.csv", index=False)
    links = pd.DataFrame({"area_id": [*ids[1:], *ids[:-1]], "neighbours": [*ids[:-1], *ids[1:]]})
    links.to_csv(folder / "adjacency.csv", index=False)


def _write_maps(folder):
    """A square of 0.2 degrees, in a west half called 1 and an east half called 2."""
    place = {"west": -94, "north": 41.2, "size": 0.01}
    halves = np.repeat([[1] * 10 + [2] * 10], 20, axis=0)
    people = np.arange(400).reshape(20, 20) % 60
    geotiff(folder / "people.tif", people, **place)
    rasters = {"people": people, "tracts": halves, "urban": halves, "land": halves + np.eye(20)}
    for name, cells in rasters.items():
        ascii_raster(folder / f"{name}.asc", cells.astype(int), **place)
    shapes = [box(-94, 41, -93.9, 41.2), box(-93.9, 41, -93.8, 41.2)]
    areas = gpd.GeoDataFrame({"GEOID": ["1", "2"], "county": ["1", "2"]}, geometry=shapes, crs=4326)
    for name in ("tracts.shp", "county.shp", "counties.geojson"):
        areas.to_file(folder / name)
    areas[:1].to_file(folder / "towns.shp")
    areas.to_file(folder / "tracts2020.shp")
    whole = areas.dissolve().rename(columns={"GEOID": "GEOID10"})
    whole.to_file(folder / "tracts2010.shp")
    (folder / "blocks.csv").write_text(
        "latitude,longitude,population\n41.1,-93.95,30\n41.1,-93.85,10"
    )


def _write_people(folder):
    strata = {"county": "12", "sex": "MF", "age": ["0-64", "65+"], "race": "ab"}
    cells = pd.MultiIndex.from_product(map(list, strata.values()), names=strata).to_frame(
        index=False
    )
    cells.assign(population=1000).to_csv(folder / "population.csv", index=False)
    census = cells.rename(columns={"county": "Poly_ID"})
    census.assign(population=1000).to_csv(folder / "census.csv", index=False)
    north, east = np.random.default_rng(1).uniform(0, 0.2, (2, len(cells)))
    people = cells.assign(latitude=41 + north, longitude=east - 94, set=cells.index // 2)
    for name in ("cases", "controls"):
        people.to_csv(folder / f"{name}.csv", index=False)
    people.assign(case=cells.index % 2).to_csv(folder / "people.csv", index=False)
