"""What export needs to know of a type of study, beyond the schemas of its tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

    from smallarea_common.study.definition import Study
    from smallarea_common.study.layers import Layers
    from smallarea_export.charts.catalogue import ChartEntry
    from smallarea_export.files.archive import Archive
    from smallarea_export.files.rerun_script import ExtractFile
    from smallarea_export.finished import Finished
    from smallarea_export.maps.basemap import Basemap
    from smallarea_export.maps.scene import Scene
    from smallarea_export.report.findings import Finding
    from smallarea_export.report.table import Table
    from smallarea_export.view import View

    Frames = dict[str, GeoDataFrame]


@dataclass(frozen=True)
class Words:
    unit: str
    """What a row of its results is of."""
    usual_fields: tuple[str, ...]
    """The first that has a value is mapped, unless another is asked for."""
    finding: Callable[[Finished, View], Finding]
    methods: Callable[[Finished], Iterable[str]]
    comparisons: Callable[[Finished], Iterable[str]]
    """The caution on making many of them."""
    tables: Callable[[Finished, View], Iterable[Table]]
    counts: tuple[str, str] = ("observed", "expected")
    judged_rows: Callable[[DataFrame], DataFrame] = lambda results: results
    """Those in which small counts call for a caution."""
    on_small_counts: str = ""
    unused_fields: Callable[[Finished], Iterable[str]] = lambda finished: ()
    """Those that are not worth offering to map."""
    allowance: Callable[[Finished], str] = lambda finished: ""
    """To follow "The expected counts", where they are not made as usual."""


@dataclass(frozen=True)
class Outputs:
    add_to_map: Callable[[Scene, Finished, View, Basemap], Scene]
    layer: Callable[[Finished, DataFrame], GeoDataFrame]
    """A view's rows, with their shapes."""
    located_counts: Callable[[Finished, View], DataFrame | None]
    """Cases by place, in the columns of records, for other programs."""
    rerun_calls: Callable[[Study, Sequence[ExtractFile]], list[str]]
    charts: Callable[[Finished, View], Iterable[ChartEntry]] = lambda finished, view: ()
    map_title: str = ""
    """In the report. Default: the field's."""
    report_maps: Callable[[Finished, View], Iterable[str]] = lambda _, view: [view.field.name]
    """The fields that the report maps, in order."""
    not_by_sex: tuple[str, ...] = ()
    """Featured fields that the ZIP maps only for the sexes together."""
    has_bands: bool = False
    is_on_earth: Callable[[Finished], bool] = lambda finished: True
    """If not, its places are Cartesian, and no file may say where they are."""
    points: Callable[[Finished], DataFrame] = lambda one: one.records[["longitude", "latitude"]]
    """What a map with no boundaries must take in."""
    with_shapes: Callable[[Layers, Finished], Layers] = lambda layers, finished: layers
    """For a study of records: adds what a client needs in order to draw it."""
    context: Callable[[Finished, Frames], Frames] = lambda finished, frames: frames
    """Adds to the GIS layers that lie beside the results."""
    add_files: Callable[[Archive, Finished], None] = lambda archive, finished: None
    """To a ZIP that is not masked."""
