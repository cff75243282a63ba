"""DMAP IV's files."""

import pandas as pd

from smallarea_export.files.archive import Archive

_DMAP_RECORDS = {
    "record_id": "RecordID",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "observed": "Disease_Obs",
    "expected": "Disease_ExpH0",
    "population": "Population",
    "area_class": "Area_Class",
}


def add_dmap_records(archive: Archive, name: str, records: pd.DataFrame) -> None:
    """The format has no blank for a population that is not known, so that is 0."""
    records = records.fillna({"population": 0})
    archive.add_table(name, records[list(_DMAP_RECORDS)].rename(columns=_DMAP_RECORDS))


def add_dmap_grid(archive: Archive, rates: pd.DataFrame) -> None:
    """The grid has each filter's radius, as DMAP's existing filters read it."""
    columns = ["GridID", "Latitude", "Longitude", "Area_Class", "Filter_miles"]
    archive.add_table("dmap/grid.txt", rates[columns])
    archive.add_table("dmap/gridrate.csv", rates)
