"""The two inputs of DMAP IV as arrays: disease-population records and grid points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints, Texts

_NUMBERS = ("latitude", "longitude", "observed", "expected", "population")


@dataclass(frozen=True, repr=False)
class Records:
    """One entry per case, control, population point or area centroid."""

    ids: Texts
    latitude: Floats
    longitude: Floats
    observed: Floats
    """Cases or, in a simulation study, the cases expected under the alternative."""
    expected: Floats
    population: Floats
    area_class: Texts

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Records":
        """From the artifact that `to_frame` or the statistics service writes."""
        numbers = dict(zip(_NUMBERS, _numbers(frame, *_NUMBERS), strict=True))
        return cls(_texts(frame["record_id"]), area_class=_texts(frame["area_class"]), **numbers)

    def to_frame(self) -> pd.DataFrame:
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        return pd.DataFrame({"record_id": self.ids, "area_class": self.area_class, **numbers})


@dataclass(frozen=True, repr=False)
class Grid:
    """The centres of the filters."""

    ids: Texts
    latitude: Floats
    longitude: Floats
    area_class: Texts
    miles: Floats | None = None
    """Existing filter sizes; NaN where an earlier run could build no filter."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Grid":
        """From the geography service's grid_id, latitude, longitude."""
        classes = np.full(len(frame), "0", dtype=object)
        latitude, longitude = _numbers(frame, "latitude", "longitude")
        return cls(_texts(frame["grid_id"]), latitude, longitude, classes)

    def take(self, rows: Ints) -> "Grid":
        place = self.ids[rows], self.latitude[rows], self.longitude[rows], self.area_class[rows]
        return Grid(*place, None if self.miles is None else self.miles[rows])


def _texts(column: pd.Series) -> Texts:
    return np.array(column.astype("str"), dtype=object)


def _numbers(frame: pd.DataFrame, *names: str) -> list[Floats]:
    return [np.array(frame[name], dtype=np.float64) for name in names]
