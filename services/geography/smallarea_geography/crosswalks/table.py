"""Reads a crosswalk: a row for each old area and new area that overlap, with a weight."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.dataset.definition import CrosswalkSpec
from smallarea_common.errors import SmallAreaError, listing, quote, unknown
from smallarea_common.reading import Rows, Table, UserFile
from smallarea_common.reading.checks import all_rows
from smallarea_common.reading.described import read_described

CROSSWALK_COLUMNS = {
    "from": ("from", "old", "old_id", "from_id", "source"),
    "to": ("to", "new", "new_id", "to_id", "target"),
    "weight": ("weight", "share", "afact", "proportion", "percent", "percentage", "wt"),
}


def read_crosswalk(
    spec: CrosswalkSpec, files: Mapping[str, UserFile], warnings: list[str]
) -> pd.DataFrame:
    """`old`, `new` and `weight`, as they are written. A weight that is not given is NaN."""
    given = {role.casefold(): name for role, name in spec.columns.items()}
    for role in given:
        if role not in CROSSWALK_COLUMNS:
            raise SmallAreaError(f"{spec.file}, columns: {unknown('key', role, CROSSWALK_COLUMNS)}")
    usual = [name for names in CROSSWALK_COLUMNS.values() for name in names]
    table = read_described(spec, files, [*given.values(), *usual])
    old, new, weight = (_column(table, role, given) for role in CROSSWALK_COLUMNS)
    if old is None or new is None or old == new:
        raise SmallAreaError(
            f"{table.name} needs a column of old ids and another of new ids. Name them with "
            'columns = { from = "...", to = "...", weight = "..." }. Its columns are '
            f"{listing(filter(None, table.names), 12)}."
        )
    # A file without weights is refused later, if it splits an area.
    table.refuse_lacking([old, new])
    rows = all_rows(table)
    weighted = weight is not None and "weight" not in spec.absent
    weights = _weights(rows, weight) if weight is not None and weighted else np.nan
    links = pd.DataFrame({"old": rows.text(old), "new": rows.text(new), "weight": weights})
    warnings += table.warnings
    # A blank old id is ground that was gained from beyond the old map.
    links = links[links["old"] != ""]
    if links.empty:
        raise SmallAreaError(f"{table.name}: column {quote(table.names[old])} has no old ids.")
    return links


def _column(table: Table, role: str, given: Mapping[str, str]) -> int | None:
    if role in given:
        return table.require(quote(role), given[role])
    return table.find(*CROSSWALK_COLUMNS[role])


def _weights(rows: Rows, column: int) -> Floats:
    texts, codes = rows.distinct(column)
    if all(text.endswith("%") for text in texts):
        bare = pd.Series([text[:-1].strip().replace(",", ".") for text in texts])
        weights: Floats = pd.to_numeric(bare, errors="coerce").to_numpy(float)[codes] / 100
        if not np.isfinite(weights).all():
            raise rows.errors(~np.isfinite(weights), column, "is not a percentage")
    else:
        weights = rows.numbers(column, blank_ok=True)
    if (weights < 0).any():
        raise rows.errors(weights < 0, column, "is negative, which a weight cannot be")
    return weights
