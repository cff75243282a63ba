"""What get_layers says: all that a client needs to draw the map that an export draws."""

from typing import Any, Literal, Self

from pydantic import Field

from smallarea_common.replies import Reply
from smallarea_common.sexes import Sex
from smallarea_common.study.map_options import Method


class MappedPeriod(Reply):
    first_year: int = Field(description="Its `period` in the tables.")
    last_year: int


class MappedInvestigation(Reply):
    name: str
    sexes: list[Sex]
    subtitles: list[str] = Field(description="For each sex: who was counted, and when.")
    caution: str = Field(description="What any map of it must say. Blank if nothing.")
    no_verdict: bool = Field(description="Whether a doubt bars any conclusion.")
    periods: list[MappedPeriod] = Field(description="In order. Empty if the years are pooled.")


class MappedField(Reply):
    name: str
    title: str
    table: str = Field(description="The table that holds it: results, rates or trends.")
    limits: list[str] = Field(description="The columns of its 95% limits, if it has any.")
    test: str = Field(description="In a filter: the corrected p-value that goes with it.")


class ColourScale(Reply):
    name: str
    kind: Literal["diverging", "sequential", "qualitative"]
    colours: list[str] = Field(description="A sample, from low values to high.")
    most_classes: int


class ClassMethod(Reply):
    name: Method
    title: str
    takes_classes: bool = Field(description="Whether the number of classes can be chosen.")


class Defaults(Reply):
    investigation: str | None = None
    sex: Sex | None = None
    field: str


class Points(Reply):
    """In degrees of WGS 84."""

    longitudes: list[float]
    latitudes: list[float]

    @classmethod
    def of(cls, degrees: Any) -> Self:
        """From an array with a row of longitude and latitude for each."""
        return cls(longitudes=degrees[:, 0].tolist(), latitudes=degrees[:, 1].tolist())


class Excess(Reply):
    test: str = Field(description="The column of p-values.")
    grid_points: int = Field(description="How many are significant.")
    rings: list[Points] = Field(description="Their outline.")


class FilterSurface(Reply):
    ground: list[Points] = Field(description="Rings that bound the surface, by the even-odd rule.")
    has_gaps: bool = Field(description="Whether ground far from every grid point is left blank.")
    excesses: list[Excess]


class Layers(Reply):
    level: str | None = Field(default=None, description="Of the study's areas, if it has any.")
    investigations: list[MappedInvestigation]
    fields: list[MappedField]
    scales: list[ColourScale]
    methods: list[ClassMethod]
    defaults: Defaults
    significance: float = Field(description="The largest p-value that is beyond chance.")
    testable: bool = Field(description="Whether enough simulations were run to reach it.")
    surface: FilterSurface | None = None
    centres: Points | None = Field(default=None, description="Of a scan's circles, by row.")
    locations: Points | None = Field(
        default=None, description="Where a DMAP file's records are: at most 50,000 places."
    )
    standard: str = Field(description="What has a relative risk of 1, to follow the word 'times'.")
    has_comparison_area: bool = Field(description="Whether one gave the expected counts.")
