"""Masks the tables of a disease map or a risk analysis."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags
from smallarea_statistics.disclosure.cells import hidden_cells
from smallarea_statistics.disclosure.columns import free_of_cases, of_cases
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.limits import ratio, relative_risk
from smallarea_statistics.neighbours import Neighbours

ENOUGH_HIDDEN = 10
"""A statistic of a whole map is an equation in its hidden counts. With fewer, it may be solved."""

_WHOLE = ["investigation", "genders"]
_OWN_COUNT_ONLY = ("observed", "expected", "relative_risk", "lower95", "upper95")


def mask_tables(
    tables: Mapping[str, pd.DataFrame],
    rule: Rule,
    closed: Collection[str],
    neighbours: Neighbours | None,
    crossing: bool,
) -> dict[str, pd.DataFrame]:
    """A table that is not named here keeps only the columns that are free of cases.

    Nothing is shown of the `closed` investigations. `neighbours` is given if each area's estimate
    leans on its neighbours' counts. `crossing` is whether `sites_cross_bands` in all of them.
    """
    masked = {name: free_of_cases(table) for name, table in tables.items()}
    results = _counted(tables["results"], _hidden(tables["results"], rule, closed), rule)
    masked["results"] = _without_modelled(results, neighbours)
    masked["rates"] = _rates(tables["rates"], tables["results"], results, rule)
    for name in {"models", "homogeneity", "stone"} & set(tables):
        masked[name] = _summary(tables[name], results, _WHOLE, rule)
    if "dispersion" in masked.get("homogeneity", ()):
        _without_dispersion(masked["homogeneity"], masked["stone"], tables["homogeneity"])
    if "sites" in tables:
        sites = _sites(tables["sites"], rule, closed)
        if not crossing and (sites["masked"].any() or results["masked"].any()):
            sites = _sites(tables["sites"], rule, set(sites["investigation"]))
        masked["sites"] = sites
        keys = [*_WHOLE, "grouping"]
        masked["meta_analysis"] = _summary(tables["meta_analysis"], sites, keys, rule)
    return masked


def _without_dispersion(tests: pd.DataFrame, stone: pd.DataFrame, true: pd.DataFrame) -> None:
    """It is an equation in the counts of single areas, which no table shows."""
    areas = true["dispersion_df"].between(1, ENOUGH_HIDDEN - 1).to_numpy()
    for table in (tests, stone):
        table.loc[areas, table.filter(regex="^dispersion|_adjusted$|_cautious$").columns] = np.nan


def _hidden(table: pd.DataFrame, rule: Rule, closed: Collection[str]) -> Flags:
    hidden = np.ones(len(table), bool)
    observed, genders = table["observed"].to_numpy(float), table["genders"].to_numpy()
    peopled = (table.get("population", table["expected"]).to_numpy() > 0) | (observed > 0)
    groups = table.groupby([key for key in ("investigation", "grouping") if key in table])
    for rows in groups.indices.values():
        if table["investigation"].iloc[rows[0]] not in closed:
            grid = np.column_stack([rows[genders[rows] == g] for g in np.unique(genders[rows])])
            hidden[grid] = hidden_cells(observed[grid], peopled[grid], rule.threshold)
    return hidden


def _counted(table: pd.DataFrame, hidden: Flags, rule: Rule) -> pd.DataFrame:
    observed = rule.rounded(table["observed"].to_numpy(float))
    risk = relative_risk(observed, table["expected"].to_numpy(float))
    shown = table.assign(relative_risk=risk.value, lower95=risk.lower95, upper95=risk.upper95)
    shown = _shortened(shown, rule)
    shown["observed"] = observed
    shown.loc[hidden, of_cases(table)] = np.nan
    return shown.assign(masked=hidden)


def _without_modelled(results: pd.DataFrame, neighbours: Neighbours | None) -> pd.DataFrame:
    """Smoothing lets each count move other areas' estimates."""
    modelled = [column for column in of_cases(results) if column not in _OWN_COUNT_ONLY]
    hidden = results["masked"].to_numpy()
    solvable, beside = np.zeros((2, len(results)), bool)
    for rows in results.groupby(_WHOLE).indices.values():
        solvable[rows] = 0 < hidden[rows].sum() < ENOUGH_HIDDEN
        if neighbours:
            first, second = rows[neighbours.first], rows[neighbours.second]
            beside[first[hidden[second]]] = beside[second[hidden[first]]] = True
    shown = results.copy()
    shown[modelled] = shown[modelled].round(2)
    shown.loc[solvable, modelled] = np.nan
    shown.loc[beside, [name for name in modelled if name != "smoothed_relative_risk"]] = np.nan
    return shown


def _rates(
    rates: pd.DataFrame, true: pd.DataFrame, results: pd.DataFrame, rule: Rule
) -> pd.DataFrame:
    """`rates` has the rows of the results. Each rate is scaled to the count that is shown."""
    scale = ratio(results["observed"].to_numpy(float), true["observed"].to_numpy(float))
    scaled = rates.assign(**{column: rates[column] * scale for column in of_cases(rates)})
    return _shortened(scaled, rule).assign(masked=results["masked"].to_numpy())


def _sites(sites: pd.DataFrame, rule: Rule, closed: Collection[str]) -> pd.DataFrame:
    hidden = pd.Series(_hidden(sites, rule, closed), sites.index)
    # A group less its other sites is the hidden site.
    of_a_site = hidden & (sites["grouping"] == "site")
    any_site = of_a_site.groupby([sites[key] for key in _WHOLE]).transform("any")
    return _counted(sites, (hidden | (any_site & (sites["grouping"] == "group"))).to_numpy(), rule)


def _summary(table: pd.DataFrame, units: pd.DataFrame, keys: list[str], rule: Rule) -> pd.DataFrame:
    """A table with one row of statistics for each group of `units`."""
    groups = units.groupby(keys)["masked"].agg(["sum", "size"])
    counts = table[keys].join(groups, on=keys)
    safe = (counts["sum"] == 0) | counts["sum"].between(ENOUGH_HIDDEN, counts["size"] - 1)
    shown = _shortened(table, rule)
    # Stone's test names the band at which the risk peaks.
    for column in [*of_cases(table), *(["band_id"] if "band_id" in table else [])]:
        shown[column] = shown[column].where(safe)
    return shown


def _shortened(table: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    shown = {name: rule.short(table[name]) for name in of_cases(table)}
    # Models are compared by differences in these, which three figures would lose.
    shown |= {name: table[name].round() for name in ("dic", "waic") if name in table}
    return table.assign(**shown)
