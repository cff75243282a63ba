"""The disease-population table of counts by area (DMAP IV's Table 6)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from smallarea._inputs import Source, column_names, opened
from smallarea._prepare.inputs import CASES, PEOPLE, Input, Reading
from smallarea._prepare.layouts import diseasepop_table, point_table
from smallarea._prepare.strata import match_strata, without_totals
from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading import UserFile
from smallarea_common.reading.values import match_ids
from smallarea_geography.facade import centres_at, holds_features
from smallarea_statistics.facade import expected_cases, sum_by


def diseasepop_from_areas(
    cases: Source,
    *,
    population: Source | None = None,
    places: Source | None = None,
    id_column: str | None = None,
    covariates: str | Sequence[str] = (),
    layer: str | None = None,
    crs: str | None = None,
) -> pd.DataFrame:
    """A disease-population table with a record for each area.

    An area's rows are added up. Expected counts are indirectly standardised for age and sex, where
    the tables have them, unless `cases` has a column `expected`.

    Args:
        cases: Cases by area and, with no `population`, the people too.
        population: People by area, if they are in a table of their own.
        places: Boundaries, or a table of centroids. By default the tables' own coordinates.
        id_column: The column of area ids in `places`, and in any table that has it.
        covariates: More columns to adjust for.
        layer: The layer of `places`, if it has several.
        crs: The coordinate system of x and y, or of boundaries that do not state theirs.
    """
    covariates = column_names(covariates)
    reading = Reading()

    def read(source: Source, role: str) -> Input:
        expect = [*covariates, id_column] if id_column else covariates
        data = reading.table(source, role, header="required", expect=expect)
        return without_totals(data, covariates)

    ill = read(cases, "cases")
    everyone = ill if population is None else read(population, "population")
    if population is None:
        ill.table.require("the cases", *CASES)
        ill.table.require("the population", *PEOPLE)
    column, named = everyone.area_ids(id_column)
    area, ids = pd.factorize(named)
    counts, people = ill.case_counts(), everyone.people()
    if counts is None:
        counts = np.ones(len(ill.rows))
        reading.notes.append(f"{ill.name} has no column called cases, so each row is one case.")
    case_area = area if population is None else _areas_among(ill, ids, everyone, column)
    _note_repeats(everyone)

    if (given := ill.expected()) is not None:
        if covariates:
            raise SmallAreaError(f"{ill.name} has its own expected counts. Name no covariates.")
        expected = sum_by(case_area, len(ids), given)
    else:
        strata = match_strata(ill, everyone, covariates)
        by_row = expected_cases(counts, people, strata, reading.notes.append)
        expected = sum_by(area, len(ids), by_row)

    if places is None:
        latitude, longitude = _own_places(everyone, area, crs)
    else:
        source, known, north, east = _places_in(reading, places, id_column, layer, crs)
        match = match_ids(list(ids), known)
        reading.notes.extend(f"{everyone.name}: {warning}" for warning in match.warnings)
        if (lost := match.positions[area] < 0).any():
            why = f"is not among the areas of {source}, such as {listing(known[:3])}"
            raise everyone.rows.errors(lost, column, why)
        if unused := len(known) - len(set(match.positions)):
            reading.notes.append(f"{source} has {counted(unused, 'area')} with no row of people.")
        ids = known[match.positions]
        latitude, longitude = north[match.positions], east[match.positions]
    classes = everyone.classes()
    if classes is not None:
        classes = classes[_first_rows(everyone, area, classes, "Area_Class")]
    table = diseasepop_table(
        point_table("RecordID", latitude, longitude, ids),
        sum_by(case_area, len(ids), counts),
        expected,
        sum_by(area, len(ids), people),
        classes,
    )
    reading.warn()
    return table


def _areas_among(cases: Input, ids: Texts, population: Input, id_place: int) -> Ints:
    column, _ = cases.area_ids(population.table.names[id_place])
    named, codes = cases.rows.distinct(column)
    match = match_ids(named, ids)
    cases.notes.extend(f"{cases.name}: {warning}" for warning in match.warnings)
    if (lost := match.positions[codes] < 0).any():
        raise cases.rows.errors(lost, column, f"is not an area of {population.name}")
    return match.positions[codes]


def _note_repeats(people: Input) -> None:
    cells = {column: people.rows.distinct(column)[1] for column in range(len(people.table.names))}
    if (again := pd.DataFrame(cells).duplicated().to_numpy()).any():
        people.notes.append(
            f"{people.name} has {counted(again.sum(), 'row')} just like an earlier one, the first "
            f"in row {people.rows.lines[again.argmax()]:,}. All are counted."
        )


def _own_places(data: Input, area: Ints, crs: str | None) -> tuple[Floats, Floats]:
    if data.place_columns() is None:
        raise SmallAreaError(
            f"{data.name} has no latitude and longitude. Add them, or give boundaries or a table "
            "of centroids with --places (in Python, places)."
        )
    latitude, longitude = data.places(crs)
    _first_rows(data, area, longitude, "longitude")
    first = _first_rows(data, area, latitude, "latitude")
    return latitude[first], longitude[first]


def _first_rows(data: Input, area: Ints, values: Floats | Texts, what: str) -> Ints:
    """Each area's first row, whose value must be that of all its rows."""
    first = np.unique(area, return_index=True)[1]
    if (differs := values != values[first][area]).any():
        row = differs.argmax()
        earlier = first[area[row]]
        raise SmallAreaError(
            f"{data.name}, row {data.rows.lines[row]:,}: the {what} is {quote(values[row])}, but "
            f"in row {data.rows.lines[earlier]:,} the same area has {quote(values[earlier])}. "
            "An area has one."
        )
    return first


def _places_in(
    reading: Reading, source: Source, id_column: str | None, layer: str | None, crs: str | None
) -> tuple[str, Texts, Floats, Floats]:
    """The name of the source, and its areas' ids, latitudes and longitudes."""
    file = opened(source, "places")
    if isinstance(file, UserFile) and holds_features(file):
        areas, north, east = centres_at(file.path, id_column=id_column, layer=layer, crs=crs)
        reading.notes.extend(areas.warnings)
        return areas.file, areas.ids, north, east
    data = reading.table(source, "places")
    area, ids = pd.factorize(data.area_ids(id_column)[1])
    return data.name, ids, *_own_places(data, area, crs)
