"""Finds the boundaries and tables in a folder, and takes a sample of each."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress
from smallarea_common.reading import UserFile, read_table
from smallarea_common.shapefiles import COMPANIONS
from smallarea_extraction.facade import Sample, usual_names
from smallarea_geography.facade import Features, holds_features, read_features

MOST_FILES = 200
_DEEPEST = 3
_SAMPLE_ROWS = 200_000
_ENDINGS = re.compile(
    r"\.(csv|tsv|tab|txt|dat|xls[xbm]?|ods|dbf|(geo)?parquet|shp|(geo)?json|gpkg|gz|zip)", re.I
)


@dataclass(frozen=True)
class Shapes:
    file: str
    features: Features
    has_crs: bool
    columns: dict[str, list[str]]
    """Each attribute's distinct values."""

    def is_unique(self, column: str) -> bool:
        return len(self.columns[column]) == len(self.features.frame)


@dataclass
class Survey:
    shapes: list[Shapes] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    """Why each file is of no use."""

    @contextmanager
    def noting(self, file: str) -> Iterator[None]:
        """A refusal becomes the reason why the file is not used."""
        try:
            yield
        except SmallAreaError as error:
            self.unused[file] = error.message


def survey(folder: Path, progress: Progress) -> Survey:
    files: dict[str, UserFile] = {}
    outlines = 0
    for path in _paths(folder):
        name = path.relative_to(folder).as_posix()
        files[name] = UserFile(path, name)
        outlines += _is_part_of_shapefile(path)
        if len(files) - outlines > MOST_FILES:
            raise SmallAreaError(
                f"{folder} holds more than {MOST_FILES} data files. Put the boundaries, "
                "population and cases in a folder of their own.",
                Kind.TOO_LARGE,
            )
    found, tables = Survey(), []
    for done, (name, file) in enumerate(files.items()):
        progress(0.5 * done / len(files), f"Looking at {name}")
        with found.noting(name):
            if _is_part_of_shapefile(file.path) or _is_other_json(file):
                continue
            if file.path.suffix.lower() in (".geojson", ".gpkg", ".shp") or holds_features(file):
                found.shapes.append(_shapes(name, files))
            else:
                tables.append(file)
    # A table often calls its areas what the boundaries do, which helps to find its header.
    expect = [*usual_names("population"), *usual_names("cases")]
    expect += [column for shapes in found.shapes for column in shapes.columns]
    for done, file in enumerate(tables):
        progress(0.5 + 0.5 * done / len(tables), f"Looking at {file.name}")
        with found.noting(file.name):
            found.samples.append(_sample(file, expect))
    return found


def _paths(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        deeper = len(Path(parent).relative_to(folder).parts) < _DEEPEST
        folders[:] = sorted(name for name in folders if deeper and name[0] not in "._")
        for path in sorted(Path(parent, name) for name in names if name[0] not in ".~"):
            if path.is_file() and (_ENDINGS.fullmatch(path.suffix) or _is_part_of_shapefile(path)):
                yield path


def _is_part_of_shapefile(path: Path) -> bool:
    return path.suffix.lower() in COMPANIONS and any(
        path.with_suffix(ending).exists() for ending in (".shp", ".SHP")
    )


def _is_other_json(file: UserFile) -> bool:
    if file.path.suffix.lower() != ".json":
        return False
    with file.open() as stream:
        return not re.search(rb'"(Feature|Topology)', stream.read(2000).replace(b"\0", b""))


def _shapes(name: str, files: dict[str, UserFile]) -> Shapes:
    features, has_crs = _features(name, files)
    if not features.frame.geom_type.str.contains("Polygon|Collection").any():
        raise SmallAreaError("It holds no polygons. A study can name it as its sources.")
    table = features.attributes()
    rows = table.whole()
    columns = {name: rows.distinct(place)[0] for place, name in enumerate(table.names) if name}
    return Shapes(name, features, has_crs, columns)


def _features(name: str, files: dict[str, UserFile]) -> tuple[Features, bool]:
    try:
        return read_features(name, files), True
    except SmallAreaError:
        # Any system that fits will do to see the attributes. The user is asked for the true one.
        for stand_in in ("EPSG:4326", "EPSG:3857"):
            with suppress(SmallAreaError):
                return read_features(name, files, crs=stand_in), False
        raise


def _sample(file: UserFile, expect: list[str]) -> Sample:
    table = read_table(file, expect=expect)
    rows = next(table.batches(), None)
    if rows is None:
        raise SmallAreaError("It has no rows.")
    return Sample(file.name, table, rows.take(np.arange(min(len(rows), _SAMPLE_ROWS))))
