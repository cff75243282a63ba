"""KML, as Google Earth, GDAL, ArcGIS and the US Census Bureau write it.

Expat is given no way to open anything, and a file that declares entities is refused. Links, styles
and overlays are passed over.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import pandas as pd
import shapely

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading import UserFile
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.files import MOST_XML_DEPTH, too_large
from smallarea_common.reading.header import key
from smallarea_geography.formats.layer import Layer, choose_layer, polygon_of
from smallarea_geography.limits import Tally

_GROUPS = ("Folder", "Document")
_CELL = re.compile(r"<t[dh]\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"<[^<>]*>")
_PROBED_FOLDERS = 100


@dataclass(frozen=True)
class _Placemark:
    folder: str
    attributes: dict[str, str]
    shape: shapely.Geometry | None


def read_kml(file: UserFile, layer: str | None) -> Layer:
    tally = Tally(file.name)
    reader = _Reader(file.name, tally)
    with content_of(file) as stream:
        reader.parse(pieces(stream, file, 2**22))
    warnings = []
    if reader.links:
        links = f"{counted(reader.links, 'link')} to other files, which smallarea does not follow"
        if not reader.placemarks:
            raise SmallAreaError(f"{file.name} holds only {links}. Give the file of the shapes.")
        warnings.append(f"{file.name} also holds {links}.")
    placemarks = reader.placemarks
    folders = list(dict.fromkeys(one.folder for one in placemarks))
    if len(folders) > 1 and (layer or _are_layers(placemarks)):
        chosen = folders[choose_layer(file.name, folders, layer)]
        placemarks = [one for one in placemarks if one.folder == chosen]
    rows = [one.attributes for one in placemarks]
    tally.add(size=8 * len(rows) * len(set().union(*rows)))
    shapes = np.empty(len(placemarks), object)
    shapes[:] = [one.shape for one in placemarks]
    return Layer(pd.DataFrame(rows, dtype=object), shapes, "OGC:CRS84", tuple(warnings))


def _are_layers(placemarks: list[_Placemark]) -> bool:
    """Whether the folders lie over one another, as against each holding a part of one map."""
    drawn = [one for one in placemarks if one.shape is not None and not one.shape.is_empty]
    samples = list({one.folder: one for one in drawn}.values())[:_PROBED_FOLDERS]
    points = shapely.point_on_surface([one.shape for one in samples])
    sample, under = shapely.STRtree([one.shape for one in drawn]).query(points, "within")
    return any(samples[a].folder != drawn[b].folder for a, b in zip(sample, under, strict=True))


class _Reader:
    """Holds the elements of one placemark at a time."""

    def __init__(self, name: str, tally: Tally) -> None:
        self.placemarks: list[_Placemark] = []
        self.links = 0
        self._name, self._tally = name, tally
        self._open: list[str] = []
        self._folders = [""]
        self._builder: TreeBuilder | None = None
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._refuse_declarations

    def parse(self, content: Iterator[bytes]) -> None:
        try:
            for number, piece in enumerate(content):
                self._tally.add(size=len(piece))
                self._parser.Parse(piece if number else piece.lstrip())
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._fault(expat.ErrorString(error.code)) from None
        except (LookupError, ValueError):
            raise self._fault("its encoding cannot be read. Save it as UTF-8") from None

    def _fault(self, why: str) -> SmallAreaError:
        line = self._parser.CurrentLineNumber
        return SmallAreaError(f"{self._name}, line {line:,}, is not valid KML: {why}.")

    def _refuse_declarations(
        self, name: str, system: str | None, public: str | None, has_declarations: bool
    ) -> None:
        if has_declarations or system:
            raise SmallAreaError(
                f"{self._name} has a DOCTYPE, which may refer to other files and is not allowed. "
                "KML needs none, so remove it."
            )

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(tag := name.rpartition(":")[2])
        if len(self._open) > MOST_XML_DEPTH:
            raise too_large(self._name, f"nests elements more than {MOST_XML_DEPTH} deep")
        if self._builder is None and tag == "Placemark":
            self._tally.add(features=1)
            self._builder = TreeBuilder()
        if self._builder is not None:
            # An element takes more room than a vertex, so it counts against the same limit.
            self._tally.add(vertices=1)
            self._builder.start(tag, attributes)
        elif tag in _GROUPS:
            self._folders.append("")
        self.links += tag == "NetworkLink"

    def _text(self, text: str) -> None:
        if self._builder is not None:
            self._builder.data(text)
        elif self._open[-1] == "name" and self._open[-2:-1] in (["Folder"], ["Document"]):
            self._folders[-1] = (self._folders[-1] + text)[:200]

    def _end(self, name: str) -> None:
        tag = self._open.pop()
        if self._builder is None:
            if tag in _GROUPS:
                self._folders.pop()
            return
        element = self._builder.end(tag)
        if tag == "Placemark" and tag not in self._open:
            self._builder = None
            folder = self._folders[-1].strip() or "unnamed"
            self.placemarks.append(_Placemark(folder, _attributes(element), self._shape(element)))

    def _shape(self, placemark: Element) -> shapely.Geometry | None:
        """A point beside polygons only says where to put their label."""
        if polygons := [self._polygon(one) for one in placemark.iter("Polygon")]:
            return polygons[0] if len(polygons) == 1 else shapely.multipolygons(polygons)
        lines = [*placemark.iter("LineString"), *placemark.iter("LinearRing")]
        parts = [shapely.LineString(c) for c in map(self._corners, lines) if len(c) > 1]
        parts = parts or [
            shapely.Point(c[0]) for c in map(self._corners, placemark.iter("Point")) if len(c)
        ]
        return shapely.union_all(parts) if len(parts) > 1 else next(iter(parts), None)

    def _polygon(self, polygon: Element) -> shapely.Geometry:
        if not (outer := polygon.findall("outerBoundaryIs/LinearRing")):
            return shapely.Polygon()
        rings = [outer[0], *polygon.findall("innerBoundaryIs/LinearRing")]
        return polygon_of([self._corners(ring) for ring in rings])

    def _corners(self, element: Element) -> Floats:
        text = " ".join((element.findtext("coordinates") or "").split())
        text = text.replace(", ", ",").replace(" ,", ",")
        self._tally.add(vertices=text.count(" ") + 1)
        corners = []
        for corner in text.split():
            try:
                x, y = map(float, corner.split(",")[:2])
            except ValueError:
                x = y = np.nan
            if corner.count(",") > 2 or not abs(x + y) < np.inf:
                raise self._fault(f"{quote(corner)} must be longitude,latitude and any height")
            corners.append((x, y))
        return np.array(corners, dtype=np.float64).reshape(-1, 2)


def _attributes(placemark: Element) -> dict[str, str]:
    found = {one.get("name", ""): one.text or "" for one in placemark.iter("SimpleData")}
    found |= {one.get("name", ""): one.findtext("value", "") for one in placemark.iter("Data")}
    found = found or dict(_described(placemark.findtext("description", "")))
    # The Census Bureau writes a name as <at><openparen>Alder<closeparen>.
    name = re.sub("<(at|openparen|closeparen)>", "", placemark.findtext("name", ""))
    taken = set(map(key, found))
    for column, value in (("name", name), ("id", placemark.get("id"))):
        if value:
            found[f"placemark_{column}" if column in taken else column] = value
    return {column: value.strip() for column, value in found.items() if column}


def _described(description: str) -> Iterator[tuple[str, str]]:
    """The rows of two cells in a description that is an HTML table."""
    for row in re.split(r"(?i)<tr\b", description)[1:]:
        cells = _CELL.split(re.split("(?i)</tr", row)[0])[1:]
        if len(cells) == 2:
            column, value = (html.unescape(_TAG.sub("", cell)).strip() for cell in cells)
            yield column.removesuffix(":"), "" if value == "<Null>" else value
