"""The charts of a disease map that has periods or a regression."""

from collections.abc import Iterator
from functools import partial

from smallarea_common.results.columns import RELATIVE_RISK
from smallarea_common.results.of_models import TERMS
from smallarea_export.charts.catalogue import ChartEntry, overall_charts, subtitle, typical_curve
from smallarea_export.charts.estimates import Line, estimates_plot
from smallarea_export.charts.over_time import Panel, Series, curves
from smallarea_export.finished import Finished
from smallarea_export.periods import periods_of
from smallarea_export.report.effects import ECOLOGICAL, effects_of
from smallarea_export.report.over_time import CHANGE, percent
from smallarea_export.study_types.disease_map.trends import trends_of
from smallarea_export.view import View

_WAYS = ("With the spatial term", "Without it")
_MOST_EFFECTS = 24


def model_charts(finished: Finished, view: View) -> Iterator[ChartEntry]:
    """`view` is of all the years."""
    if effects := effects_of(finished, view):
        lines = [Line(one.covariate, one.contrast, one.risk, one.nonspatial) for one in effects]
        cut = f" Only the first {_MOST_EFFECTS} are drawn." * (len(lines) > _MOST_EFFECTS)
        column = TERMS.column(RELATIVE_RISK.name)
        yield ChartEntry(
            "effects",
            "Effects of the covariates",
            f"{subtitle(finished, view)} · Associations between areas, not people",
            "Each effect allows for the other covariates. Where its two estimates differ, the "
            f"covariate is hard to tell from whatever else neighbours share. {ECOLOGICAL}{cut}",
            partial(estimates_plot, lines[:_MOST_EFFECTS], column, finished.numbers, _WAYS),
            leads=True,
        )
    if finished.study.periods:
        yield from overall_charts(finished, view, leads=True)
        yield from _of_steepest(finished, view)


def _of_steepest(finished: Finished, view: View) -> Iterator[ChartEntry]:
    trends, typical = trends_of(finished, view), typical_curve(finished, view)
    if not (trends and typical and len(trends.leading)):
        return
    periods = periods_of(finished, view.investigation)
    results = finished.rows("results", **view.across_periods)
    smoothed = finished.schema("results").column("smoothed_smr")
    panels = []
    for rank, (_, area) in enumerate(trends.leading.iterrows(), 1):
        rows = results[results["area_id"] == area["area_id"]]
        raw, model = Series.of(rows, periods), Series.of(rows, periods, smoothed)
        change = f"{percent(finished, area[CHANGE.name])} a year"
        panels.append(Panel(f"{rank}  {area['name']}", raw, model, change))
    yield ChartEntry(
        "steepest-trends",
        "The steepest of the trends that are clearly above the rest",
        subtitle(finished, view),
        "They are numbered as on the map of change in risk, and were chosen for being extreme. An "
        "area can rise fast from a low start. Unsmoothed ratios may lie off the chart.",
        partial(curves, panels, typical, "Typical area", periods),
    )
