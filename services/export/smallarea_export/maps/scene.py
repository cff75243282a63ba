"""Everything on one map, in map coordinates and ready to draw."""

from dataclasses import dataclass

from pyproj import CRS

from smallarea_common.arrays import Floats, Ints
from smallarea_export.classes import Classes
from smallarea_export.maps.shapes import Extent, Shapes

UNCOLOURED, MASKED = -2, -3
"""In place of a class: an area that is in no cluster, and one whose value is withheld."""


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
    """Points, with a matplotlib `marker` of `size` points and perhaps a tag each."""

    xy: Floats
    label: str
    marker: str
    size: float
    colour: str
    tags: tuple[str, ...] = ()
    """A letter or number beside each point."""
    names: tuple[str, ...] = ()
    """What each tag stands for, in the legend."""
    beneath: bool = False
    """Drawn under the outlines and without a white edge: they are the ground, not a sign."""
    radii: Floats | None = None
    """Given if the tags name circles round the points."""


@dataclass(frozen=True)
class Fill:
    """Polygons coloured by class."""

    shapes: Shapes
    of_class: Ints
    classes: Classes
    are_areas: bool = True
    """False for the contours of a surface, which have no borders and are not counted."""
    clip: Shapes | None = None
    picks_out: bool = False
    """Colours only a few places, so the legend lists just the classes in use, uncounted."""


@dataclass(frozen=True)
class Caption:
    title: str
    subtitle: str
    legend_title: str
    caution: str = ""
    """What could change the conclusion that a reader would draw."""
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
    unit_metres: float | None = None
    """Given if the places are Cartesian: the map's metres to one of their units."""
