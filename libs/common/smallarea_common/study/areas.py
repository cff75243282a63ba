"""How a study says which areas it is about."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from smallarea_common.errors import quote
from smallarea_common.model import Model, Name

MOST_BANDS = 6
MOST_AREAS = 2_000_000
MOST_SOURCES = 10_000
MOST_CORNERS = 10_000
MOST_RADIUS_KM = 1_000

Band = Annotated[int, Field(ge=1, le=MOST_BANDS)]


class ListedArea(Model):
    """An area named by id, with what is already known about it."""

    id: Name
    band: Band = 1
    site: Name | None = None
    site_group: Name | None = None
    distance_km: float | None = Field(default=None, ge=0)
    sources_reached: int | None = Field(default=None, ge=0, le=MOST_SOURCES)
    exposure: float | None = None


class Place(Model):
    """A point: latitude and longitude, x and y in the choice's `crs`, or a postcode."""

    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)
    x: float | None = None
    y: float | None = None
    postcode: Name | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = {name for name in Place.model_fields if getattr(self, name) is not None}
        if given not in ({"latitude", "longitude"}, {"x", "y"}, {"postcode"}):
            raise ValueError("give latitude and longitude, or x and y, or a postcode")
        return self


class Source(Place):
    """A site that may be a source of exposure."""

    name: Name | None = None
    group: Name | None = None


class AreaChoice(Model):
    """Areas at `level`. With nothing else given, all of them."""

    level: Name
    select_at: Name | None = Field(
        default=None, description="Choose areas at this coarser level, then take all their parts."
    )
    ids: tuple[Name, ...] | None = Field(default=None, min_length=1, max_length=MOST_AREAS)
    areas: tuple[ListedArea, ...] | None = Field(default=None, min_length=1, max_length=MOST_AREAS)
    polygon: tuple[Place, ...] = Field(default=(), max_length=MOST_CORNERS)
    sources: tuple[Source, ...] = Field(default=(), max_length=MOST_SOURCES)
    file: Name | None = Field(
        default=None, description="A list of areas (ID, NAME, Band), or points, or polygons."
    )
    crs: str | None = Field(default=None, max_length=10_000)
    radii_km: tuple[Annotated[float, Field(gt=0)], ...] = Field(default=(), max_length=MOST_BANDS)
    band_attribute: Name | None = None
    exposure_attribute: Name | None = None
    cutoffs: tuple[float, ...] = Field(default=(), max_length=MOST_BANDS)
    name_attribute: Name | None = None
    group_attribute: Name | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ways = [w for w in ("ids", "areas", "polygon", "sources", "file") if getattr(self, w)]
        # Beside `areas`, sources only say where the sites are: the list decides the bands.
        if len(ways) > 1 and ways != ["areas", "sources"]:
            raise ValueError(f"choose areas in one way, not by both {ways[0]} and {ways[1]}")
        if 0 < len(self.polygon) < 3:
            raise ValueError("a polygon needs at least three corners")
        if ways == ["sources"] and not self.radii_km:
            raise ValueError("sources need radii_km, the outer radius of each band: [2, 5, 10]")
        if self.radii_km and not (self.sources or self.file):
            raise ValueError("radii_km need sources, or a file of points")
        if any(inner >= outer for inner, outer in pairwise(self.radii_km)):
            raise ValueError(f"the bands are out of order: radii_km {self.radii_km} must increase")
        if self.radii_km and self.radii_km[-1] > MOST_RADIUS_KM:
            raise ValueError(
                f"radii_km are kilometres, up to {MOST_RADIUS_KM:,}, not {self.radii_km[-1]:g}"
            )
        if any(inner <= outer for inner, outer in pairwise(self.cutoffs)):
            raise ValueError(f"the bands are out of order: cutoffs {self.cutoffs} must decrease")
        if self.cutoffs and not (self.file or self.areas):
            raise ValueError("cutoffs need a file, or areas, with an exposure")
        if sum(map(bool, (self.radii_km, self.band_attribute, self.cutoffs))) > 1:
            raise ValueError("make bands in one way: radii_km, band_attribute or cutoffs")
        for name in ("band_attribute", "exposure_attribute", "name_attribute", "group_attribute"):
            if getattr(self, name) and not self.file:
                raise ValueError(f"{name} needs a file")
        return self

    @model_validator(mode="after")
    def _can_be_cut(self) -> Self:
        for area in (self.areas or ()) if self.cutoffs else ():
            if area.exposure is None:
                raise ValueError(
                    f"cutoffs need every area's exposure, and {quote(area.id)} has none"
                )
            if area.band != 1:
                raise ValueError(
                    f"make bands in one way: {quote(area.id)} has a band, beside cutoffs"
                )
        return self
