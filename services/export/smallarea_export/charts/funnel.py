"""The funnel plot of a disease map, and its Poisson limits."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri, pdtr

from smallarea_common.arrays import Floats
from smallarea_common.results.columns import RELATIVE_RISK
from smallarea_export.charts.frame import MOST_VECTOR_MARKS, Chart, dots, ratio_ticks, swatch
from smallarea_export.figures import HIGH, LOW, PLAIN

_INNER, _OUTER = "#dfe4ea", "#f0f2f5"


def funnel_plot(rows: pd.DataFrame, title: str = "", subtitle: str = "") -> Figure:
    """Relative risk against expected cases, inside the range that chance alone would give."""
    rows = rows[rows["expected"] > 0]
    expected, risk = rows["expected"].to_numpy(float), rows["relative_risk"].to_numpy(float)
    key = [("Area", dots(PLAIN)), ("95% range of chance", swatch(_INNER))]
    key += [("99.8% range", swatch(_OUTER)), ("Above it", dots(HIGH)), ("Below it", dots(LOW))]
    chart = Chart(title, subtitle, key=key)
    lowest, highest = expected.min() / 1.15, expected.max() * 1.15
    along = np.geomspace(lowest, highest, 250)
    for tail, colour in ((0.001, _OUTER), (0.025, _INNER)):
        limits = control_limit(along, tail), control_limit(along, 1 - tail)
        chart.axes.fill_between(along, *limits, color=colour, linewidth=0, zorder=0.4)
    above, below = risk > control_limit(expected, 0.999), risk < control_limit(expected, 0.001)
    middle = np.median(expected, keepdims=True)
    # One case in a tiny area is a huge ratio, and would squash all the rest.
    worth_seeing = [np.quantile(risk, 0.99), *risk[above], *control_limit(middle, 0.999)]
    top = 1.08 * max(*worth_seeing, min(risk.max(), 2 * worth_seeing[0]))
    size = float(np.clip(55 / np.sqrt(len(rows)), 1.2, 4.2))
    for chosen, style in (
        (~above & ~below & (risk <= top), dots(PLAIN, size)),
        (risk > top, dots(PLAIN, 3.5, "^")),
        (above, dots(HIGH, max(size, 2.6))),
        (below, dots(LOW, max(size, 2.6))),
    ):
        style |= {"rasterized": chosen.sum() > MOST_VECTOR_MARKS, "clip_on": False, "zorder": 3}
        chart.axes.plot(expected[chosen], np.minimum(risk[chosen], top), **style)
    chart.no_difference()
    chart.axes.set(xscale="log", xlim=(lowest, highest), ylim=(0.9 * min(risk.min(), 0.9), top))
    ratio_ticks(chart.axes.xaxis, lowest, highest, 11)
    return chart.finish("Expected cases (logarithmic scale)", RELATIVE_RISK.title)


def control_limit(expected: Floats, share: float) -> Floats:
    """The ratio below which `share` of Poisson counts fall, interpolated between whole counts.

    A count is above the limit exactly when a count that high has a chance below 1 − `share`.
    """
    z = ndtri(share)
    count = np.maximum(np.floor(expected + z * np.sqrt(expected) + (z * z - 1) / 6) - 3, 0)
    while (short := pdtr(count, expected) < share).any():
        count += short
    before = np.where(count > 0, pdtr(count - 1, expected), 0)
    within = (share - before) / (pdtr(count, expected) - before)
    limit: Floats = np.maximum(count + within - (share < 0.5), 0) / expected
    return limit
