"""A dataset's directory of postcodes: where each one is, or which area it is in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.area_finder import AreaFinder
from smallarea_common.arrays import Ints
from smallarea_common.crs import WGS84
from smallarea_common.dataset.definition import PostcodeSpec
from smallarea_common.errors import SmallAreaError, counted, listing, quote, unknown
from smallarea_common.postcodes import Unplaced, postcode_keys
from smallarea_common.progress import Progress
from smallarea_common.reading import Table, UserFile
from smallarea_common.reading.checks import no_rows
from smallarea_common.reading.described import read_described
from smallarea_common.reading.files import too_large
from smallarea_common.reading.values import match_ids
from smallarea_geography.geography import Geography
from smallarea_geography.levels import Level
from smallarea_geography.places import COLUMN_NAMES, COLUMNS, Locator, coordinate_columns

MOST_POSTCODES = 20_000_000
_ROLES = (*COLUMNS, "area")


@dataclass(frozen=True)
class Postcodes:
    places: pd.DataFrame
    """postcode (as `postcode_key` writes it), latitude, longitude; sorted."""
    areas: dict[str, pd.DataFrame]
    """For each level that was asked for, by its folded name. common.proto lists the columns."""
    count: int
    warnings: tuple[str, ...]


def read_postcodes(
    spec: PostcodeSpec,
    files: Mapping[str, UserFile],
    geography: Geography,
    wanted: Sequence[str],
    progress: Progress,
) -> Postcodes:
    """`wanted` names the levels in which the postcodes are to be placed."""
    levels, grid = geography.levels, geography.map_crs.to_wkt() if geography.has_grid else None
    columns = {role.casefold(): name for role, name in spec.columns.items()}
    for role in columns:
        if role not in _ROLES:
            raise SmallAreaError(f"{spec.file}: {unknown('role in columns', role, _ROLES).message}")
    table = read_described(spec, files, [*columns.values(), *COLUMN_NAMES])
    names = [columns["postcode"]] if "postcode" in columns else COLUMNS["postcode"]
    code = table.require("the postcode", *names)
    area = table.require("the area", columns["area"]) if "area" in columns else None
    point = coordinate_columns(table, columns)
    if area is None and not point:
        area = _area_column(table, code, levels)
    table.refuse_lacking([code, *((point.north, point.east) if point and area is None else [area])])
    rows, unplaced = _read(table, code, area, Locator(spec.crs, grid), columns, progress)
    # Sorting and comparing millions of texts is slow, so it is done once.
    rows["number"], keys = pd.factorize(rows["postcode"], sort=True)
    places = rows.dropna(subset="latitude").sort_values("number", kind="stable")
    repeated = places[places.duplicated("number", keep=False)]
    places = places.drop(repeated.index[repeated.duplicated(["number", "latitude", "longitude"])])
    if places.empty and area is None:
        raise SmallAreaError(f"{table.name} has no postcode with a place on the Earth.")

    warnings = table.warnings
    if unplaced:
        warnings.append(
            f"{table.name}: left out {counted(len(unplaced), 'postcode')} with blank or impossible "
            f"coordinates: {listing(unplaced)}."
        )
    if len(twice := places["postcode"][places.duplicated("number")].unique()):
        warnings.append(
            f"{table.name} gives more than one place for {counted(len(twice), 'postcode')}, such "
            f"as {quote(twice[0])}. A study cannot use those as its sources."
        )
    areas = {}
    for place, level in enumerate(levels):
        if level.name.casefold() in wanted:
            progress(0.5, f"Placing postcodes in {level.name}")
            found = None if area is None else _by_id(rows, levels, place, table.name, warnings)
            if found is None:
                x, y = (rows[axis].to_numpy() for axis in ("longitude", "latitude"))
                found = AreaFinder(level.areas.geoseries).rows_at(x, y, WGS84)
            one_each = _one_each(rows["number"].to_numpy(), found, len(keys))
            areas[level.name.casefold()] = pd.DataFrame({"postcode": keys, "area": one_each})
    places = places[["postcode", "latitude", "longitude"]].reset_index(drop=True)
    return Postcodes(places, areas, len(keys), tuple(dict.fromkeys(warnings)))


def _read(
    table: Table,
    code: int,
    area: int | None,
    locator: Locator,
    columns: Mapping[str, str],
    progress: Progress,
) -> tuple[pd.DataFrame, list[str]]:
    """Also the postcodes that have no coordinates, if nothing else could place them."""
    parts, unplaced, count = [], [], 0
    for rows in table.batches():
        progress(0, "Reading postcodes")
        if (count := count + len(rows)) > MOST_POSTCODES:
            raise too_large(table.name, f"has more than {MOST_POSTCODES:,} postcodes")
        north, east = locator.in_rows(table, rows, columns) or np.full((2, len(rows)), np.nan)
        keys = pd.array(postcode_keys(rows, code), dtype="str")
        part = pd.DataFrame({"postcode": keys, "latitude": north, "longitude": east})
        if area is not None:
            part["area_id"] = rows.text(area)
        parts.append(part[part["postcode"] != ""])
        if area is None:
            unplaced += list(rows.take(np.isnan(north)).text(code))
    if not sum(map(len, parts)):
        raise SmallAreaError(f"{table.name} has no postcodes.")
    return pd.concat(parts, ignore_index=True), unplaced


def _area_column(table: Table, code: int, levels: Sequence[Level]) -> int:
    """The column that holds the most ids of the finest level that any column does."""
    if (sample := next(table.batches(), None)) is None:
        raise no_rows(table.name)
    for level in reversed(levels):
        held = {
            place: (_rows_in(sample.distinct(place)[0], level)[0] >= 0).sum()
            for place in range(len(table.names))
            if place != code
        }
        if best := [place for place in held if held[place] == max(held.values()) > 0]:
            if any((sample.text(place) != sample.text(best[0])).any() for place in best):
                raise SmallAreaError(
                    f"{table.name}: columns {listing(table.names[place] for place in best)} could "
                    'each hold the area. Choose one with columns = { area = "..." }.'
                )
            return best[0]
    raise SmallAreaError(
        f"{table.name} needs columns called latitude and longitude, or x and y, or else a column "
        'of area ids, named with columns = { area = "..." }. Its columns are '
        f"{listing(table.names, 12)}."
    )


def _rows_in(ids: Sequence[str], level: Level) -> tuple[Ints, tuple[str, ...]]:
    """Or -1. The id of an area that was merged stands for its unit."""
    known, rows = level.areas.ids.tolist(), np.arange(len(level.areas.ids))
    if (members := level.members) is not None:
        known, rows = known + members["old_id"].tolist(), np.append(rows, members["area"])
    match = match_ids(ids, known)
    return np.append(rows, -1)[match.positions], match.warnings


def _by_id(
    rows: pd.DataFrame, levels: Sequence[Level], place: int, name: str, warnings: list[str]
) -> Ints | None:
    """Each row's area in the level at `place`. None if its coordinates must tell."""
    codes, ids = pd.factorize(rows["area_id"])
    matches = [_rows_in(ids.tolist(), level) for level in levels]
    held = [(found >= 0).sum() for found, _ in matches]
    own = max(range(len(levels)), key=lambda at: (held[at], at == place))
    if own < place and held[own] and rows["latitude"].notna().any():
        return None
    if own < place or not held[own]:
        level = levels[place]
        raise SmallAreaError(
            f"{name}: its area ids, such as {listing(ids[:3])}, are not of level "
            f"{quote(level.name)}, whose ids are like {listing(level.areas.ids[:3])}, or of a "
            'finer one. Name the right column with columns = { area = "..." }.'
        )
    (found, repairs), level = matches[own], levels[own]
    warnings += (f"{name}: {repair}" for repair in repairs)
    strays = ids[(found < 0) & (ids != "")]
    outside = Unplaced.OUTSIDE_BOUNDARIES
    if len(strays) and len(bare := np.delete(level.areas.ids, found[found >= 0])):
        # The directory may be of other boundaries, and then its strays are on the map after all.
        outside = Unplaced.UNKNOWN_AREA
        warnings.append(
            f"{name} has no postcode in {counted(len(bare), 'area')} ({listing(bare, 3)}), and has "
            f"ids that are not in level {quote(level.name)} ({listing(strays, 3)}). Check that its "
            "areas are of the same year as the boundaries."
        )
    above = level.ancestors[place][found] if own > place else found
    areas: Ints = np.where(found >= 0, above, np.where(ids == "", Unplaced.NO_PLACE, outside))
    each: Ints = areas[codes]
    return each


def _one_each(postcode: Ints, area: Ints, count: int) -> Ints:
    """A postcode that has several rows has an area only if they agree."""
    placed = area != Unplaced.NO_PLACE
    postcode, area = postcode[placed], area[placed]
    chosen = np.full(count, Unplaced.UNKNOWN_POSTCODE, np.int32)
    chosen[postcode] = area
    chosen[postcode[chosen[postcode] != area]] = Unplaced.SPLIT_POSTCODE
    return chosen
