"""The diagnosis codes of a case table, as they are stored.

Each is a bare code (C341), a range (C33-C34), blank, or any other text after a question mark. In
the years of ICD-O-3 it is a `TumourCode`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from smallarea_extraction.database import Database

BLANK, INVALID = "_", "~"

_TUMOUR = re.compile(r"(C\d{2,3}(?:-C\d{2,3})?|_|~\S+) M([89]\d{3}|_|~\S+)/([012369_]|~\S+)")


class TumourCode(NamedTuple):
    """As in `C341 M8140/3`. A part may be BLANK, or INVALID and then its text."""

    site: str
    morphology: str
    behaviour: str

    def __str__(self) -> str:
        return f"{self.site} M{self.morphology}/{self.behaviour}"

    @classmethod
    def of(cls, label: str) -> "TumourCode":
        site, rest = label.split(" M")
        return cls(site, *rest.split("/"))


def is_tumour(label: str) -> bool:
    return _TUMOUR.fullmatch(label) is not None


def is_code(label: str) -> bool:
    return label[:1] not in ("", "?")


def codes_by_year(
    database: Database, view: str, columns: int, labels: Sequence[str]
) -> pd.DataFrame:
    """`year`, `place` among the labels, `code`, and the `count` of cases that mention it."""
    mentions = " UNION ALL ".join(
        f"SELECT year, code_{k} AS place, count FROM {view}" for k in range(columns)
    )
    found = database.sql(
        f"SELECT year, place, sum(count) AS count FROM ({mentions}) GROUP BY ALL ORDER BY ALL"
    ).df()
    return found.assign(code=np.array(labels, dtype=object)[found["place"]])
