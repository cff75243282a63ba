"""Everything that goes in a study's ZIP, in the order that it is made."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from smallarea_common.progress import Progress, part_of
from smallarea_common.study.map_options import MapOptions
from smallarea_export.basis import doubts_of, in_brief
from smallarea_export.files import gis, pictures
from smallarea_export.files.archive import Archive
from smallarea_export.files.layers import context_layers, declared_short_names, result_layers
from smallarea_export.files.manifest import manifest
from smallarea_export.files.other_tools.adjacency import adjacency_table, neighbour_lists
from smallarea_export.files.other_tools.dmap import add_dmap_records
from smallarea_export.files.other_tools.satscan import add_satscan
from smallarea_export.files.other_tools.winbugs import add_winbugs
from smallarea_export.files.packer import packing
from smallarea_export.files.parts import Part, investigation_tags, parts_of
from smallarea_export.files.rerun_script import ExtractFile, rerun_script
from smallarea_export.files.study_file import study_file
from smallarea_export.files.workbook import write_workbook
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import crs_of, outline_level
from smallarea_export.maps.maker import MapMaker
from smallarea_export.report.methods import methods_of
from smallarea_export.report.page import write_report
from smallarea_export.study_types import outputs_of
from smallarea_export.view import View, choose_view

Stream = Callable[[], Iterable[bytes]]
"""Opens a stored file, to be read in pieces."""


@dataclass(frozen=True)
class StoredExtract:
    content: Stream
    outcome: str
    covariates: tuple[str, ...]


@dataclass(frozen=True)
class Order:
    """What is asked for, beside the finished study."""

    extracts: Sequence[StoredExtract]
    inputs: Mapping[str, Stream]
    map: MapOptions
    detail_metres: float | None


def write_zip(
    finished: Finished, order: Order, target: Path, scratch: Path, progress: Progress
) -> None:
    # First, so that a mistake in the options is refused before any long work.
    chosen = choose_view(finished, order.map)
    maker = MapMaker(finished, order.map, part_of(progress, 0, 0.05))
    parts = parts_of(finished)
    views = [pictures.mapped_views(finished, part) for part in parts]
    with packing(target) as packer:
        archive = Archive(packer, scratch, progress)
        archive.report(0.05, "Writing the report")
        readme = "README-masked.txt" if finished.disclosure else "README.txt"
        archive.add_text("README.txt", files(__package__).joinpath(readme).read_text("utf-8"))
        archive.add_text("report.html", write_report(finished, part_of(archive.report, 0.05, 0.15)))
        archive.report(0.15, "Writing the tables")
        _add_study(archive, finished, order)
        _add_tables(archive, finished)
        _add_for_other_tools(archive, finished, parts)
        archive.report(0.3, "Writing the GIS files")
        if outputs_of(finished).is_on_earth(finished):
            _add_gis(archive, finished, order, zip(parts, views, strict=True))
        archive.report(0.45, "Drawing the maps")
        pictures.add_chosen_map(archive, maker, chosen)
        for done, (part, mapped) in enumerate(zip(parts, views, strict=True)):
            archive.report(0.6 + 0.25 * done / len(parts), "Drawing the maps")
            pictures.add_maps(archive, maker, part, mapped, order.map)
        archive.report(0.85, "Drawing the charts")
        pictures.add_charts(archive, finished, parts, maker.pixels)
        archive.add_text("manifest.json", manifest(finished, archive.members))


def _add_study(archive: Archive, finished: Finished, order: Order) -> None:
    saved = study_file(finished.study, order.inputs)
    archive.add_text("study.json5", saved.text)
    for given, name in saved.inputs.items():
        if not (finished.disclosure and given in finished.study.data_files):
            archive.add_stream(name, order.inputs[given]())
    if finished.disclosure:
        return
    extracts = []
    for extract, tag in zip(order.extracts, investigation_tags(finished), strict=False):
        extracts.append(ExtractFile(f"data/extract{tag}.csv", extract.outcome, extract.covariates))
        archive.add_stream(extracts[-1].name, extract.content())
    calls = outputs_of(finished).rerun_calls(finished.study, extracts)
    archive.add_text("rerun.py", rerun_script(calls))


def _add_tables(archive: Archive, finished: Finished) -> None:
    names = sorted(finished.table_names, key=lambda name: name != "results")
    for name in names:
        archive.add_table(f"data/{name}.csv", finished.table(name))
    tables = [(finished.schema(name), finished.table(name)) for name in names]
    about = {"Study": finished.study.name, "Methods": methods_of(finished)}
    for item in finished.study.investigations:
        if caution := in_brief(doubts_of(finished, item)):
            about[f"Caution on “{item.name}”"] = caution
    about |= {f"Warning {place}": text for place, text in enumerate(finished.warnings, 1)}
    with archive.writing("data/results.xlsx") as file:
        write_workbook(file, about, tables, archive.still_at, rounded=bool(finished.disclosure))


def _add_for_other_tools(archive: Archive, finished: Finished, parts: Sequence[Part]) -> None:
    study = finished.study
    neighbours = neighbour_lists(finished) if finished.levels else None
    if neighbours:
        table = adjacency_table(finished.study_areas["area_id"], neighbours)
        archive.add_table("data/adjacency.csv", table)
    if finished.disclosure:
        return
    outputs_of(finished).add_files(archive, finished)
    for part in parts:
        if (records := outputs_of(finished).located_counts(finished, part.view)) is None:
            continue
        folder = part.tag.replace("-", "/", 1)
        add_dmap_records(archive, f"dmap/diseasepop{part.tag}.txt", records)
        add_satscan(archive, f"satscan{folder}", records, study)
        if neighbours:
            add_winbugs(archive, f"winbugs{folder}", records, neighbours, study)


def _add_gis(
    archive: Archive, finished: Finished, order: Order, mapped: Iterable[tuple[Part, list[View]]]
) -> None:
    layers = [layer for part, views in mapped for layer in result_layers(finished, part, views)]
    layers += context_layers(finished, outline_level(finished, order.map.outline))
    gis.add_geopackage(archive, layers)
    for layer in layers:
        gis.add_geojson(archive, layer, crs_of(finished), order.detail_metres)
    gis.add_shapefiles(archive, layers, declared_short_names(finished))
