"""Looks among a table's kept rows for some that should not be added together."""

from collections.abc import Sequence

import numpy as np

from smallarea_common.dataset.definition import CountSpec
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.splits import Labelled, objections

_SAMPLE = 300_000
_ONE_YEAR_FROM = 5_000_000


def check_added_rows(spec: CountSpec, work: Work, years: Sequence[int]) -> bool:
    """Returns whether rows may be added across a column that the dataset does not use."""
    staged, columns, table = work.staged, work.opened.columns, work.opened.table
    if not columns.counts:
        return False
    described = {
        f"other_{place}": (place, "unused", labels) for place, labels in staged.others.items()
    }
    for k, (name, labels) in enumerate(staged.strata.items()):
        described[f"stratum_{k}"] = (columns.named[name], "stratum", labels)
    for k, place in enumerate(columns.codes):
        described[f"code_{k}"] = (place, "code", [c.removeprefix("?") for c in staged.codes])
    if not described:
        return False

    # Whole areas, since the parts of a total may be anywhere in the file.
    rows, test = staged.rows * max(1, len(columns.wide)), "true"
    if rows > _ONE_YEAR_FROM:
        rows, test = rows // len(years), f"year = {max(years)}"
    keys = ["area", "year", "sex_label", "age_label"]
    found = work.database.sql(
        f"""SELECT {", ".join([*keys, *described])}, count FROM kept
            WHERE {test} AND area % {1 + rows // _SAMPLE} = 0 ORDER BY line"""
    ).fetchnumpy()
    chosen = {table.find(condition.column) for condition in spec.where}
    labelled = [
        Labelled(
            table.names[place] or f"column {place + 1}",
            kind,  # type: ignore[arg-type]
            labels,
            np.asarray(found[name]),
            settled=place in work.opened.added,
            chosen=place in chosen,
        )
        for name, (place, kind, labels) in described.items()
        if kind != "code" or name == "code_0"
    ]
    keys += [name for name in described if name.startswith("code") and name != "code_0"]
    counts = np.asarray(found["count"])
    against = list(objections([np.asarray(found[key]) for key in keys], labelled, counts))
    for objection in against:
        if objection.stops:
            raise work.notes.refusal(objection.text)
        work.notes.doubt("Some rows may be counted twice", objection.text)
    return bool(against or work.opened.added)
