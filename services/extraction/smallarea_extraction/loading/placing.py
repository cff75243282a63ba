"""Gives an area to cases that have a postcode or coordinates.

Only the area goes further. A case with none gets the reason in place of an id, so that no postcode
or coordinate of a patient is stored, or quoted in a warning.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.arrays import Ints
from smallarea_common.dataset.definition import CaseSpec
from smallarea_common.errors import quote
from smallarea_common.postcodes import Unplaced, postcode_key, postcode_keys
from smallarea_common.reading import Rows
from smallarea_extraction.loading.columns import Columns
from smallarea_extraction.loading.derived import Derived, Source

REASONS = {f"({why.name.lower()})": why.name.lower() for why in sorted(Unplaced)}
"""Keys of fates, by what stands in place of an id. A value of `Unplaced` is a position in it."""

_WAYS = (("postcode",), ("longitude", "latitude"), ("x", "y"))
_ZIP_PLUS_4 = re.compile(r"(\d{3,5})[- ]?\d{4}")
_NO_POSTCODE = {"", "NA", "N/A", "NULL", "NAN", "NONE", "UNKNOWN", ".", "?"}


def is_placed(columns: Columns) -> bool:
    return any(role in columns.further for way in _WAYS for role in way)


def area_from_place(source: Source) -> Derived | None:
    spec, further, notes = source.spec, source.columns.further, source.notes
    if not isinstance(spec, CaseSpec) or not is_placed(source.columns):
        return None
    given = {role for way in _WAYS for role in way if role in further}
    given |= {"area"} & set(map(str.casefold, spec.columns))
    way = next((way for way in _WAYS if set(way) == given), None)
    if way is None:
        raise notes.refusal(
            f"columns has {' and '.join(sorted(given))}. To place the cases, give just one of: "
            "area, postcode, latitude with longitude, or x with y."
        )
    places = [further[role] for role in way]
    by_postcode = way == ("postcode",)
    find = _by_postcode(source, *places) if by_postcode else _by_point(source, spec, way, *places)
    texts = [*source.levels[-1].ids, *REASONS]
    notes.state(
        f"Cases were placed in areas by their {'postcodes' if by_postcode else 'coordinates'}."
    )

    def derive(rows: Rows) -> tuple[Sequence[str], Ints]:
        return texts, find(rows) % len(texts)

    return Derived("area", "area of each place", derive)


def _by_postcode(source: Source, column: int) -> Callable[[Rows], Ints]:
    if (fetch := source.levels[-1].postcode_areas) is None:
        raise source.notes.refusal(
            "its cases cannot be placed by postcode without a directory of postcodes that can be "
            'read. It is given under [geography], as postcodes = { file = "..." }.'
        )
    directory = fetch()
    known = pa.array(directory["postcode"]).cast(pa.string())
    areas = directory["area"].to_numpy()

    def look_up(keys: pa.Array) -> Ints:
        # Hashing the few keys and passing over the directory is quicker than the reverse.
        distinct = keys.dictionary_encode()
        at = np.asarray(pc.index_in(known, distinct.dictionary).fill_null(-1))
        found = np.full(len(distinct.dictionary), Unplaced.UNKNOWN_POSTCODE, np.int32)
        found[at[at >= 0]] = areas[at >= 0]
        each: Ints = found[np.asarray(distinct.indices)]
        return each

    def find(rows: Rows) -> Ints:
        found = look_up(postcode_keys(rows, column))
        lost = np.flatnonzero(found == Unplaced.UNKNOWN_POSTCODE)
        texts, codes = rows.take(lost).distinct(column)
        zips = [postcode_key(m[1]) if (m := _ZIP_PLUS_4.fullmatch(text)) else "" for text in texts]
        if any(zips):
            found[lost] = look_up(pa.array(zips))[codes]
        blank = np.array([postcode_key(text) in _NO_POSTCODE for text in texts], bool)
        found[lost[blank[codes]]] = Unplaced.NO_PLACE
        return found

    return find


def _by_point(
    source: Source, spec: CaseSpec, way: tuple[str, ...], east: int, north: int
) -> Callable[[Rows], Ints]:
    # The geographic libraries take a second to import.
    from smallarea_common.area_finder import AreaFinder
    from smallarea_common.crs import EXAMPLE, WGS84, parse_crs

    notes, in_degrees = source.notes, way[0] == "longitude"
    if (fetch := source.levels[-1].boundaries) is None:
        raise notes.refusal("its cases cannot be placed until the boundaries have been read.")
    finder = AreaFinder(fetch().geometry)
    crs = parse_crs(spec.crs or WGS84, notes.file) if spec.crs or in_degrees else finder.crs
    if in_degrees and not crs.is_geographic:
        raise notes.refusal(
            f"its crs, {quote(crs.name)}, is a grid, so give its columns as x and y and not as "
            "longitude and latitude."
        )
    if not (in_degrees or spec.crs) and crs.is_geographic:
        raise notes.refusal(f"x and y need a crs, {EXAMPLE}, as the boundaries are in degrees.")

    def find(rows: Rows) -> Ints:
        x, y = (
            rows.numbers(column, blank_ok=True, small=crs.is_geographic) for column in (east, north)
        )
        # Tables write 0, 0 or 999 for a place that is not known.
        unknown = (x == 0) & (y == 0)
        if crs.is_geographic:
            unknown |= (np.abs(x) > 360) | (np.abs(y) > 90)
        return finder.rows_at(np.where(unknown, np.nan, x), y, crs)

    return find
