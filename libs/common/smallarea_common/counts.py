"""One investigation's stratified counts: what extraction hands to statistics."""

import io
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import xarray as xr

from smallarea_common.arrays import Floats, Ints
from smallarea_common.stored_format import FORMAT, check_format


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
    sex: Ints
    """MALE and FEMALE, one of them, or BOTH alone where the data has no sexes."""
    age_lower: Ints
    age_upper: Ints
    """Inclusive; `study.OLDEST` where the group is open."""

    @property
    def suffix(self) -> str:
        return ".nc"

    def save(self, file: Path) -> None:
        variables = {name: (axes, getattr(self, name)) for name, axes in _AXES.items()}
        cube = xr.Dataset(variables, attrs={"smallarea_format": FORMAT})
        # HDF5 crashes the process if it meets a full disk, so it writes to memory.
        image = io.BytesIO()
        cube.to_netcdf(image, engine="h5netcdf")
        file.write_bytes(image.getbuffer())

    @classmethod
    def load(cls, file: Path) -> "Counts":
        cube = xr.load_dataset(file, engine="h5netcdf")
        check_format(cube.attrs["smallarea_format"])
        return cls(**{field.name: np.asarray(cube[field.name]) for field in fields(cls)})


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
}
