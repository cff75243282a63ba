"""Masks one investigation of a disease map or a risk analysis, by analysing its stand-ins."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError
from smallarea_common.results.of_models import TERMS
from smallarea_common.results.of_periods import WHOLE_AREA
from smallarea_statistics.disclosure.protection import Masking, Protected, Tables, protect
from smallarea_statistics.disclosure.rule import rounded_up
from smallarea_statistics.disclosure.tables import (
    ENOUGH,
    REASONS,
    disclosed,
    few_hidden,
    row_states,
)
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.risk_analysis import analyse_risk
from smallarea_statistics.tables import Analysis

MOST_REFITTED = 50_000
"""Areas × periods. A reader waits while a masked copy is made, and a larger model takes minutes."""

_WHOLE_MAP = ["investigation", "genders"]


def mask_map(true: Tables, counts: Counts, masking: Masking) -> Tables:
    results, protected = true["results"], protect(true, counts, masking, "area_id")
    ids = masking.areas["area_id"].to_numpy(object)
    plain = dict.fromkeys(("rates", "smoothing", "regression", "interaction"))
    options = masking.options.model_copy(update=plain)
    computed = _tables(map_disease(protected.counts, ids, options), results)
    size = len(ids) * max(len(counts.periods), 1)
    if masking.options.smoothing and size <= MOST_REFITTED and protected.shows_expected:
        hidden = protected.hidden["results"]
        if not (hidden | few_hidden(results, masking.schema("results", results), hidden)).all():
            computed = _smoothed(computed, protected, masking)
    masked = _disclosed(true, computed, protected, masking)
    if "terms" in masked:
        masked["terms"] = _terms_shown(masked["terms"], masked["results"])
    return masked


def _terms_shown(terms: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """A sex with no cases has other rows for its covariates, so one that shows no case has none."""
    with_cases = terms["genders"].isin(results["genders"][results["observed"] > 0])
    return terms[with_cases | terms["term"].isin(TERMS.column("term").labels)]


def _smoothed(plain: Tables, protected: Protected, masking: Masking) -> Tables:
    neighbours, hidden = masking.neighbours(), protected.units.hidden
    beside, periods = np.zeros_like(hidden), len(protected.counts.periods)
    # An estimate that leans on a neighbour's stand-in would seldom be close to the true one.
    if masking.options.smoothing != "het":
        np.logical_or.at(beside, neighbours.first, hidden[neighbours.second])
        np.logical_or.at(beside, neighbours.second, hidden[neighbours.first])
    # Stand-ins have no trends of their own, and that would flatten every other area's.
    if periods:
        beside |= hidden.any(axis=0)
    if (beside | hidden).all():
        return plain
    ids = masking.areas["area_id"].to_numpy(object)
    options = masking.options.model_copy(update={"rates": None})
    try:
        tables = _tables(map_disease(protected.counts, ids, options, neighbours), plain["results"])
    except SmallAreaError:
        return plain
    modelled = tables["results"].columns.difference(plain["results"].columns)
    tables["results"].loc[beside.repeat(max(periods, 1), axis=0).ravel(), modelled] = np.nan
    return tables


def mask_bands(true: Tables, counts: Counts, masking: Masking) -> Tables:
    protected = protect(true, counts, masking, "band_id")
    options = masking.options.model_copy(update={"rates": None})
    computed = _tables(analyse_risk(protected.counts, masking.areas, options), true["results"])
    masked = _disclosed(true, computed, protected, masking)
    return masked | {
        name: _with_dispersion(masked[name], true[name], true["homogeneity"])
        for name in ("homogeneity", "stone")
    }


def _with_dispersion(shown: pd.DataFrame, true: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """Stand-ins do not vary as the areas do, and a verdict must allow for that.

    So a p-value that dispersion raised is the true one, cut short, if enough areas lie behind it.
    """
    if "dispersion_df" not in tests:
        return shown
    areas = true["genders"].map(tests.set_index("genders")["dispersion_df"])
    for name in true.filter(regex="^p_.*_(adjusted|cautious)$"):
        plain = name.rpartition("_")[0]
        raised = np.where(true[name] > true[plain], rounded_up(true[name].to_numpy(float)), 0)
        shown[name] = np.maximum(shown[plain], raised).mask(areas.between(1, ENOUGH - 1))
    return shown


def _tables(analysis: Analysis, like: pd.DataFrame) -> Tables:
    name = like["investigation"].iloc[0]
    return {key: table.assign(investigation=name) for key, table in analysis.tables.named().items()}


def _disclosed(
    true: Tables, computed: Tables, protected: Protected, masking: Masking
) -> dict[str, pd.DataFrame]:
    states = {}
    for name, hidden in protected.hidden.items():
        own = row_states(true[name], computed[name], masking.schema(name, true[name]), hidden)
        states[name] = own.assign(far=own["far"] | (not protected.shows_expected))
    masked = {}
    for name, table in true.items():
        analysed, schema = computed.get(name, pd.DataFrame()), masking.schema(name, table)
        masked[name] = disclosed(table, analysed, schema, _behind(name, states), masking.rule)
    return masked


def _behind(name: str, states: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The states of the counts that a table holds or rests on."""
    results = states["results"]
    match name:
        case "homogeneity" | "stone":
            return states.get("totals", results)
        case "meta_analysis":
            return states["sites"]
        case "models" | "terms" | "curve":
            return _any(results, _WHOLE_MAP)
        case "trends":
            whole = _any(results, _WHOLE_MAP)
            areas = _any(results, [*_WHOLE_MAP, "area_id"]).drop(columns="far")
            return areas.merge(whole[_WHOLE_MAP].assign(far=whole["far"] | whole["masked"]))
        case "annual_change":
            # A change rests on its own periods alone.
            whole = _any(states["overall"], _WHOLE_MAP).assign(band_id=WHOLE_AREA)
            bands = [_any(results, [*_WHOLE_MAP, "band_id"])] if "band_id" in results else []
            return pd.concat([whole, *bands]).assign(few=False)
    return states.get(name, results)


def _any(states: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return states.groupby(keys, as_index=False)[REASONS].any()
