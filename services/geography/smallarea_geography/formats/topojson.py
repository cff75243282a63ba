"""TopoJSON, in which shapes are lists of the arcs that they share.

See Bostock and Metcalf, The TopoJSON Format Specification.
"""

from typing import Any

import numpy as np
import shapely

from smallarea_common.arrays import Floats
from smallarea_geography.formats.layer import choose_layer, polygon_of
from smallarea_geography.limits import Tally

Node = dict[str, Any]


def features_of(topology: Node, layer: str | None, name: str) -> list[Node]:
    """One of its objects as GeoJSON features, with their shapes built."""
    objects = topology["objects"]
    chosen = list(objects.values())[choose_layer(name, list(objects), layer)]
    members = chosen["geometries"] if chosen.get("type") == "GeometryCollection" else [chosen]
    # A few bytes can use a long arc again, so the vertices are counted afresh.
    tally = Tally(name)
    tally.add(features=len(members))
    builder = _Builder(topology, tally)
    return [member | {"geometry": builder.shape(member)} for member in members]


class _Builder:
    def __init__(self, topology: Node, tally: Tally) -> None:
        self._tally = tally
        transform = topology.get("transform")
        self._scale = np.array(transform["scale"][:2], float) if transform else np.ones(2)
        self._origin = np.array(transform["translate"][:2], float) if transform else np.zeros(2)
        arcs = (_positions(arc) for arc in topology.get("arcs", ()))
        # In a quantised file, each position of an arc is a step from the one before.
        self._arcs = [self._placed(arc.cumsum(axis=0) if transform else arc) for arc in arcs]

    def shape(self, node: Node, depth: int = 0) -> shapely.Geometry | None:
        self._tally.nest(depth)
        match node.get("type"):
            case None:
                return None
            case "Polygon":
                return self._polygon(node["arcs"])
            case "MultiPolygon":
                return shapely.multipolygons([self._polygon(one) for one in node["arcs"]] or [None])
            case "LineString":
                return shapely.LineString(self._line(node["arcs"]))
            case "MultiLineString":
                return shapely.MultiLineString([self._line(one) for one in node["arcs"]])
            case "Point":
                return shapely.Point(self._placed(_positions([node["coordinates"]]))[0])
            case "MultiPoint":
                return shapely.MultiPoint(self._placed(_positions(node["coordinates"])))
            case "GeometryCollection":
                parts = [self.shape(part, depth + 1) for part in node["geometries"]]
                return shapely.GeometryCollection([part for part in parts if part is not None])
        raise ValueError

    def _placed(self, positions: Floats) -> Floats:
        return positions * self._scale + self._origin

    def _polygon(self, rings: list[list[int]]) -> shapely.Geometry:
        return polygon_of([self._line(ring) for ring in rings])

    def _line(self, numbers: list[int]) -> Floats:
        """Arc -1 is arc 0 backwards. Each arc starts where the one before it ends."""
        if (whole := list(map(int, numbers))) != numbers:
            raise ValueError
        arcs = [self._arcs[n] if n >= 0 else self._arcs[~n][::-1] for n in whole]
        self._tally.add(vertices=sum(map(len, arcs)))
        return np.concatenate([np.empty((0, 2)), *arcs[:1], *(arc[1:] for arc in arcs[1:])])


def _positions(given: list[list[float]]) -> Floats:
    pairs = np.array([position[:2] for position in given], dtype=np.float64)
    return pairs.reshape(len(given), 2)
