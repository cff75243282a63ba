"""What every format's reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import shapely

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, listing, unknown
from smallarea_geography.ground import Shapes


@dataclass(frozen=True)
class Layer:
    attributes: pd.DataFrame
    shapes: Shapes
    crs: str | None
    """As the file writes it: not yet vetted."""
    warnings: tuple[str, ...] = ()


class SeveralLayersError(SmallAreaError):
    """Each of `names` may be given as the layer."""

    def __init__(self, file: str, names: Sequence[str]) -> None:
        super().__init__(
            f"{file} holds several layers: {listing(names, 12)}. "
            "Name one with `layer`, or save it in a file of its own."
        )
        self.names = tuple(names)


def polygon_of(rings: Sequence[Floats]) -> shapely.Geometry:
    """The outer ring comes first. A ring of fewer than three corners encloses nothing."""
    if not rings or len(rings[0]) < 3:
        return shapely.Polygon()
    shell, *holes = (shapely.linearrings(ring) for ring in rings if len(ring) >= 3)
    return shapely.polygons(shell, holes or None)


def choose_layer(file: str, names: Sequence[str], wanted: str | None) -> int:
    """The position of the layer called `wanted`, or of the only one."""
    if not names:
        raise SmallAreaError(f"{file} holds no shapes.")
    if wanted is None:
        if len(names) > 1:
            raise SeveralLayersError(file, names)
        return 0
    for place, name in enumerate(names):
        if name.casefold() == wanted.casefold():
            return place
    raise SmallAreaError(f"{file}: {unknown('layer', wanted, names).message}")


def damaged(file: str, kind: str) -> SmallAreaError:
    return SmallAreaError(f"{file} is a damaged or incomplete {kind}. Copy it or save it again.")
