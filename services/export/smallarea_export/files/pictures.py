"""The maps and charts in a study's ZIP."""

from collections.abc import Sequence

from smallarea_common.map_options import MapOptions
from smallarea_export.charts.catalogue import ChartEntry, pyramids, result_charts
from smallarea_export.figures import render, save, save_image
from smallarea_export.files.archive import Archive
from smallarea_export.files.parts import Part, investigation_tags
from smallarea_export.finished import Finished
from smallarea_export.maps.atlas import FILE_TYPES, Atlas
from smallarea_export.maps.draw import draw_map
from smallarea_export.view import View, choose_view

_BESIDE_THE_USUAL = {
    "disease_mapping": ("relative_risk", "posterior_probability"),
    "risk_analysis": ("relative_risk",),
    "spatial_filter": ("SMR",),
    "cluster_scan": (),
}


def mapped_views(finished: Finished, part: Part) -> list[View]:
    """The usual map of a part, and the others that are worth having."""
    fields = [*_BESIDE_THE_USUAL[finished.study.type], *["exceedance_probability"] * part.is_whole]
    return [part.view] + [
        choose_view(finished, part.options.model_copy(update={"field": field}))
        for field in fields
        if field in part.view.rows and field != part.view.field.name
    ]


def add_chosen_map(archive: Archive, atlas: Atlas, view: View) -> None:
    """In every format."""
    scene = atlas.scene(view)
    figure = draw_map(scene)
    image = render(figure, atlas.pixels)
    for form, (ending, _) in FILE_TYPES.items():
        with archive.writing(f"maps/map.{ending}") as file:
            if form in ("png", "jpeg"):
                save_image(image, file, form)
            elif form == "geotiff":
                placed = atlas.write_geotiff(scene, file)
                file.with_suffix(".tfw").write_bytes(placed.world_file.encode())
                file.with_suffix(".prj").write_bytes(placed.projection_file.encode())
            else:
                save(figure, file, form, atlas.pixels)


def add_maps(
    archive: Archive, atlas: Atlas, part: Part, views: Sequence[View], options: MapOptions
) -> None:
    form = options.format or "png"
    for view in views:
        with archive.writing(f"maps/{view.field.name}{part.tag}.{FILE_TYPES[form][0]}") as file:
            atlas.write(atlas.scene(view), file, form)


def add_charts(archive: Archive, finished: Finished, parts: Sequence[Part], pixels: int) -> None:
    """Of each investigation as a whole, as PNG and SVG."""
    wholes = [part for part in parts if part.is_whole]
    for part, tag in zip(wholes, investigation_tags(finished), strict=True):
        charts = list(result_charts(finished, part.view))
        if investigation := part.view.investigation:
            charts += pyramids(finished, investigation.name, "tree")
            charts += pyramids(finished, investigation.name, "stacked")
        for chart in charts:
            _add_chart(archive, chart, tag, pixels)


def _add_chart(archive: Archive, chart: ChartEntry, tag: str, pixels: int) -> None:
    figure = chart.draw(chart.title, chart.subtitle)
    for form in ("png", "svg"):
        with archive.writing(f"charts/{chart.name}{tag}.{form}") as file:
            save(figure, file, form, pixels)
