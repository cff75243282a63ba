"""Masks each table of a study. A column that is not named here as safe does not get through."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.counts import Counts
from smallarea_statistics.disclosure.cells import hidden_cells
from smallarea_statistics.limits import ratio, relative_risk
from smallarea_statistics.neighbours import Neighbours

ENOUGH_HIDDEN = 10
"""A statistic of a whole map is an equation in its hidden counts. With fewer, it may be solved."""

_WHOLE = ["investigation", "genders"]
_FREE_OF_CASES = {
    *_WHOLE,
    *("area_id", "band_id", "grouping", "site", "sites", "model", "standard", "simulations"),
    *("population", "areas", "exposure", "distance_km"),
    *("study_or_comparison", "year", "sex", "age_lower", "age_upper"),
    *("covariate", "areas_missing", "population_lost"),
}
_OWN_COUNT_ONLY = ("observed", "expected", "relative_risk", "lower95", "upper95")


@dataclass(frozen=True)
class Rule:
    threshold: int
    round_to: int

    @property
    def figures(self) -> int:
        """Estimates are cut short: at full length they are equations in the exact counts."""
        return 3 if self.round_to == 1 else 2

    def rounded(self, counts: Floats) -> Floats:
        if self.round_to == 1:
            return counts
        rounded = np.floor(counts / self.round_to + 0.5) * self.round_to
        # A count that is shown must not look like one that should have been hidden, or like none.
        least = np.ceil(self.threshold / self.round_to) * self.round_to
        return np.where(counts > 0, np.maximum(rounded, least), 0.0)


def gives_comparison_away(counts: Counts, rule: Rule) -> bool:
    """Expected counts reveal the comparison area's own count, which may itself be small."""
    by_sex = counts.comparison_cases.sum(axis=(0, 2))
    return bool((by_sex < rule.threshold).any())


def sites_cross_bands(counts: Counts, areas: pd.DataFrame) -> bool:
    """Whether, for each sex, the sites and bands of the peopled areas interlock.

    If some sites held exactly the people of some bands, the two tables would share a second
    total, and one could unmask the other.
    """
    by_sex = counts.population.sum(axis=2).T
    return all(_interlock(areas.iloc[counts.cell_area[people > 0]]) for people in by_sex)


def _interlock(areas: pd.DataFrame) -> bool:
    band, site = (pd.factorize(areas[of], use_na_sentinel=False)[0] for of in ("band_id", "site"))
    size = int(band.max(initial=-1) + site.max(initial=-1)) + 2
    return size > 0 and not Neighbours.from_pairs(size, band, size - 1 - site).components().any()


def mask_tables(
    tables: Mapping[str, pd.DataFrame],
    rule: Rule,
    closed: Collection[str],
    neighbours: Neighbours | None,
    crossing: bool,
) -> dict[str, pd.DataFrame]:
    """The tables of a disease map or a risk analysis.

    Nothing is shown of the `closed` investigations. `neighbours` is given if each area's estimate
    leans on its neighbours' counts. `crossing` is whether `sites_cross_bands` in all of them.
    """
    masked = {name: _free_of_cases(table) for name, table in tables.items()}
    results = _counted(tables["results"], _hidden(tables["results"], rule, closed), rule)
    masked["results"] = _without_modelled(results, neighbours)
    masked["rates"] = _rates(tables["rates"], tables["results"], results, rule)
    for name in {"models", "homogeneity", "stone"} & set(tables):
        masked[name] = _summary(tables[name], results, _WHOLE, rule)
    if "sites" in tables:
        sites = _sites(tables["sites"], rule, closed)
        if not crossing and (sites["masked"].any() or results["masked"].any()):
            sites = _sites(tables["sites"], rule, set(sites["investigation"]))
        masked["sites"] = sites
        keys = [*_WHOLE, "grouping"]
        masked["meta_analysis"] = _summary(tables["meta_analysis"], sites, keys, rule)
    return masked


def mask_scan(
    tables: Mapping[str, pd.DataFrame], rule: Rule, closed: bool
) -> dict[str, pd.DataFrame]:
    """A small cluster is dropped, since merely being listed says that it holds cases."""
    masked = {name: _free_of_cases(table) for name, table in tables.items()}
    clusters = tables["results"]
    shown = clusters[(clusters["observed"] >= rule.threshold) & (not closed)].copy()
    shown["observed"] = rule.rounded(shown["observed"].to_numpy(float))
    for column in ("expected", "relative_risk", "llr"):
        shown[column] = _short(shown[column], rule.figures)
    members = tables["members"]
    return masked | {"results": shown, "members": members[members["cluster"].isin(shown.cluster)]}


def _free_of_cases(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**dict.fromkeys(_of_cases(table), np.nan))


def _of_cases(table: pd.DataFrame) -> list[str]:
    return [column for column in table if column not in {*_FREE_OF_CASES, "masked"}]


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
    shown.loc[hidden, _of_cases(table)] = np.nan
    return shown.assign(masked=hidden)


def _without_modelled(results: pd.DataFrame, neighbours: Neighbours | None) -> pd.DataFrame:
    """Smoothing lets each count move other areas' estimates."""
    modelled = [column for column in _of_cases(results) if column not in _OWN_COUNT_ONLY]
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
    scaled = rates.assign(**{column: rates[column] * scale for column in _of_cases(rates)})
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
    for column in [*_of_cases(table), *(["band_id"] if "band_id" in table else [])]:
        shown[column] = shown[column].where(safe)
    return shown


def _shortened(table: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    return table.assign(
        **{
            # Models are compared by differences in these, which three figures would lose.
            name: table[name].round()
            if name in ("dic", "waic")
            else _short(table[name], rule.figures)
            for name in _of_cases(table)
        }
    )


def _short(values: pd.Series, figures: int) -> Floats:
    return np.array([float(f"{value:.{figures}g}") for value in values.astype(float)], float)
