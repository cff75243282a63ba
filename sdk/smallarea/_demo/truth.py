"""What was planted in a generated country, to set beside what the studies find."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Site:
    """A source of bladder cancer (C67).

    At d km from the nearest site, risk is multiplied by 1 + (relative_risk - 1)·exp(-d/fade_km).
    """

    name: str
    latitude: float
    longitude: float
    postcode: str
    area_id: str
    relative_risk: float
    fade_km: float


@dataclass(frozen=True)
class Cluster:
    """The areas with centroids in a circle, where leukaemia (C91-C95) has a raised risk."""

    place: str
    latitude: float
    longitude: float
    radius_km: float
    area_ids: tuple[str, ...]
    relative_risk: float

    def __str__(self) -> str:
        return (
            f"the risk is {self.relative_risk:g} times the usual within {self.radius_km:.1f} km "
            f"of area {self.area_ids[0]} in {self.place}"
        )


@dataclass(frozen=True)
class Rise:
    """The areas where breast cancer (C50) grows commoner, and its covariate effect everywhere.

    `deprivation_risk` is that of the most deprived fifth of areas, against the least.
    """

    place: str
    area_ids: tuple[str, ...]
    percent_a_year: float
    deprivation_risk: float


@dataclass(frozen=True)
class Country:
    """`studies` is keyed by the type of study. `years` are the first and the last.

    `trends` is a second disease map, with periods and a regression. It needs four years or more.
    """

    name: str
    dataset: Path
    studies: dict[str, Path]
    years: tuple[int, int]
    person_years: int
    cases: int
    sites: tuple[Site, ...]
    cluster: Cluster
    trends: Path
    rise: Rise

    @property
    def demo_studies(self) -> dict[str, Path]:
        """By the names of their files."""
        return {**self.studies, self.trends.stem: self.trends}
