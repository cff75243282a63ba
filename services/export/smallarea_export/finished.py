"""A finished study as frames, each read when it is first wanted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from smallarea_common.results.schema import TableSchema
from smallarea_common.study.basis import Basis
from smallarea_common.study.definition import Study
from smallarea_export.numbers import Numbers

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Frame = Callable[[], pd.DataFrame]
"""Gives the same frame each time, so callers leave it unchanged. Empty if there is none."""


@dataclass(frozen=True)
class Table:
    schema: Callable[[], TableSchema]
    whole: Frame
    header: Frame
    """Its columns, with no rows."""
    only: Callable[[Sequence[str]], pd.DataFrame]
    """Reads some of its columns."""


@dataclass(frozen=True)
class Level:
    name: str
    areas: int
    boundaries: Frame
    neighbours: Frame


@dataclass(frozen=True)
class Selection:
    level: int
    areas: Frame
    shapes: Frame


@dataclass(frozen=True)
class Disclosure:
    threshold: int
    round_to: int


@dataclass(frozen=True)
class Finished:
    """Lives for one call."""

    id: int
    study: Study
    finished_at: str
    warnings: tuple[str, ...]
    tables: Mapping[str, Table]
    read_records: Frame
    geography: tuple[Level, ...]
    """Coarsest first. Empty for a study of DMAP files."""
    map_crs: str
    studied: Selection
    compared: Selection
    disclosure: Disclosure | None
    """Set if the tables are masked copies."""
    bases: tuple[Basis, ...]
    """Read through `basis.basis_of`, since a study of an earlier release has none."""

    @property
    def table_names(self) -> list[str]:
        return sorted(self.tables)

    def table(self, name: str) -> pd.DataFrame:
        """Empty if the study has no such table."""
        return self.tables[name].whole() if name in self.tables else pd.DataFrame()

    def schema(self, name: str) -> TableSchema:
        """It has no columns if the study has no such table."""
        table = self.tables.get(name)
        return table.schema() if table else self.study.kind.table(name).of(())

    def rows(self, name: str, **at: object) -> pd.DataFrame:
        """A table's rows that have these values, on those of its axes that are named."""
        rows = self.table(name)
        for axis in self.schema(name).axes:
            if axis.column in at:
                rows = rows[rows[axis.column] == at[axis.column]]
        return rows.reset_index(drop=True)

    @property
    def numbers(self) -> Numbers:
        if not self.disclosure:
            return Numbers()
        return Numbers(figures=2 if self.disclosure.round_to > 1 else 3)

    @property
    def results(self) -> pd.DataFrame:
        return self.table("results")

    @property
    def records(self) -> pd.DataFrame:
        return self.read_records()

    @property
    def levels(self) -> list[str]:
        return [level.name for level in self.geography]

    @property
    def level_sizes(self) -> list[int]:
        return [level.areas for level in self.geography]

    @property
    def level(self) -> int:
        """That of the study area."""
        return self.studied.level

    @property
    def study_areas(self) -> pd.DataFrame:
        return self.studied.areas()

    @property
    def selecting_shapes(self) -> "GeoDataFrame":
        """The sources and bands that chose the study area. Empty if none did."""
        return self.studied.shapes()

    def boundaries(self, level: int) -> "GeoDataFrame":
        return self.geography[level].boundaries()
