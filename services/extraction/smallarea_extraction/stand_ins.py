"""Levels of the tables' own ids, so that faulty boundaries do not hide the tables' faults."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from smallarea_common.dataset.definition import CountSpec, CovariateSpec
from smallarea_common.dataset.files import FileSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile
from smallarea_common.reading.described import read_described
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.columns import recognise, usual_names


def stand_in_levels(
    names: Sequence[str], tables: Sequence[FileSpec], files: Mapping[str, UserFile]
) -> list[Level]:
    levels: list[Level] = []
    by_area = [table for table in tables if isinstance(table, CountSpec | CovariateSpec)]
    for name in names:
        ids = {"?"}
        for table in by_area:
            if table.level.casefold() == name.casefold() and table.file in files:
                with suppress(SmallAreaError):
                    _add_ids(table, files, ids)
        ancestors = tuple(np.zeros(len(ids), np.int32) for _ in levels)
        levels.append(Level(name, pd.Index(sorted(ids)), ancestors))
    return levels


def _add_ids(spec: CountSpec | CovariateSpec, files: Mapping[str, UserFile], ids: set[str]) -> None:
    expect = [*usual_names("population"), *usual_names("cases"), *spec.columns.values(), spec.level]
    table = read_described(spec, files, expect)
    given = {role: name for role, name in spec.columns.items() if role.casefold() == "area"}
    column = recognise(table, "covariates", level=spec.level, given=given).roles.get("area", 0)
    for rows in table.batches():
        ids.update(filter(None, rows.distinct(column)[0]))
