"""What a user can choose about a map. Whatever is left out takes the default for the study."""

from typing import Literal

from pydantic import Field

from smallarea_common.model import Model, Name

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


class MapOptions(Model):
    field: Name | None = Field(default=None, description="A column of the results.")
    investigation: Name | None = None
    sex: Literal["male", "female", "both"] | None = None
    method: Method | None = None
    classes: int | None = Field(default=None, ge=2, le=MOST_CLASSES)
    breaks: tuple[float, ...] = Field(default=(), max_length=MOST_CLASSES - 1)
    scale: Name | None = Field(default=None, description="A ColorBrewer scale, such as PuOr.")
    reverse: bool | None = None
    format: Literal["png", "jpeg", "svg", "pdf", "eps", "ps", "geotiff"] | None = None
    width: int | None = Field(default=None, ge=400, le=WIDEST, description="In pixels.")
    title: Name | None = None
    graticule: bool | None = None
    outline: Name | None = Field(default=None, description="A coarser level to draw on top.")
