"""A study of which only one field is wanted: a national map's other columns are slow to read."""

import pandas as pd
import pyarrow.parquet as pq

from smallarea_common.store import Store
from smallarea_common.v1.export_pb2 import FinishedStudy
from smallarea_export.finished import Finished
from smallarea_export.view import SMOOTHEST_FIRST, measures_in

_ALWAYS = ("investigation", "genders", "band_id", "population", "masked")


class OneField(Finished):
    """A disease map's results and rates hold only `field` or, for None, the usual fields."""

    def __init__(self, store: Store, stored: FinishedStudy, field: str | None) -> None:
        super().__init__(store, stored)
        self._wanted = {field.casefold()} if field else set(SMOOTHEST_FIRST)
        self._narrowed: dict[str, pd.DataFrame] = {}

    def measures(self, table: str) -> list[str]:
        """All the columns of a stored table that can be mapped."""
        if table not in self.table_names:
            return []
        return measures_in(self._header(table), self.study.type)

    def table(self, name: str) -> pd.DataFrame:
        if name not in ("results", "rates") or self.study.type != "disease_mapping":
            return super().table(name)
        if name not in self._narrowed:
            self._narrowed[name] = self._narrow(name)
        return self._narrowed[name]

    def _narrow(self, name: str) -> pd.DataFrame:
        holders = [one for one in ("results", "rates") if self._wanted & set(self.measures(one))]
        if not holders:
            # The message about an unknown field lists all those that there are.
            return super().table(name)
        if name != "results" and name not in holders:
            return pd.DataFrame()
        columns = [one for one in self._header(name) if one in {*_ALWAYS, *self._wanted}]
        return self._store.read_frame(self._stored.tables[name], columns)

    def _header(self, table: str) -> pd.DataFrame:
        schema = pq.read_schema(self._store.path(self._stored.tables[table]))
        return schema.empty_table().to_pandas()
