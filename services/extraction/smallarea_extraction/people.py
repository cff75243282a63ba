"""How many people live in each area."""

from pathlib import Path

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.progress import Progress
from smallarea_extraction.database import Database, attach
from smallarea_extraction.hierarchy import Level


def count_people(
    database: Database, population: Path, own: Level, level: Level, year: int, progress: Progress
) -> Floats:
    """By row of `level`, which is the table's `own` or a coarser one. Only one year is read."""
    attach(database, "population", population)
    people = np.zeros(len(own.ids))
    rows = database.sql(f"SELECT area, count FROM population WHERE year = {year:d}")
    for batch in rows.to_arrow_reader(1 << 20):
        progress(0, "Counting people")
        area, count = (column.to_numpy() for column in batch.columns)
        people += np.bincount(area, count, len(people))
    return np.bincount(own.rows_in(level.position), people, len(level.ids)).astype(np.float64)
