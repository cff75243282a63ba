"""Everything on one map, in map coordinates and ready to draw."""

from dataclasses import dataclass
from typing import ClassVar

from pyproj import CRS

from smallarea_common.arrays import Floats, Ints
from smallarea_export.classes import Classes
from smallarea_export.maps.shapes import Extent, Shapes


@dataclass(frozen=True)
class Outline:
    """Boundaries drawn over the colours. One with a label is in the legend."""

    shapes: Shapes
    label: str
    width: float
    colour: str
    dashed: bool = False
    halo: bool = False


@dataclass(frozen=True)
class Marks:
    """Points, with a matplotlib `marker` of `size` points and perhaps a name each."""

    xy: Floats
    label: str
    marker: str
    size: float
    colour: str
    names: tuple[str, ...] = ()
    beneath: bool = False
    """Drawn under the outlines and without a white edge: they are the ground, not a sign."""


@dataclass(frozen=True)
class Fill:
    """Polygons coloured by class."""

    PLAIN: ClassVar[int] = -2
    """In place of a class: an area that has data, and is not coloured."""

    shapes: Shapes
    of_class: Ints
    classes: Classes
    are_areas: bool = True
    """False for the contours of a surface, which have no borders and are not counted."""
    clip: Shapes | None = None


@dataclass(frozen=True)
class Caption:
    title: str
    subtitle: str
    legend_title: str
    note: str = ""
    details: tuple[tuple[str, str], ...] = ()
    """Headings, each with a line of figures, for under the legend."""


@dataclass(frozen=True)
class Scene:
    crs: CRS
    extent: Extent
    caption: Caption
    fill: Fill
    ground: Shapes | None = None
    """Areas drawn plain, under the fill."""
    outlines: tuple[Outline, ...] = ()
    marks: tuple[Marks, ...] = ()
    graticule: bool = False
