"""A study's areas as the records that the spatial filter and the cluster scan work on."""

import pandas as pd

from smallarea_common.counts import Counts
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.standardise import Standardised, standardise

PLACE_COLUMNS = ("area_id", "latitude", "longitude", "band_id")


def as_records(areas: pd.DataFrame, totals: Standardised) -> pd.DataFrame:
    """`areas` has PLACE_COLUMNS. Each is a point at its centroid, with its band as its class."""
    # The last gender is the whole of the investigation: both sexes, or its only one.
    return areas.rename(columns={"area_id": "record_id", "band_id": "area_class"}).assign(
        area_class=areas["band_id"].astype("str"),
        observed=totals.observed[:, -1],
        expected=totals.expected[:, -1],
        population=totals.population[:, -1],
    )


def yearly_expected(counts: Counts, areas: int, options: StudyOptions) -> pd.DataFrame:
    """A column for each year, for a scan in time, whose periods are single years."""
    each = {str(one.years[0]): one.read for one in counts.periods}
    return pd.DataFrame(
        {year: standardise(read(), areas, options).expected[:, -1] for year, read in each.items()}
    )
