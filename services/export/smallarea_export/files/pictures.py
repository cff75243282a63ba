"""The maps and charts in a study's ZIP."""

import io
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

from matplotlib.figure import Figure
from PIL.Image import Image

from smallarea_common.study.map_options import Format, MapOptions
from smallarea_export.charts.catalogue import ChartEntry, pyramids
from smallarea_export.files.archive import Archive
from smallarea_export.files.parts import Part, investigation_tags, period_tag
from smallarea_export.finished import Finished
from smallarea_export.formats import render, save, save_image
from smallarea_export.maps.draw import draw_map
from smallarea_export.maps.maker import FILE_TYPES, MapMaker
from smallarea_export.study_types import outputs_of
from smallarea_export.view import MAPPED_TABLES, View, choose_view, fields_of


def mapped_views(finished: Finished, part: Part) -> list[View]:
    """The usual map of a part, and one of each field that is featured or in the report."""
    passed = (part.view.field.name, *(() if part.is_whole else outputs_of(finished).not_by_sex))
    fields = fields_of(finished, *MAPPED_TABLES)
    featured = [name for name, field in fields.items() if field.featured]
    if part.is_whole:
        featured += outputs_of(finished).report_maps(finished, part.view)
    return [part.view] + [
        choose_view(finished, part.options.model_copy(update={"field": name}))
        for name in dict.fromkeys(featured)
        if name not in passed
    ]


def add_chosen_map(archive: Archive, maker: MapMaker, view: View) -> None:
    """In every format."""
    scene = maker.scene(view)
    figure = draw_map(scene)
    image = render(figure, maker.pixels)
    for form, (ending, _) in FILE_TYPES.items():
        if form == "geotiff" and scene.unit_metres:
            continue
        with archive.writing(f"maps/map.{ending}") as file:
            if form in ("png", "jpeg"):
                save_image(image, file, form)
            elif form == "geotiff":
                placed = maker.write_geotiff(scene, file)
                file.with_suffix(".tfw").write_bytes(placed.world_file.encode())
                file.with_suffix(".prj").write_bytes(placed.projection_file.encode())
            else:
                save(figure, file, form, maker.pixels)


def add_maps(
    archive: Archive, maker: MapMaker, part: Part, views: Sequence[View], options: MapOptions
) -> None:
    form = options.format or "png"
    ending = FILE_TYPES[form][0]
    if part.view.period:
        # A GeoTIFF holds one map.
        own: Format = "png" if form == "geotiff" else form
        name = f"maps/{part.view.field.name}{part.tag}-by-period.{FILE_TYPES[own][0]}"
        with archive.writing(name) as file:
            save(maker.by_period(part.view), file, own, maker.pixels)
    names = [f"maps/{view.field.name}{part.tag}{period_tag(view)}.{ending}" for view in views]
    scenes = zip(names, map(maker.scene, views), strict=True)
    if form == "png":
        _add_pngs(archive, ((name, draw_map(scene)) for name, scene in scenes), maker.pixels)
        return
    for name, scene in scenes:
        with archive.writing(name) as file:
            maker.write(scene, file, form)


def add_charts(archive: Archive, finished: Finished, parts: Sequence[Part], pixels: int) -> None:
    """Of each investigation as a whole, as PNG and SVG."""
    wholes = [part for part in parts if part.is_whole]
    for part, tag in zip(wholes, investigation_tags(finished), strict=True):
        charts = list(outputs_of(finished).charts(finished, part.view))
        if investigation := part.view.investigation:
            charts += pyramids(finished, investigation.name, "tree")
            charts += pyramids(finished, investigation.name, "stacked")
        _add_pngs(archive, (_added_as_svg(archive, one, tag, pixels) for one in charts), pixels)


def _added_as_svg(archive: Archive, chart: ChartEntry, tag: str, pixels: int) -> tuple[str, Figure]:
    """Returns the name and the figure for its PNG."""
    figure = chart.draw(chart.title, chart.subtitle)
    with archive.writing(f"charts/{chart.name}{tag}.svg") as file:
        save(figure, file, "svg", pixels)
    return f"charts/{chart.name}{tag}.png", figure


def _add_pngs(archive: Archive, figures: Iterable[tuple[str, Figure]], pixels: int) -> None:
    """Each is encoded on a second thread while the next is drawn."""
    with ThreadPoolExecutor(1, "png") as encoder:
        encoded = {}
        for name, figure in figures:
            archive.still_at(name)
            encoded[name] = encoder.submit(_as_png, render(figure, pixels))
        for name, png in encoded.items():
            archive.add_stream(name, [png.result()], len(png.result()))


def _as_png(image: Image) -> bytes:
    file = io.BytesIO()
    save_image(image, file, "png")
    return file.getvalue()
