"""What a draft makes of each file, for the user to confirm."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from smallarea_common.dataset.draft import Holds, Role
from smallarea_common.errors import counted
from smallarea_extraction.drafting.draft import Draft
from smallarea_extraction.drafting.entries import EntryKind
from smallarea_extraction.drafting.sample import Sample

_FIRST_ROWS = 5
_LONGEST_CELL = 80
_HOLDS: dict[EntryKind, Holds] = {
    "postcodes": "postcodes",
    "crosswalks": "crosswalk",
    "population": "population",
    "cases": "cases",
    "rates": "rates",
    "covariates": "covariates",
}


@dataclass(frozen=True)
class FileOverview:
    file: str
    holds: Holds
    note: str
    """How it is used, or why it is not."""
    roles: list[Role] = field(default_factory=list)
    """One for each column."""
    sample: Sample | None = None

    @property
    def columns(self) -> list[str]:
        return list(self.sample.table.names) if self.sample else []

    def first_rows(self) -> pd.DataFrame:
        """As text, in columns that are named by their positions, since names may repeat."""
        if self.sample is None:
            return pd.DataFrame()
        rows = self.sample.rows.take(np.arange(min(len(self.sample.rows), _FIRST_ROWS)))
        places = range(len(self.columns))
        return pd.DataFrame(
            {str(c): [cell[:_LONGEST_CELL] for cell in rows.text(c)] for c in places}
        )


def overview(draft: Draft) -> list[FileOverview]:
    """Those that are used come first."""
    samples = {one.file: one for one in reversed(draft.samples)}
    # Of a file's layers, the finest that is used stands for it.
    samples |= {v.shapes.file: v.attributes for v in draft.levels if v.shapes.file in samples}
    files = [level.shapes.file for level in draft.levels if level.shapes.file in samples]
    files += [file for entry in draft.entries for file in entry.files]
    used = [_used(samples[file], draft) for file in dict.fromkeys(files)]
    return used + [
        _unused(file, why, samples.get(file)) for file, why in sorted(draft.unused.items())
    ]


def _used(sample: Sample, draft: Draft) -> FileOverview:
    entries = [entry for entry in draft.entries if sample.file in entry.files]
    levels = [level for level in draft.levels if level.shapes.file == sample.file]
    roles: dict[str, Role] = {}
    for entry in entries:
        roles |= entry.roles()
    for level in levels:
        if level.attributes is sample:
            roles |= {level.label or level.id: "label", level.id: "area"}
    kinds = list(dict.fromkeys(_HOLDS[entry.kind] for entry in entries))
    if levels:
        holds: Holds = "boundaries"
        note = " and ".join(counted(len(level.ids), "area") for level in levels)
    else:
        holds = "cases and population" if {"cases", "population"} <= set(kinds) else kinds[0]
        note = entries[0].summary()
    if more := [kind for kind in kinds if kind not in holds]:
        note += f", with {' and '.join(more)}"
    shown = [roles.get(name, "unused") for name in sample.table.names]
    return FileOverview(sample.file, holds, note, shown, sample)


def _unused(file: str, why: str, sample: Sample | None) -> FileOverview:
    roles = [sample.said.roles.get(name, "unused") for name in sample.table.names] if sample else []
    return FileOverview(file, "unused", why, roles, sample)
