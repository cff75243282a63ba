"""One investigation's stratified counts: what extraction hands to statistics.

They are stored as a netCDF cube. With periods they are a ZIP of such cubes, one for all the years
and one for each period, so that no more than one period need be in memory.
"""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from smallarea_common.arrays import Floats, Ints
from smallarea_common.stored_format import FORMAT, check_format


@dataclass(frozen=True)
class Period:
    years: tuple[int, ...]
    """Those that were counted."""
    read: Callable[[], "Counts"]
    """Its counts, in the same cells as the whole, with the comparison whose rates apply to it."""


@dataclass(frozen=True)
class Regressor:
    """A covariate whose effect is to be estimated."""

    name: str
    values: Floats
    """(areas, periods), with one period if the years are pooled. NaN where it has no value."""
    categories: tuple[str, ...] = ()
    """If there are any, the values are positions among them."""


@dataclass(frozen=True)
class Counts:
    """Cases and person-years with years pooled.

    A profile is one combination of covariate values. An area has few of the possible profiles, so
    the study side has a row only for each cell: an area with one profile.
    """

    cases: Floats
    population: Floats
    cell_area: Ints
    """Each cell's row in the study's table of selected areas. An area may have no cell."""
    cell_profile: Ints
    comparison_cases: Floats
    comparison_population: Floats
    """Of the reference years, if the study names some."""
    sex: Ints
    """MALE and FEMALE, one of them, or BOTH alone where the data has no sexes."""
    age_lower: Ints
    age_upper: Ints
    """Inclusive; `study.OLDEST` where the group is open."""
    expected: Floats | None = None
    """(cells, sexes), if they are from outside rates or the data. The comparison is then empty."""
    has_people: bool = True
    """If not, `population` holds the expected counts that came with the data."""
    periods: tuple[Period, ...] = ()
    regressors: tuple[Regressor, ...] = ()

    @property
    def suffix(self) -> str:
        return ".zip" if self.periods else ".nc"

    def save(self, file: Path) -> None:
        if not self.periods:
            file.write_bytes(_image(self))
            return
        with zipfile.ZipFile(file, "w") as cubes:
            cubes.writestr(_WHOLE, _image(self))
            cubes.writestr(_YEARS, json.dumps([period.years for period in self.periods]))
            for period in self.periods:
                cubes.writestr(f"{period.years[0]}.nc", _image(period.read(), compact=True))

    @classmethod
    def load(cls, file: Path) -> "Counts":
        with file.open("rb") as start:
            if start.read(2) != b"PK":
                return _read(file)
        with zipfile.ZipFile(file) as cubes:
            spans = json.loads(cubes.read(_YEARS))
        periods = (Period(tuple(one), partial(_member, file, f"{one[0]}.nc")) for one in spans)
        return replace(_member(file, _WHOLE), periods=tuple(periods))


_WHOLE, _YEARS = "whole.nc", "years.json"
_AXES = {
    "cases": ("cell", "sex", "age"),
    "population": ("cell", "sex", "age"),
    "cell_area": ("cell",),
    "cell_profile": ("cell",),
    "comparison_cases": ("profile", "sex", "age"),
    "comparison_population": ("profile", "sex", "age"),
    "sex": ("sex",),
    "age_lower": ("age",),
    "age_upper": ("age",),
    "expected": ("cell", "sex"),
}


def _image(counts: Counts, *, compact: bool = False) -> memoryview:
    arrays = {name: values for name in _AXES if (values := getattr(counts, name)) is not None}
    if compact:
        arrays |= {name: _halved(arrays[name]) for name in ("cases", "population")}
    variables = {name: (_AXES[name], values) for name, values in arrays.items()}
    cube = xr.Dataset(variables, attrs={"smallarea_format": FORMAT})
    if not counts.has_people:
        cube.attrs["has_people"] = 0
    if regressors := counts.regressors:
        cube["regressors"] = ("regressor", "area", "period"), [one.values for one in regressors]
        cube.attrs["regressors"] = json.dumps({one.name: one.categories for one in regressors})
    # HDF5 crashes the process if it meets a full disk, so it writes to memory.
    image = io.BytesIO()
    cube.to_netcdf(image, engine="h5netcdf")
    return image.getbuffer()


def _halved(values: Floats) -> np.ndarray:
    """Single precision holds whole counts exactly."""
    single = values.astype(np.float32)
    return single if np.array_equal(single, values) else values


def _member(file: Path, name: str) -> Counts:
    with zipfile.ZipFile(file) as cubes:
        return _read(io.BytesIO(cubes.read(name)))


def _read(source: Path | io.BytesIO) -> Counts:
    cube = xr.load_dataset(source, engine="h5netcdf")
    check_format(cube.attrs["smallarea_format"])
    arrays = {name: np.asarray(cube[name]) for name in _AXES if name in cube}
    arrays |= {name: np.asarray(arrays[name], float) for name in ("cases", "population")}
    named = json.loads(cube.attrs.get("regressors", "{}")).items()
    regressors = (
        Regressor(name, np.asarray(cube["regressors"][at]), tuple(categories))
        for at, (name, categories) in enumerate(named)
    )
    has_people = bool(cube.attrs.get("has_people", True))
    return Counts(**arrays, has_people=has_people, periods=(), regressors=tuple(regressors))
