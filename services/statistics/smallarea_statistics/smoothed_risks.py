"""Smooths observed and expected counts by area, whether a study made them or a file holds them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.empirical_bayes import empirical_bayes
from smallarea_statistics.limits import risk_columns
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data
from smallarea_statistics.predictors import Covariate, Periods
from smallarea_statistics.wording import in_context

_NO_PERIODS = Periods(np.zeros(1, np.int64), np.zeros(1))


@dataclass(frozen=True)
class SmoothedRisks:
    columns: dict[str, Floats]
    """Of the results, each with the shape of the counts."""
    model: dict[str, object]
    """A row of the table of models. Empty without a full Bayes model."""
    warnings: tuple[str, ...]
    terms: pd.DataFrame | None = None
    """With BYM2. This and the next two lack the columns of the investigation and sex."""
    trends: pd.DataFrame | None = None
    curve: pd.DataFrame | None = None
    """Both with BYM2 and two periods or more."""


def smooth_risks(
    observed: Floats,
    expected: Floats,
    area_ids: Texts,
    options: StudyOptions,
    neighbours: Neighbours | None,
    progress: Progress,
    periods: Periods | None = None,
    covariates: Sequence[Covariate] = (),
) -> SmoothedRisks:
    """One map: by empirical Bayes, and by the full Bayes model of `options` if it has one.

    Counts have shape (areas,), or (areas, periods) with `periods`.
    """
    shape, model, periods = observed.shape, options.smoothing, periods or _NO_PERIODS
    observed, expected = (counts.reshape(area_ids.size, -1) for counts in (observed, expected))
    _check_model(model, periods, covariates)
    shrunk, warnings = _each_period(observed, expected, area_ids, periods)
    columns = {"smoothed_relative_risk": shrunk.reshape(shape)}
    if model is None:
        return SmoothedRisks(columns, {}, warnings)

    # The solver takes a while to import, and most maps do without it.
    from smallarea_statistics.bayes import COLUMNS, Summary, fit, fit_bym2

    row: dict[str, object] = {"model": model}
    if model != "bym2":
        counts = observed[:, 0], expected[:, 0]
        full = fit(*counts, neighbours, model, options.priors, progress, area_ids)
        columns |= {name: getattr(full, name).reshape(shape) for name in COLUMNS}
        return SmoothedRisks(columns, row | asdict(full.summary), (*warnings, *full.warnings))

    if neighbours is None or neighbours.size != area_ids.size:
        raise ValueError("BYM2 needs the neighbours of the same areas.")
    found = fit_bym2(
        observed, expected, area_ids, options, neighbours, periods, covariates, progress
    )
    # Over time the model is what will be read, and single periods' estimates only stand beside it.
    warnings = warnings if periods.times.size == 1 else ()
    return SmoothedRisks(
        columns | {name: values.reshape(shape) for name, values in found.columns.items()},
        row | asdict(Summary()) | found.figures,
        (*warnings, *found.warnings),
        found.terms,
        found.trends,
        found.curve,
    )


def _check_model(model: str | None, periods: Periods, covariates: Sequence[Covariate]) -> None:
    name = model.upper() if model else "Empirical Bayes"
    if covariates and model != "bym2":
        raise SmallAreaError(f"{name} takes no covariates. Use the model bym2.")
    if periods.times.size > 1 and model not in (None, "bym2"):
        raise SmallAreaError(
            f"{name} has no term for time, and there are {periods.times.size:,} periods. Use the "
            "model bym2, or give one period."
        )


def _each_period(
    observed: Floats, expected: Floats, area_ids: Texts, periods: Periods
) -> tuple[Floats, tuple[str, ...]]:
    """Empirical Bayes, on each period on its own."""
    fits = [empirical_bayes(*pair, area_ids) for pair in zip(observed.T, expected.T, strict=True)]
    warnings = tuple(
        f"Period {year}: {warning}" if len(fits) > 1 else warning
        for year, each in zip(periods.first_years.tolist(), fits, strict=True)
        for warning in each.warnings
    )
    return np.column_stack([each.smoothed_relative_risk for each in fits]), warnings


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
    its rows: `times` has `period` and its `middle`, and a covariate is numbers or a categorical.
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
        results if times is None else results.assign(period=times["period"]),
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
        return cls((area, period), first_rows, Periods(years, own["middle"].to_numpy(float)[first]))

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
