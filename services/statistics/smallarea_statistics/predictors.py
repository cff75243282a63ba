"""What a map's risks may be modelled on, besides place: time and covariates."""

from dataclasses import dataclass

from smallarea_common.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Periods:
    """In order of time. Both arrays have shape (periods,)."""

    first_years: Ints
    times: Floats
    """The middle of each, in years. They need not be evenly spaced."""


@dataclass(frozen=True, eq=False)
class Covariate:
    name: str
    values: Floats
    """Of shape (areas,) or (areas, periods), and NaN where it is missing."""
    categories: tuple[str, ...] = ()
    """If there are any, the values are positions among them. The first in use is the reference."""
