"""Smooths a table with a row of counts for each area, or for each area and period."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import counted, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.limits import risk_columns
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data
from smallarea_statistics.predictors import Covariate, Periods
from smallarea_statistics.smoothed_risks import smooth_risks
from smallarea_statistics.wording import in_context

_GROUPS = ["investigation", "genders"]


@dataclass(frozen=True)
class SmoothedTable:
    results: pd.DataFrame
    models: pd.DataFrame
    warnings: tuple[str, ...]
    terms: pd.DataFrame | None
    trends: pd.DataFrame | None
    curve: pd.DataFrame | None


def smooth_table(
    counts: pd.DataFrame,
    options: StudyOptions,
    neighbours: Neighbours | None,
    progress: Progress,
    times: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
) -> SmoothedTable:
    """A map for each investigation and sex in `counts`, which has the first columns of results.

    `neighbours` are among its areas in the order that they first appear. The other frames have
    its rows: `times` has `period` and perhaps `period_end`. Covariates are numbers or categorical.
    """
    place = pd.factorize(counts["area_id"])[0]
    tables, warnings = defaultdict(list), []
    groups = counts.groupby(_GROUPS, dropna=False, sort=False)
    for number, (_, group) in enumerate(groups):
        whose = group[_GROUPS].head(1)
        labels = whose.iloc[0].dropna().items()
        context = "".join(f"{name} {quote(value)}: " for name, value in labels)
        grid = _Grid.of(group, times)
        observed, expected = (grid.filled(group[name], 0) for name in ("observed", "expected"))
        ids = group["area_id"].to_numpy(object)[grid.first_rows]
        own = neighbours.subset(place[group.index[grid.first_rows]]) if neighbours else None
        columns = [] if covariates is None else covariates.loc[group.index].items()
        given = [grid.covariate(column) for _, column in columns]
        stage = part_of(progress, number / len(groups), (number + 1) / len(groups))
        with in_context(context):
            risks = smooth_risks(observed, expected, ids, options, own, stage, grid.periods, given)

        raw = risk_columns(observed[grid.cells], expected[grid.cells])
        smoothed = {name: values[grid.cells] for name, values in risks.columns.items()}
        tables["results"].append(group.assign(**raw, **smoothed))
        model = whose.head(1 if risks.model else 0)
        tables["models"].append(model.assign(**(risks.model or {"model": "eb"})))
        for name, table in {
            "terms": risks.terms,
            "trends": risks.trends,
            "curve": risks.curve,
        }.items():
            if table is not None:
                tables[name].append(table.merge(whose, how="cross"))
        notes = areas_without_data(grid.filled(group["expected"], np.nan), bool(options.smoothing))
        if (absent := observed.size - len(group)) and options.smoothing:
            notes.append(
                f"The table has no row for {counted(absent, 'area-period')}. The model takes the "
                "counts there as unknown, not as zero."
            )
        warnings += [context + note for note in (*notes, *risks.warnings)]

    results = pd.concat(tables.pop("results")).sort_index()
    whole = {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}
    return SmoothedTable(
        results if times is None else results.join(times),
        whole["models"],
        tuple(warnings),
        *map(whole.get, ("terms", "trends", "curve")),
    )


@dataclass(frozen=True)
class _Grid:
    """Where the rows of one map lie among its areas and periods."""

    cells: tuple[Ints, Ints]
    first_rows: Ints
    """Of each area."""
    periods: Periods | None

    @classmethod
    def of(cls, group: pd.DataFrame, times: pd.DataFrame | None) -> "_Grid":
        area = pd.factorize(group["area_id"])[0]
        first_rows = np.unique(area, return_index=True)[1]
        if times is None:
            return cls((area, np.zeros_like(area)), first_rows, None)
        own = times.loc[group.index]
        years, first, period = np.unique(own["period"], return_index=True, return_inverse=True)
        last_years = own.get("period_end", own["period"]).to_numpy()[first]
        return cls((area, period), first_rows, Periods(years, (years + last_years + 1) / 2))

    def filled(self, values: pd.Series, absent: float) -> Floats:
        grid = np.full((self.first_rows.size, self.cells[1].max() + 1), float(absent))
        grid[self.cells] = values
        return grid

    def covariate(self, column: pd.Series) -> Covariate:
        name, categories = str(column.name), ()
        if isinstance(column.dtype, pd.CategoricalDtype):
            categories, column = tuple(column.cat.categories), column.cat.codes.replace(-1, np.nan)
        values = column.to_numpy(float)
        by_area = values[self.first_rows]
        # One that never changes within an area holds for the periods with no row too.
        if np.array_equal(values, by_area[self.cells[0]], equal_nan=True):
            return Covariate(name, by_area, categories)
        return Covariate(name, self.filled(column, np.nan), categories)
