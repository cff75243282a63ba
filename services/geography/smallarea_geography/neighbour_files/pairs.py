"""Reads which areas are neighbours from a table, a matrix, a graph or boundaries."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, listing
from smallarea_common.reading import UserFile, read_table, read_text
from smallarea_geography.neighbour_files import graphs
from smallarea_geography.neighbour_files.boundaries import links_in_boundaries
from smallarea_geography.neighbour_files.edges import ENDS, links_in_edges
from smallarea_geography.neighbour_files.links import (
    LIST,
    Links,
    links_in_gal,
    links_in_table,
    places_among,
)
from smallarea_geography.neighbour_files.matrix import (
    cells_of_table,
    cells_of_text,
    is_matrix,
    links_in_matrix,
)
from smallarea_geography.neighbour_files.numbering import check_numbering

MOST_UNLISTED = 0.1
"""Some files leave islands out. When more than this share is missing, it is the wrong file."""
MOST_ISLANDS = 1 / 3
"""The same for a file that has no other areas than the table's."""
MOST_TEXT_BYTES = 200 * 10**6
NEIGHBOUR_FORMATS = (
    "boundaries, a table of links or of lists, a matrix, or a GAL, GWT, INLA or GeoBUGS file"
)

_GAL_START = re.compile(rb"(\xef\xbb\xbf)?\s*(\d+|0 +\d+( [^\r\n,]*)?) *[\r\n]+ *\S+ +\d+ *[\r\n]")
_START = 20_000
_UTF_16 = (b"\xff\xfe", b"\xfe\xff")
_INLA_ENDINGS = (".graph", ".adj")
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Pairs:
    first: Ints
    second: Ints
    """Positions among the areas asked for. A link may be there in both directions."""
    warnings: tuple[str, ...]


def read_pairs(source: UserFile | pd.DataFrame, area_ids: Texts | Sequence[str]) -> Pairs:
    """The links among `area_ids`, in their order. The source may cover other areas too."""
    ids = list(area_ids)
    links = _links(source, ids)
    places, repairs = places_among(ids, links.ids)
    warnings = [*links.warnings, *(f"{links.name}: {repair}" for repair in repairs)]
    warnings += check_numbering(links.name, links.ids, ids)

    listed = np.flatnonzero(places >= 0)
    if unlisted := [ids[row] for row in np.flatnonzero(places < 0)]:
        lack = f"{links.name} lacks {counted(len(unlisted), 'area')}: {listing(unlisted)}."
        spare = np.setdiff1d(np.arange(len(links.ids)), places)
        if len(unlisted) > (MOST_UNLISTED if spare.size else MOST_ISLANDS) * len(ids):
            raise SmallAreaError(
                f"{lack} It has {listing(links.ids, 3) or 'none'}. Give the neighbours of the "
                "same areas, under the same ids."
            )
        if 0 < spare.size <= 2 * len(unlisted):
            others = listing(links.ids[place] for place in spare)
            lack += f" It has {others} instead: check whether areas were renumbered."
        warnings.append(f"{lack} Any such area is taken to have no neighbour.")
    if (shared := pd.Series(places[listed]).duplicated(keep=False).to_numpy()).any():
        raise SmallAreaError(
            f"{links.name} has one id for the areas {listing(ids[row] for row in listed[shared])}. "
            "Write each area's id the same way in both places."
        )

    row = np.full(len(links.ids), -1)
    row[places[listed]] = listed
    first, second = row[links.first], row[links.second]
    among = (first >= 0) & (second >= 0) & (first != second)
    if not among.any() and len(ids) > 1:
        warnings.append(f"{links.name}: no two of these areas are neighbours.")
    return Pairs(first[among], second[among], tuple(warnings))


def _links(file: UserFile | pd.DataFrame, ids: list[str]) -> Links:
    if not isinstance(file, UserFile):
        if any(dtype.name == "geometry" for dtype in file.dtypes):
            return links_in_boundaries(file, ids)
        if len(file) == len(file.columns) and set(file.index) == set(file.columns):
            return links_in_matrix(cells_of_text("the DataFrame", file.to_csv()), ids, [])
        # PySAL keeps the two ends of each link in the index.
        return _links_in_rows(file.reset_index() if all(file.index.names) else file, ids)
    with file.open() as stream:
        start = stream.read(_START)
    ending = file.path.suffix.lower()
    if ending not in _TABLE_ENDINGS and not _GAL_START.match(start):
        # The geographic libraries take a second to import.
        from smallarea_geography.features import holds_features

        if holds_features(file):
            return links_in_boundaries(file.path, ids)
    is_text = start.startswith(_UTF_16) or b"\0" not in start
    found = _links_in_text(file, ending, ids) if is_text else None
    return found or _links_in_rows(file, ids)


def _links_in_text(file: UserFile, ending: str, ids: list[str]) -> Links | None:
    """None if it is a table with a row for each area or link."""
    warnings: list[str] = []
    name, text = file.name, read_text(file, most_bytes=MOST_TEXT_BYTES, warn=warnings.append)
    start = text if len(text) < _START else text[: text.rfind("\n", 0, _START)][:_START]
    if graphs.is_geobugs(text):
        return graphs.links_in_geobugs(name, text, ids, warnings)
    if ending == ".gwt" or (ending not in _INLA_ENDINGS and graphs.is_gwt(start)):
        return graphs.links_in_gwt(name, text, warnings)
    if ending != ".gal" and graphs.is_inla(start):
        return graphs.links_in_inla(name, text, ids, warnings)
    if ending == ".gal" or _GAL_START.match(start.encode()):
        return links_in_gal(name, text, warnings)
    if is_matrix(cells := cells_of_text(name, text)):
        return links_in_matrix(cells, ids, warnings)
    return graphs.links_in_inla(name, text, ids, warnings) if ending == ".graph" else None


def _links_in_rows(source: UserFile | pd.DataFrame, ids: list[str]) -> Links:
    expect = ["area_id", "num_adjacencies", *LIST, *(name for pair in ENDS for name in pair)]
    table = read_table(source, header="optional", expect=expect)
    if table.find("area_id") is None or table.find(*LIST) is None:
        if is_matrix(cells := cells_of_table(table)):
            return links_in_matrix(cells, ids, table.warnings)
        if edges := links_in_edges(table, ids):
            return edges
        if table.find("area_id") is None:
            raise SmallAreaError(
                f"{table.name} is not a file of neighbours with ids such as {listing(ids[:3])}. "
                f"Give {NEIGHBOUR_FORMATS}."
            )
    return links_in_table(table, ids)
