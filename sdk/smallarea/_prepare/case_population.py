"""The disease-population table of cases and population points (DMAP IV's Table 5)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from smallarea._inputs import Source, column_names
from smallarea._prepare.inputs import AREA, Input, Reading
from smallarea._prepare.layouts import diseasepop_table, point_table, stacked_classes
from smallarea._prepare.strata import match_strata, without_totals
from smallarea_common.arrays import Floats
from smallarea_common.errors import counted, listing
from smallarea_common.reading.values import match_ids
from smallarea_geography.facade import far_beyond
from smallarea_statistics.facade import expected_by_census, expected_cases, sum_by


def diseasepop_from_population(
    cases: Source,
    population: Source,
    *,
    census: Source | None = None,
    covariates: str | Sequence[str] = (),
    crs: str | None = None,
) -> pd.DataFrame:
    """A disease-population table with a record for each case and each population point.

    Cases have no people and no expected count. The points share the cases in proportion to their
    people, adjusted for age and sex where those are known.

    Args:
        cases: Places of cases, one a row unless there is a column `cases`.
        population: Places with a `population`, as `aggregate_raster` makes them.
        census: People by area, age and sex. Each point takes the mix of the area in its `Poly_ID`.
        covariates: More columns to adjust for.
        crs: The coordinate system of columns called x and y.
    """
    covariates = column_names(covariates)
    reading = Reading()
    ill, points = (
        without_totals(reading.table(source, role, expect=covariates), covariates)
        for source, role in ((cases, "cases"), (population, "population"))
    )
    counts = ill.case_counts()
    counts = np.ones(len(ill.rows)) if counts is None else counts
    people = points.people()
    if census is None:
        strata = match_strata(ill, points, covariates)
        expected = expected_cases(counts, people, strata, reading.notes.append)
    else:
        mix = reading.table(census, "the census", header="required", expect=covariates)
        expected = _by_census(ill, counts, points, without_totals(mix, covariates), covariates)

    parts = (ill, points)
    none, nobody = np.zeros(len(people)), np.zeros(len(counts))
    table = diseasepop_table(
        point_table("RecordID", *np.hstack([part.places(crs) for part in parts])),
        np.r_[counts, none],
        np.r_[nobody, expected],
        np.r_[nobody, people],
        stacked_classes([(p.name, len(p.rows), p.classes()) for p in parts], reading.notes),
    )
    _note_strays(table, len(counts), ill)
    reading.warn()
    return table


def _by_census(
    cases: Input, counts: Floats, points: Input, census: Input, covariates: Sequence[str]
) -> Floats:
    column = points.table.require("each point's census area", *AREA)
    area, ids = pd.factorize(census.area_ids(points.table.names[column])[1])
    named, codes = points.rows.distinct(column)
    match = match_ids(named, ids)
    points.notes.extend(f"{points.name}: {warning}" for warning in match.warnings)
    people, residents = points.people(), census.people()
    in_census = sum_by(area, len(ids), residents)

    home = match.positions[codes]
    unknown = (home < 0) & (np.array(named)[codes] != "") & (people > 0)
    if unknown.any():
        raise points.rows.errors(unknown, column, f"is not an area of {census.name}")
    # The last place stands for points with no mix of their own, which take the whole census's.
    home[(home < 0) | (in_census[home] == 0)] = len(ids)
    on_points = sum_by(home, len(ids) + 1, people)
    if on_points[-1]:
        points.notes.append(
            f"{points.name} has {counted(on_points[-1], 'person', 'people')} in no area or in one "
            f"that {census.name} has as empty. They take the mix of the whole census."
        )
    if len(bare := ids[(on_points[:-1] == 0) & (in_census > 0)]):
        points.notes.append(f"{points.name} has nobody in these census areas: {listing(bare)}.")

    strata = match_strata(cases, census, covariates)
    return expected_by_census(counts, residents, strata, area, people, home, points.notes.append)


def _note_strays(table: pd.DataFrame, count: int, cases: Input) -> None:
    """Cases far from anybody would make a false cluster at the edge of the map."""
    latitude, longitude = table[["Latitude", "Longitude"]].to_numpy().T
    if (stray := far_beyond(latitude, longitude, np.arange(len(table)) >= count)).any():
        cases.notes.append(
            f"{cases.name} has {counted(stray.sum(), 'row')} far beyond all the population "
            f"points, the first in row {cases.rows.lines[stray.argmax()]:,}. They are kept."
        )
