"""What a client is told of a study's map. The names are those of ListLayersResponse's fields."""

from dataclasses import dataclass

from smallarea_common.arrays import Floats


@dataclass(frozen=True)
class MappedInvestigation:
    name: str
    sexes: list[str]
    subtitles: list[str]
    caution: str
    no_verdict: bool


@dataclass(frozen=True)
class MappedField:
    name: str
    title: str
    table: str
    limits: list[str]
    """The columns of its 95% limits, if it has any."""
    test: str
    """In a filter: the corrected p-value that goes with it."""


@dataclass(frozen=True)
class ColourScale:
    name: str
    kind: str
    colours: tuple[str, ...]
    most_classes: int


@dataclass(frozen=True)
class ClassMethod:
    name: str
    title: str
    takes_classes: bool
    """Whether the number of classes can be chosen."""


@dataclass(frozen=True)
class Defaults:
    investigation: str | None
    sex: str | None
    field: str


@dataclass(frozen=True)
class Points:
    longitudes: Floats
    latitudes: Floats


@dataclass(frozen=True)
class Excess:
    test: str
    grid_points: int
    rings: list[Points]


@dataclass(frozen=True)
class Surface:
    ground: list[Points]
    """Rings that bound it, by the even-odd rule."""
    has_gaps: bool
    """Whether ground far from every grid point is left blank."""
    excesses: list[Excess]


@dataclass(frozen=True)
class Layers:
    level: str | None
    investigations: list[MappedInvestigation]
    fields: list[MappedField]
    scales: list[ColourScale]
    methods: list[ClassMethod]
    defaults: Defaults
    significance: float
    testable: bool
    """Whether enough simulations were run to reach `significance`."""
    surface: Surface | None = None
    centres: Points | None = None
    """Of a scan's circles, by row."""
    locations: Points | None = None
    """Of a DMAP file's records."""
