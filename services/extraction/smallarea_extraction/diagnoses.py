"""The diagnosis codes of a case table, as they are stored.

Each is a bare code (C341), a range (C33-C34), blank, or any other text after a question mark.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from smallarea_extraction.database import Database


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
