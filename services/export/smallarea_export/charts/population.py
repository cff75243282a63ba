"""Population pyramids."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from smallarea_common import sexes
from smallarea_common.study.options import OLDEST
from smallarea_export.charts.frame import FEMALE, MALE, Chart, swatch
from smallarea_export.figures import PLAIN

Form = Literal["tree", "stacked"]
"""The sexes back to back, or end to end."""

_SEXES = {
    sexes.MALE: (sexes.SEX_NAMES[sexes.MALE].capitalize(), MALE),
    sexes.FEMALE: (sexes.SEX_NAMES[sexes.FEMALE].capitalize(), FEMALE),
    sexes.BOTH: ("People", PLAIN),
}


def pyramid(people: pd.DataFrame, form: Form, title: str = "", subtitle: str = "") -> Figure:
    """`people` has sex, age_lower, age_upper and population, for one year.

    A bar's area is its number of people, so age groups of unequal width do not distort the shape.
    """
    people = people.assign(age_upper=people["age_upper"].fillna(OLDEST).astype(int))
    table = people.pivot_table("population", ["age_lower", "age_upper"], "sex", "sum", fill_value=0)
    lower, upper = (table.index.get_level_values(k).to_numpy(float) for k in (0, 1))
    is_open = upper >= OLDEST
    end = np.where(is_open, np.maximum(lower + 10, 90), upper + 1)
    key = [(f"{_SEXES[sex][0]}: {table[sex].sum():,.0f}", swatch(_SEXES[sex][1])) for sex in table]
    chart = Chart(title, subtitle, key=key, height=2.9)
    axes, edges, start = chart.axes, np.append(lower, end[-1]), np.zeros(len(table))
    back_to_back = form == "tree" and len(table.columns) == 2
    for sex in table:
        length = (
            table[sex].to_numpy()
            / (end - lower)
            * (-1 if back_to_back and sex == sexes.MALE else 1)
        )
        axes.stairs(
            start + length,
            edges,
            baseline=start,
            orientation="horizontal",
            fill=True,
            color=_SEXES[sex][1],
            lw=0,
        )
        start = start if back_to_back else start + length
    longest = 1.04 * (table.max(axis=1) / (end - lower) if back_to_back else start).max() or 1
    axes.hlines(
        lower[1:][end[1:] - lower[1:] > edges[-1] / 40], -longest, longest, "white", linewidth=0.6
    )
    if back_to_back:
        axes.axvline(0, color="white", linewidth=0.8)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{abs(x):,.10g}"))
    axes.set(xlim=(-longest if back_to_back else 0, longest), ylim=(edges[0], edges[-1]))
    ticks = [edges[0]]
    for edge in edges[1 : len(edges) - is_open[-1]]:
        if edge - ticks[-1] >= (edges[-1] - edges[0]) / 12:
            ticks.append(edge)
    axes.set_yticks(ticks)
    across = "People in each year of age"
    if is_open[-1]:
        across += (
            f" (those of {lower[-1]:.0f} and over are spread over {end[-1] - lower[-1]:.0f} years)"
        )
    return chart.finish(across, "Age", grid="x")
