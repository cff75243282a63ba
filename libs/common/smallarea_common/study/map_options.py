"""What a user can choose about a map. Whatever is left out takes the default for the study."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from smallarea_common.model import Model, Name
from smallarea_common.sexes import Sex

MOST_CLASSES = 11
WIDEST = 7480

Method = Literal[
    "quantile",
    "equal_interval",
    "jenks",
    "standard_deviation",
    "atlas_relative_risk",
    "atlas_probability",
    "manual",
]
Format = Literal["png", "jpeg", "svg", "pdf", "eps", "ps", "geotiff"]

_FIXED_CLASSES = {"standard_deviation": 5, "atlas_relative_risk": 9, "atlas_probability": 3}


class MapOptions(Model):
    field: Name | None = Field(
        default=None, description="A column of the results, the rates or the trends."
    )
    investigation: Name | None = None
    sex: Sex | None = None
    method: Method | None = None
    classes: int | None = Field(default=None, ge=2, le=MOST_CLASSES)
    breaks: tuple[float, ...] = Field(default=(), max_length=MOST_CLASSES - 1)
    scale: Name | None = Field(default=None, description="A ColorBrewer scale, such as PuOr.")
    reverse: bool | None = Field(default=None, description="Turn the colour scale round.")
    format: Format | None = None
    width: int | None = Field(default=None, ge=400, le=WIDEST, description="In pixels.")
    title: Name | None = None
    graticule: bool | None = None
    outline: Name | None = Field(
        default=None, description="A coarser level to draw on top, or 'none'."
    )
    period: int | None = Field(
        default=None,
        ge=1000,
        le=9999,
        description="A year of the period to map. Default: all the periods together if the field "
        "has such a value, and otherwise the latest.",
    )

    @model_validator(mode="after")
    def _classes_agree(self) -> Self:
        if any(lower >= upper for lower, upper in pairwise(self.breaks)):
            raise ValueError(f"the breaks {list(self.breaks)} must increase")
        if self.method == "manual" and not self.breaks:
            raise ValueError("the manual method needs breaks, such as 0.8, 1 and 1.25")
        if self.breaks and self.method not in (None, "manual"):
            raise ValueError(f"{self.method} finds its own breaks: give a method or breaks")
        fixed = len(self.breaks) + 1 if self.breaks else _FIXED_CLASSES.get(self.method or "")
        if fixed and self.classes not in (None, fixed):
            raise ValueError(f"these breaks make {fixed} classes, not {self.classes}")
        return self
