"""Lays out a fit as the columns and tables that `smallarea_common.results` declares."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Texts
from smallarea_common.results.of_models import CURVE, TERMS, TRENDS
from smallarea_common.results.schema import TableSchema
from smallarea_statistics.bayes.bym2.averaging import Risks, average_exponentials
from smallarea_statistics.bayes.bym2.estimates import Cumulants, OverTime
from smallarea_statistics.bayes.bym2.regression import Effect
from smallarea_statistics.bayes.mixture import Marginals
from smallarea_statistics.bayes.smoothing import COLUMNS
from smallarea_statistics.predictors import Periods

Row = dict[str, Any]
Weighted = tuple[Floats, Sequence[Cumulants]]
"""A weight and the estimates for each value of the hyperparameters."""

_NO_DIFFERENCE = 1e-18
"""A variance that is only rounding error."""


def risk_columns(risks: Risks, known: Flags) -> dict[str, Floats]:
    risk, residual = risks.risk, risks.residual
    columns = {
        **_with_limits("smoothed_smr", risk.mean, risk.lower95, risk.upper95),
        "posterior_probability": residual.above_one,
        "exceedance_probability": risk.above_one,
        "residual_relative_risk": residual.mean,
        "residual_rr_lower95": residual.lower95,
        "residual_rr_upper95": residual.upper95,
    }
    return {name: np.where(known, columns[name].reshape(known.shape), np.nan) for name in COLUMNS}


def hyperparameters(values: dict[str, Floats], weights: Floats) -> list[Row]:
    rows = []
    for name, each in values.items():
        lower, upper = np.quantile(each, [0.025, 0.975], weights=weights, method="inverted_cdf")
        mean = weights @ each
        sd = np.sqrt(weights @ (each - mean) ** 2)
        rows.append(
            {"term": name, "mean": mean, "lower95": lower, "upper95": upper, "posterior_sd": sd}
        )
    return rows


def share_figures(values: dict[str, Floats], weights: Floats) -> dict[str, object]:
    """The spatial share, as the table of models has it for BYM."""
    share = values["spatial_share"]
    points = np.quantile(share, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
    named = zip(("mean", "median", "lower95", "upper95"), (weights @ share, *points), strict=True)
    return {f"spatial_share_{name}": float(value) for name, value in named}


def effects(named: Sequence[Effect], spatial: Weighted, nonspatial: Weighted) -> list[Row]:
    scale = np.array([effect.scale for effect in named])
    ranges = np.array([effect.interquartile_range for effect in named])
    columns: dict[str, Any] = {
        "term": [effect.term for effect in named],
        "covariate": [effect.covariate for effect in named],
        "category": [effect.category for effect in named],
        "reference_category": [effect.reference_category for effect in named],
        "interquartile_range": ranges,
    }
    for prefix, (weights, parts) in {"": spatial, "nonspatial_": nonspatial}.items():
        mean = weights @ np.array([part.mean for part in parts])
        ratios = average_exponentials(weights, parts)
        logs = np.array([mean, np.log(ratios.lower95), np.log(ratios.upper95)]) / scale
        # One unit of a covariate with tiny values may be a ratio beyond all numbers.
        per_unit = np.exp(np.where(np.abs(logs) < 700, logs, np.nan))
        columns |= _with_limits(f"{prefix}relative_risk", *per_unit)
        columns |= _with_limits(f"{prefix}iqr_relative_risk", *np.exp(logs * ranges))
        if not prefix:
            squares = np.array([part.variance + (part.mean - mean) ** 2 for part in parts])
            columns |= dict(zip(("mean", "lower95", "upper95"), logs, strict=True))
            columns["posterior_sd"] = np.sqrt(weights @ squares) / scale
            columns["raised_probability"] = ratios.above_one
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def terms(rows: Sequence[Row]) -> pd.DataFrame:
    return _laid_out(pd.DataFrame(rows), TERMS)


def trends(
    weights: Floats, parts: Sequence[OverTime], area_ids: Texts, known: Flags
) -> tuple[pd.DataFrame, dict[str, object]]:
    """Each area's trend, and the mean of them all for the table of models."""
    growth = average_exponentials(weights, [part.trends for part in parts])
    leads = average_exponentials(weights, [part.leads for part in parts])
    # With no interaction all areas may have one trend, and then none is faster or slower.
    alike = parts[0].leads.variance < _NO_DIFFERENCE
    table = pd.DataFrame(_percent_change(growth) | {"rising_probability": growth.above_one})
    has_trend = known.sum(axis=1) > 1
    table[~np.append(has_trend, has_trend.any())] = np.nan
    overall = {str(name): float(value) for name, value in table.iloc[-1, :3].items()}
    faster = np.where(has_trend, np.where(alike, 0.5, leads.above_one), np.nan)
    table = table.iloc[:-1].assign(area_id=area_ids, faster_probability=faster)
    return _laid_out(table, TRENDS), dict(overall)


def curve(
    weights: Floats, parts: Sequence[OverTime], periods: Periods, known: Flags
) -> pd.DataFrame:
    risk = average_exponentials(weights, [part.curve for part in parts])
    table = pd.DataFrame(_with_limits("smoothed_smr", risk.mean, risk.lower95, risk.upper95))
    table[~known.any(axis=0)] = np.nan
    return _laid_out(table.assign(period=periods.first_years), CURVE)


def blank(
    names: Sequence[str], area_ids: Texts, periods: Periods
) -> tuple[dict[str, Floats], pd.DataFrame, pd.DataFrame | None, pd.DataFrame | None]:
    """The columns, terms, trends and curve of a map that cannot be fitted."""
    columns = {name: np.full((area_ids.size, periods.times.size), np.nan) for name in COLUMNS}
    named = terms([{"term": name} for name in names])
    if periods.times.size == 1:
        return columns, named, None, None
    by_area = _laid_out(pd.DataFrame({"area_id": area_ids}), TRENDS)
    return columns, named, by_area, _laid_out(pd.DataFrame({"period": periods.first_years}), CURVE)


def no_change(interaction: str) -> Row:
    """For the table of models, from a map over time that cannot be fitted."""
    ends = ("", "_lower95", "_upper95")
    return {"interaction": interaction, **{f"percent_change{end}": np.nan for end in ends}}


def _percent_change(growth: Marginals) -> dict[str, Floats]:
    factors = np.array([growth.mean, growth.lower95, growth.upper95])
    return _with_limits("percent_change", *(100 * (factors - 1)))


def _with_limits(name: str, value: Floats, lower: Floats, upper: Floats) -> dict[str, Floats]:
    return {name: value, f"{name}_lower95": lower, f"{name}_upper95": upper}


def _laid_out(table: pd.DataFrame, schema: TableSchema) -> pd.DataFrame:
    """With the schema's columns, but for the investigation and sex, which the caller knows."""
    columns = [each for each in schema.columns if each.name not in ("investigation", "genders")]
    texts = {c.name: "str" for c in columns if c.measure == "label" and c.name != "period"}
    return table.reindex(columns=[each.name for each in columns]).astype(texts)
