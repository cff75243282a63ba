"""Loaded tables, and the Parquet files that hold them.

A table of counts has `area` (a row of its level), `year`, `sex`, `age` (a position among its age
groups), `stratum_k`, `code_k` and `count`, in order of year. Cases that came with dates also have
`date`, their month and day as `dates.py` stores them. Cases that a crosswalk was applied
to also have `shared`, which is true in the parts of a row that it split. A covariate has `area`,
`year`, `category` and, if it is continuous, `value`. Strata, codes and categories are positions in
the lists of `Labels`, which travel in the file's metadata. The columns that a table of cases keeps
are stored as further strata, after those that it shares with its population.

Beside a table of counts is a file of the rows that its load left out: `fate`, `area` (-1 if the id
matched none), `area_id` (that id), `year` and `count`; and for cases `sex`, `age_lower`,
`age_upper` and `code_k`. Totals, and rows that `where` turns away, have only `fate` and `count`.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from smallarea_common.dataset.definition import Coding
from smallarea_common.stored_format import FORMAT, check_format
from smallarea_common.study.basis import Doubt, Statement

UNDATED = 0
"""The year of rows that have none."""
UNKNOWN = -1
"""A year, sex or age that was not recorded."""

_ROW_GROUP = 1 << 20


@dataclass(frozen=True)
class Labels:
    """A blank label is a missing value."""

    strata: list[list[str]] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    code_columns: int = 0
    categories: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Choice:
    """A stratum or a kept column, with the values that it holds."""

    column: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class CountTable:
    """Cases or people. The wire message of the same name explains the fields."""

    name: str
    file: Path
    level: int
    rows: int
    total: float
    years: tuple[int, ...]
    sexes: tuple[int, ...]
    age_groups: tuple[int, ...]
    oldest: int
    strata: tuple[str, ...]
    unmatched_rows: int
    population: str = ""
    theme: str = ""
    coding: tuple[Coding, ...] = ()
    pooled: bool = False
    description: str = ""
    left_out: Path | None = None
    doubts: tuple[Doubt, ...] = ()
    statements: tuple[Statement, ...] = ()
    given_years: tuple[int, ...] = ()
    holds_expected: bool = False
    choices: tuple[Choice, ...] = ()
    rare_choices: tuple[Choice, ...] = ()

    def is_dated(self) -> bool:
        """False for a population whose rows hold for every year."""
        with pq.ParquetFile(self.file) as file:
            first = next(file.iter_batches(1, columns=["year"]), None)
        return first is None or first["year"].to_pylist() != [UNDATED]

    def system_in(self, year: int) -> str | None:
        """None where the year holds codes of both systems, or the table has no codes."""
        return next((coding.system for coding in self.coding if coding.covers(year)), None)


@dataclass(frozen=True)
class Covariate:
    name: str
    file: Path
    level: int
    continuous: bool
    quantiles: int
    years: tuple[int, ...]


def write_table(file: Path, schema: pa.Schema, parts: Iterable[pa.Table], labels: Labels) -> None:
    """Each part starts a row group, so that a query for one year reads no other."""
    about = {"smallarea_format": str(FORMAT), "smallarea_labels": json.dumps(asdict(labels))}
    with pq.ParquetWriter(file, schema, compression="zstd", store_schema=False) as writer:
        writer.add_key_value_metadata(about)
        for part in parts:
            writer.write_table(part.cast(schema), row_group_size=_ROW_GROUP)


def read_labels(file: Path) -> Labels:
    about = pq.read_metadata(file).metadata
    check_format(about[b"smallarea_format"].decode())
    return Labels(**json.loads(about[b"smallarea_labels"]))
