"""Finds areas by name or id, and postcodes by their start."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.crs import near
from smallarea_common.postcodes import postcode_key

_SHOWN = ["name", "longitude", "latitude", "level", "id", "within"]
_EDGES = ["west", "south", "east", "north"]
_POSTCODE_DEGREES = 0.005
"""How far round a postcode a map is to show: about 500 m."""


@dataclass(frozen=True)
class Found:
    name: str
    longitude: float
    latitude: float
    bounds: tuple[float, ...]
    level: str = ""
    """Blank for a postcode, as are `id` and `within`."""
    id: str = ""
    within: str = ""


def index_level(
    level: str, areas: pd.DataFrame, within: "pd.Series[str] | None", boxes: Floats
) -> pd.DataFrame:
    """`areas` has area_id, label, longitude and latitude, and `within` its parents' labels."""
    index = pd.DataFrame(boxes, columns=_EDGES).assign(
        level=level,
        id=areas["area_id"],
        name=areas["label"],
        within="" if within is None else within.to_numpy(),
        longitude=areas["longitude"],
        latitude=areas["latitude"],
    )
    return index.assign(
        reach=_reach(boxes, areas["longitude"].to_numpy(), areas["latitude"].to_numpy()),
        id_key=index["id"].map(_plain),
        name_key=index["name"].map(_plain),
    )


def _reach(boxes: Floats, longitude: Floats, latitude: Floats) -> Floats:
    """From each centroid to its box's furthest side, in degrees of latitude.

    Rounded up to two figures, so that a nation's compress well.
    """
    west, south, east, north = boxes.T
    middle = near(longitude, (west + east) / 2)
    across = np.maximum(middle - west, east - middle) * np.cos(np.radians(latitude))
    reach = np.max([across, latitude - south, north - latitude], axis=0, initial=1e-6)
    steps = 10 ** (1 - np.floor(np.log10(reach)))
    rounded: Floats = np.ceil(reach * steps) / steps
    return rounded


def find_places(
    index: pd.DataFrame, postcodes: pd.DataFrame | None, query: str, most: int
) -> list[Found]:
    """The very postcode first, then areas, then postcodes that start so."""
    key = postcode_key(query)
    coded = _postcodes(postcodes, key, most) if key and postcodes is not None else []
    exact = bool(coded) and coded[0].name == key
    return [*coded[:exact], *_areas(index, query, most), *coded[exact:]][:most]


def _areas(index: pd.DataFrame, query: str, most: int) -> list[Found]:
    """Whole matches, then starts, then parts of names. Among equals, the index's own order."""
    if not (wanted := _plain(query)):
        return []
    names, ids = index["name_key"], index["id_key"]
    tests = [
        (names == wanted) | (ids == wanted),
        names.str.startswith(wanted) | ids.str.startswith(wanted),
        names.str.contains(wanted, regex=False),
    ]
    rank = np.select(tests, range(len(tests)), len(tests))
    best = np.argsort(rank, kind="stable")[:most]
    return [
        Found(bounds=tuple(row[edge] for edge in _EDGES), **{name: row[name] for name in _SHOWN})
        for row in index.iloc[best[rank[best] < len(tests)]].to_dict("records")
    ]


def _postcodes(postcodes: pd.DataFrame, key: str, most: int) -> list[Found]:
    """Those that start with `key`. One that has several places cannot be used, and is left out."""
    starting = postcodes[postcodes["postcode"].str.startswith(key)]
    rows = starting.drop_duplicates("postcode", keep=False).head(most)
    reach = _POSTCODE_DEGREES
    return [
        Found(postcode, x, y, (x - reach, y - reach, x + reach, y + reach))
        for postcode, x, y in rows[["postcode", "longitude", "latitude"]].itertuples(index=False)
    ]


def _plain(text: str) -> str:
    """Without case, accents, spaces or punctuation, so that 'st etienne' finds 'St-Étienne'."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))
