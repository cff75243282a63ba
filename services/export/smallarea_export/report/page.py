"""Puts the report together as one HTML file that needs nothing else."""

import base64
import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version

import jinja2
from matplotlib.figure import Figure

from smallarea_common.progress import Progress, part_of
from smallarea_common.study.map_options import MapOptions
from smallarea_export.charts.catalogue import ChartEntry, pyramids
from smallarea_export.finished import Finished
from smallarea_export.formats import save
from smallarea_export.maps.draw import draw_map
from smallarea_export.maps.maker import MapMaker
from smallarea_export.options import changed_options
from smallarea_export.report.summary import Outcome, summarise
from smallarea_export.report.table import Table
from smallarea_export.report.tables import tables_for
from smallarea_export.study_types import outputs_of
from smallarea_export.view import View, choose_view

_PIXELS = 1600


@dataclass(frozen=True)
class Picture:
    title: str
    reading: str
    address: str


@dataclass(frozen=True)
class Section:
    """One investigation."""

    outcome: Outcome
    pictures: tuple[Picture, ...]
    tables: tuple[Table, ...]


def write_report(finished: Finished, progress: Progress) -> str:
    study = finished.study
    maker = MapMaker(finished, MapOptions(width=_PIXELS), part_of(progress, 0, 0.2))
    summary = summarise(finished)
    sections = []
    for done, outcome in enumerate(summary.outcomes):
        view = outcome.view
        pictures: list[Picture] = []
        for picture in _pictures(finished, maker, view):
            share = (done + min(len(pictures) / 10, 1)) / len(summary.outcomes)
            progress(0.2 + 0.8 * share, "Drawing the report")
            pictures.append(picture)
        tables = (*tables_for(finished, view), *outcome.case_flow)
        sections.append(Section(outcome, tuple(pictures), tables))
    return _template().render(
        study=study,
        kind=study.kind.title,
        facts=dict(summary.facts),
        sections=sections,
        cautions=summary.cautions,
        warnings=summary.warnings,
        methods=summary.methods,
        options=list(changed_options(study)),
        version=version("smallarea"),
    )


def _pictures(finished: Finished, maker: MapMaker, view: View) -> Iterator[Picture]:
    charts = list(outputs_of(finished).charts(finished, view))
    left_out = " Masked results are left out." * bool(finished.disclosure)
    yield from (_of_chart(chart, left_out) for chart in charts if chart.leads)
    yield from _maps(finished, maker, view)
    yield from (_of_chart(chart, left_out) for chart in charts if not chart.leads)
    yield from map(_of_chart, list(pyramids(finished, view.name, "tree"))[-1:])


def _maps(finished: Finished, maker: MapMaker, usual: View) -> Iterator[Picture]:
    outputs = outputs_of(finished)
    for field in outputs.report_maps(finished, usual):
        options = MapOptions(investigation=usual.name or None, field=field)
        view = usual if field == usual.field.name else choose_view(finished, options)
        title, reading = outputs.map_title or view.field.title, view.field.reading
        if view is usual and view.period:
            address = _address(maker.by_period(view, titled=False), "png")
            yield Picture(f"{title} in each period", "", address)
        title += f", {view.period.label}" if view.period else ""
        yield Picture(title, reading, _address(draw_map(maker.scene(view), titled=False), "png"))


def _of_chart(chart: ChartEntry, note: str = "") -> Picture:
    return Picture(chart.title, chart.reading + note, _address(chart.draw("", ""), "svg"))


def _address(figure: Figure, form: str) -> str:
    buffer = io.BytesIO()
    save(figure, buffer, form, _PIXELS)
    media_type = "image/svg+xml" if form == "svg" else "image/png"
    return f"data:{media_type};base64,{base64.b64encode(buffer.getvalue()).decode()}"


@cache
def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("smallarea_export.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("report.html")
