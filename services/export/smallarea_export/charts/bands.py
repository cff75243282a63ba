"""Charts of a risk analysis: its bands and its sites."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from smallarea_common import sexes
from smallarea_common.results.columns import EXPECTED, OBSERVED, RELATIVE_RISK
from smallarea_common.results.schema import Column
from smallarea_export import wording
from smallarea_export.charts.frame import FEMALE, MALE, Chart, dots, ratio_ticks
from smallarea_export.figures import HIGH, INK, MARGIN, MUTED, text_width, wrap, write
from smallarea_export.numbers import Numbers

MOST_SITES = 40

_SEX_STYLES = {
    sexes.BOTH: dots(INK, 5.5),
    sexes.MALE: dots(MALE, 3.8, "s"),
    sexes.FEMALE: dots(FEMALE, 3.5, "D"),
}


def risk_by(rows: pd.DataFrame, across: Column, title: str = "", subtitle: str = "") -> Figure:
    """Each band's relative risk and limits, for each sex, against another column."""
    factor, is_band = across.name, across.measure == "band"
    rows = rows.dropna(subset=[factor, "relative_risk"])
    present = [sex for sex in _SEX_STYLES if sex in set(rows["genders"])]
    key = [(sexes.SEX_NAMES[s].capitalize(), _SEX_STYLES[s]) for s in present]
    chart = Chart(title, subtitle, key=key)
    low, high = float(rows[factor].min()), float(rows[factor].max())
    spare = 0.5 if is_band else (high - low) / 12 or abs(high) / 10 or 1
    step = (high - low + 2 * spare) / 75
    for place, sex in enumerate(present):
        style = _SEX_STYLES[sex]
        bands = rows[rows["genders"] == sex]
        x = bands[factor].to_numpy(float) + step * (0, -1, 1)[place]
        chart.axes.vlines(
            x, bands["lower95"], bands["upper95"], style["color"], linewidth=0.7 if place else 1.2
        )
        chart.axes.plot(x, bands["relative_risk"], **style, clip_on=False)
    chart.no_difference()
    chart.axes.set_xlim(low - spare, high + spare)
    if is_band:
        chart.axes.set_xticks(np.unique(rows[factor]))
    return chart.finish(wording.titled(across), f"{RELATIVE_RISK.title}, with 95% limits")


def forest_plot(
    sites: pd.DataFrame, pooled: pd.DataFrame, numbers: Numbers, title: str = "", subtitle: str = ""
) -> Figure:
    """The sites' risks over their pooled risk. Of many sites, those with most expected cases."""
    sites = sites[sites["expected"] > 0]
    left_out = max(len(sites) - MOST_SITES, 0)
    sites = sites.loc[sites["expected"].nlargest(MOST_SITES).index.sort_values()]
    pooled = pooled.dropna(subset=["relative_risk", "lower95", "upper95", "i2"])
    names = ["".join(wrap(name, 2.0, 7.5, most=1)) for name in sites["site"]]
    cases_at = MARGIN + max(1.25, *(text_width(name, 7.5) for name in names)) + 0.65
    row, rows = 0.2, len(sites) + 1.4 * len(pooled) + 1.4
    chart = Chart(title, subtitle, height=row * rows, left=cases_at + 0.9, right=1.75)
    sheet, axes = chart.page.sheet, chart.axes

    def line(place: float, cells: list[str], bold: bool = False, colour: str = INK) -> None:
        columns = (MARGIN, cases_at, cases_at + 0.7, chart.page.width - MARGIN)
        for x, cell in zip(columns, cells, strict=True):
            y, side = chart.top + row * place + 0.038, "left" if x == MARGIN else "right"
            write(sheet, x, y, cell, 7.5, bold=bold and x == MARGIN, color=colour, ha=side)

    line(
        0.4,
        ["", OBSERVED.title, EXPECTED.title, f"{RELATIVE_RISK.title} (95% limits)"],
        colour=MUTED,
    )
    places = np.arange(len(sites)) + 1.5
    for place, name, site in zip(places, names, sites.itertuples(), strict=True):
        counts = [numbers(OBSERVED, site.observed), numbers(EXPECTED, site.expected)]
        line(place, [name, *counts, numbers.estimate(site)])
    ends = pd.concat([sites, pooled])[["lower95", "relative_risk", "upper95"]].to_numpy(float)
    lowest, highest = min(ends[ends > 0].min(), 0.95) / 1.08, max(ends.max(), 1.05) * 1.08
    axes.hlines(places, sites["lower95"].clip(lower=lowest), sites["upper95"], MUTED, linewidth=0.9)
    some = (sites["observed"] > 0).to_numpy()
    area = 8 + 40 * sites["expected"] / sites["expected"].max()
    axes.scatter(
        sites["relative_risk"][some], places[some], area[some], INK, marker="s", lw=0, zorder=3
    )
    for meta in pooled.itertuples():
        y = rows - 0.7
        label = f"Pooled (I² = {meta.i2:.0%})"
        line(y, [label, "", "", numbers.estimate(meta)], True)
        x = [meta.lower95, meta.relative_risk, meta.upper95, meta.relative_risk]
        axes.add_artist(
            Polygon(
                np.column_stack([x, y + np.array([0, 0.33, 0, -0.33])]), color=HIGH, lw=0, zorder=3
            )
        )
    chart.no_difference(upright=True)
    axes.set(xscale="log", xlim=(lowest, highest), ylim=(rows, 0), yticks=[])
    ratio_ticks(axes.xaxis, lowest, highest, 6)
    label = f"{RELATIVE_RISK.title} (logarithmic scale)"
    if left_out:
        label += f". {left_out:,} smaller sites are pooled, but not shown"
    return chart.finish(label, grid="x")
