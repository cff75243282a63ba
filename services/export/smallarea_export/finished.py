"""A finished study as frames, each read from the store when it is first wanted."""

from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from smallarea_common.store import Store
from smallarea_common.study import Study
from smallarea_common.v1.export_pb2 import FinishedStudy

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Finished:
    """Lives for one call. The frames it returns are shared, so callers leave them unchanged."""

    def __init__(self, store: Store, stored: FinishedStudy) -> None:
        self._store = store
        self._stored = stored
        self._frames: dict[str, pd.DataFrame] = {}
        self.id = stored.id
        self.finished_at = stored.finished_at
        self.warnings = tuple(stored.warnings)
        self.table_names = sorted(stored.tables)
        self.levels = [level.name for level in stored.geography.levels]
        """Coarsest first. Empty for a study of DMAP files."""
        self.level_sizes = [level.areas for level in stored.geography.levels]
        self.level = stored.study_area.level
        self.comparison_level = stored.comparison_area.level
        self.map_crs = stored.geography.map_crs
        self.disclosure = stored.disclosure if stored.HasField("disclosure") else None
        """Set if the tables are masked copies."""

    @cached_property
    def study(self) -> Study:
        return Study.model_validate_json(self._store.path(self._stored.study_key).read_bytes())

    def table(self, name: str) -> pd.DataFrame:
        """Empty if the study has no such table."""
        return self._frame(self._stored.tables.get(name, ""))

    @property
    def results(self) -> pd.DataFrame:
        return self.table("results")

    @property
    def records(self) -> pd.DataFrame:
        return self._frame(self._stored.records_key)

    @property
    def study_areas(self) -> pd.DataFrame:
        return self._frame(self._stored.study_area.areas_key)

    @property
    def comparison_areas(self) -> pd.DataFrame:
        return self._frame(self._stored.comparison_area.areas_key)

    @property
    def selecting_shapes(self) -> "GeoDataFrame":
        """The sources and bands that chose the study area. Empty if none did."""
        return self._frame(self._stored.study_area.shapes_key)

    @property
    def neighbours(self) -> pd.DataFrame:
        """Pairs of rows in the study area's level."""
        return self._frame(self._stored.geography.levels[self.level].adjacency_key)

    def boundaries(self, level: int) -> "GeoDataFrame":
        return self._frame(self._stored.geography.levels[level].boundaries_key)

    def _frame(self, key: str) -> pd.DataFrame:
        if key not in self._frames:
            self._frames[key] = self._store.read_frame(key) if key else pd.DataFrame()
        return self._frames[key]
