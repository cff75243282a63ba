"""Puts the report together as one HTML file that needs nothing else."""

import base64
import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version

import jinja2
from matplotlib.figure import Figure

from smallarea_common.errors import counted
from smallarea_common.map_options import MapOptions
from smallarea_common.progress import Progress, part_of
from smallarea_export import wording
from smallarea_export.charts.catalogue import pyramids, result_charts
from smallarea_export.figures import save
from smallarea_export.finished import Finished
from smallarea_export.maps.atlas import Atlas
from smallarea_export.maps.draw import draw_map
from smallarea_export.report import findings, withheld
from smallarea_export.report.cautions import cautions_for
from smallarea_export.report.methods import methods_of
from smallarea_export.report.tables import Table, tables_for
from smallarea_export.significance import LEVEL
from smallarea_export.view import View, choose_view, rows_for

_TYPE_NAMES = {
    "disease_mapping": "Disease map",
    "risk_analysis": "Risk analysis",
    "spatial_filter": "Spatial filter",
    "cluster_scan": "Cluster scan",
}
_PIXELS = 1600
_MAP_TITLES = {"risk_analysis": "The bands", "cluster_scan": "The scan"}
_SMOOTHED = (
    "A value of 1 is the comparison area's risk, and 1.2 is a fifth higher. Large areas catch the "
    "eye, but often hold the fewest people."
)
_READINGS = {
    "smoothed_relative_risk": _SMOOTHED,
    "smoothed_smr": _SMOOTHED,
    "exceedance_probability": "How sure the model is that risk is raised, not by how much.",
    "WSMR": "A value of 1 is as expected. The colours at a place draw on all the cases in the "
    "filter round it, which may reach well beyond an outline.",
}


@dataclass(frozen=True)
class Picture:
    title: str
    reading: str
    address: str


@dataclass(frozen=True)
class Section:
    """One investigation."""

    name: str
    about: str
    finding: findings.Finding
    pictures: tuple[Picture, ...]
    tables: tuple[Table, ...]


def write_report(finished: Finished, progress: Progress) -> str:
    study = finished.study
    atlas = Atlas(finished, MapOptions(width=_PIXELS), part_of(progress, 0, 0.2))
    names: list[str | None] = [item.name for item in study.investigations] or [None]
    sections = []
    for done, name in enumerate(names):
        view = choose_view(finished, MapOptions(investigation=name))
        pictures: list[Picture] = []
        for picture in _pictures(finished, atlas, view):
            progress(0.2 + 0.8 * (done + len(pictures) / 8) / len(names), "Drawing the report")
            pictures.append(picture)
        about = wording.who_and_when(view.investigation, view.genders) if view.investigation else ""
        tables = tuple(tables_for(finished, view))
        sections.append(
            Section(name or "", about, _finding(finished, view), tuple(pictures), tables)
        )
    return _template().render(
        study=study,
        kind=_TYPE_NAMES[study.type],
        facts=dict(_facts(finished)),
        sections=sections,
        cautions=list(cautions_for(finished)),
        warnings=finished.warnings,
        methods=methods_of(finished),
        version=version("smallarea"),
    )


def _finding(finished: Finished, view: View) -> findings.Finding:
    study, rule = finished.study, finished.disclosure
    if study.type == "spatial_filter":
        return findings.of_filter(view.rows, finished.records, study.simulations)
    if study.type == "cluster_scan" and rule:
        return withheld.of_scan(view.rows, rule.threshold)
    if study.type == "cluster_scan":
        return findings.of_scan(view.rows, finished.records, study.simulations)
    assert view.investigation and study.study_area
    tests, stone = (
        rows_for(finished.table(table), view.investigation.name, view.genders)
        for table in ("homogeneity", "stone")
    )
    if rule and (rule.round_to > 1 or not withheld.is_complete(view.rows, tests, stone)):
        masked = int(view.rows["masked"].sum()) if "masked" in view.rows else 0
        unit = "area" if study.type == "disease_mapping" else "band"
        return withheld.of_rows(masked, len(view.rows), unit)
    if study.type == "disease_mapping":
        return findings.of_map(view.rows)
    radii = study.study_area.radii_km
    return findings.of_bands(view.rows, tests, stone, len(study.investigations), radii)


def _pictures(finished: Finished, atlas: Atlas, view: View) -> Iterator[Picture]:
    name = view.investigation.name if view.investigation else None
    views = [view]
    for field in ("exceedance_probability", "SMR"):
        # The unweighted map is worth its space only where its own test finds something.
        if field in view.rows and (field != "SMR" or view.rows["Pvalue_fwer"].min() <= LEVEL):
            views.append(choose_view(finished, MapOptions(investigation=name, field=field)))
    for shown in views:
        title = _MAP_TITLES.get(finished.study.type, shown.field.title)
        reading = _READINGS.get(shown.field.name, "")
        yield Picture(title, reading, _address(draw_map(atlas.scene(shown), titled=False), "png"))
    left_out = " Masked results are left out." * bool(finished.disclosure)
    for chart in result_charts(finished, view):
        yield Picture(chart.title, chart.reading + left_out, _address(chart.draw("", ""), "svg"))
    for chart in list(pyramids(finished, name or "", "tree"))[-1:]:
        yield Picture(chart.title, chart.reading, _address(chart.draw("", ""), "svg"))


def _address(figure: Figure, form: str) -> str:
    buffer = io.BytesIO()
    save(figure, buffer, form, _PIXELS)
    media_type = "image/svg+xml" if form == "svg" else "image/png"
    return f"data:{media_type};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _facts(finished: Finished) -> Iterator[tuple[str, str]]:
    study = finished.study
    if finished.levels:
        loaded = f", version {study.dataset_version}" if study.dataset_version else ""
        yield "Data", f"{study.geography}{loaded}"
        for role, areas, level in (
            ("Study area", finished.study_areas, finished.level),
            ("Comparison area", finished.comparison_areas, finished.comparison_level),
        ):
            whole = "All " if len(areas) == finished.level_sizes[level] > 1 else ""
            yield role, f"{whole}{counted(len(areas), 'area')} of level “{finished.levels[level]}”"
    else:
        yield "Data", (study.diseasepop or "").replace("\\", "/").rpartition("/")[2]
        yield "Records", f"{len(finished.records):,}"
    if finished.finished_at:
        yield "Finished", finished.finished_at[:10]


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
