"""What passes between the parts that draft `dataset.toml`, and the user who corrects it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.model import Model, Name
from smallarea_common.replies import Reply
from smallarea_common.shapefiles import COMPANIONS

if TYPE_CHECKING:
    import pandas as pd

MOST_FILES = 200
DEEPEST = 3
_DATA = re.compile(
    r"\.(csv|tsv|tab|txt|dat|prn|xls[xbm]?|ods|dbf|(geo)?parquet|shp|(geo|topo)?json|gpkg|km[lz]"
    r"|gml|fgb|mif|gz|zip|dta|z?sav|por|sas7bdat|xpt|cas|pop)",
    re.IGNORECASE,
)
_NAMEABLE = re.compile(r"(?!\s)[^\x00-\x1f\ud800-\udfff]{1,500}")
_KNOWN_OTHERS = {
    ".geo": "SaTScan's coordinates are not needed beside boundaries.",
    ".prm": "SaTScan's parameters are for `smallarea scan`.",
    ".ctl": "SaTScan's controls are for `smallarea scan`.",
    ".json5": "It is a study, which is run once the dataset is loaded.",
    **dict.fromkeys(COMPANIONS, "It is part of a shapefile whose .shp file is missing."),
    **dict.fromkeys(
        (".gal", ".gwt", ".graph", ".adj"), "Neighbours are worked out from the boundaries."
    ),
    **dict.fromkeys((".rds", ".rda", ".rdata"), "R's own files are not read. Save it as CSV."),
}

Holds = Literal[
    "boundaries",
    "population",
    "cases",
    "cases and population",
    "covariates",
    "rates",
    "crosswalk",
    "postcodes",
    "unused",
]
Role = Literal[
    "area",
    "label",
    "year",
    "sex",
    "age",
    "age_sex_group",
    "code",
    "morphology",
    "behaviour",
    "cases",
    "population",
    "expected",
    "rate",
    "stratum",
    "categorical",
    "continuous",
    "postcode",
    "latitude",
    "longitude",
    "x",
    "y",
    "from",
    "to",
    "weight",
    "unused",
]


class FileCorrection(Model):
    """What a user says that a file and its columns hold. The draft works out the rest."""

    file: Name
    holds: Holds | None = None
    roles: dict[Name, Role] = Field(default_factory=dict, max_length=5000)


class Corrections(Model):
    name: Name = Field(default="data", description="Of the dataset.")
    files: tuple[FileCorrection, ...] = Field(default=(), max_length=1000)
    answers: dict[str, Name] = Field(
        default_factory=dict, max_length=1000, description="By the id of the question."
    )

    def of(self, file: str) -> FileCorrection:
        return next((one for one in self.files if one.file == file), FileCorrection(file=file))


class DraftQuestion(Reply):
    """A doubt that the files cannot settle."""

    id: str
    file: str
    text: str
    choices: list[str] = Field(default_factory=list)
    example: str = Field(default="", description="Set if an answer may be typed.")
    answer: str = Field(default="", description="Empty until it is settled.")


@dataclass(frozen=True)
class Nesting:
    """A sample of one file's features, each of which lies within a feature of a coarser file."""

    file: str
    """As `Boundaries.source`."""
    rows: list[int]
    parents: list[int]


@dataclass(frozen=True, eq=False)
class Boundaries:
    file: str
    has_crs: bool
    attributes: "pd.DataFrame"
    """As text, with a row for each feature."""
    within: list[Nesting] = field(default_factory=list)
    layer: str = ""

    @property
    def source(self) -> str:
        return f"{self.file}, layer {self.layer}" if self.layer else self.file


@dataclass
class BoundarySurvey:
    boundaries: list[Boundaries] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    """The files that hold no shapes."""
    unused: dict[str, str] = field(default_factory=dict)
    """Why each other file is of no use."""


def sort_files(names: Iterable[str]) -> tuple[list[str], dict[str, str]]:
    """The paths that are worth opening, and why each other is not. Hidden ones are left out."""
    shown = sorted(name for name in names if name and not _is_hidden(name))
    shapefiles = shapefile_stems(shown)
    wanted, unused = [], {}
    for name in shown:
        path = PurePosixPath(name)
        if not _NAMEABLE.fullmatch(name):
            unused[name] = "dataset.toml cannot hold its name. Give it a plainer one."
        elif len(path.parts) > DEEPEST + 1:
            unused[name] = f"It is more than {DEEPEST} folders down."
        elif _DATA.fullmatch(path.suffix) or is_companion(name, shapefiles):
            wanted.append(name)
        else:
            other = "Its ending is not that of a table or of boundaries."
            unused[name] = _KNOWN_OTHERS.get(path.suffix.lower(), other)
    if sum(not is_companion(name, shapefiles) for name in wanted) > MOST_FILES:
        raise SmallAreaError(
            f"The folder holds more than {MOST_FILES} data files. Put the boundaries, "
            "population and cases in a folder of their own.",
            Kind.TOO_LARGE,
        )
    return wanted, unused


def shapefile_stems(names: Iterable[str]) -> set[str]:
    return {name[: -len(".shp")].casefold() for name in names if name.lower().endswith(".shp")}


def is_companion(name: str, shapefiles: set[str]) -> bool:
    stem, dot, ending = name.casefold().rpartition(".")
    return dot + ending in COMPANIONS and stem in shapefiles


def _is_hidden(name: str) -> bool:
    *folders, own = name.split("/")
    return own.startswith((".", "~")) or any(one.startswith((".", "__")) for one in folders)
