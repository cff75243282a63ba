"""Masks one investigation of a disease map or a risk analysis, by analysing its stand-ins."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError
from smallarea_common.study.options import StudyOptions
from smallarea_common.study.types import StudyType
from smallarea_statistics.disclosure.cells import hidden_rows
from smallarea_statistics.disclosure.comparison import protected_comparison
from smallarea_statistics.disclosure.rule import Rule, rounded_up
from smallarea_statistics.disclosure.stand_ins import with_stand_ins
from smallarea_statistics.disclosure.sums import Units, crossed, gives_away
from smallarea_statistics.disclosure.tables import ENOUGH, disclosed, few_hidden, row_states
from smallarea_statistics.disease_map import map_disease
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.risk_analysis import analyse_risk
from smallarea_statistics.standardise import standardise
from smallarea_statistics.tables import Analysis

MOST_REFITTED = 50_000
"""Areas. A reader waits while a masked copy is made, and a larger map's model takes minutes."""

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Masking:
    kind: StudyType
    options: StudyOptions
    rule: Rule
    areas: pd.DataFrame
    compared: Floats
    """The share of each area's parts that are in the comparison area."""
    neighbours: Callable[[], Neighbours]

    def is_closed(self, counts: Counts) -> bool:
        """With so few cases in the comparison area, there is nothing to take rates from."""
        return bool((counts.comparison_cases.sum(axis=(0, 2)) < self.rule.threshold).any())


def mask_map(true: Tables, counts: Counts, masking: Masking) -> Tables:
    results, threshold = true["results"], masking.rule.threshold
    hidden = _hidden(results, "results", counts, masking)
    areas = _units(results, hidden, "area_id", masking.areas["area_id"], counts)
    comparison = protected_comparison(counts, masking.compared, areas, threshold)
    protected = with_stand_ins(comparison.counts, [areas], threshold)
    ids = masking.areas["area_id"].to_numpy(object)
    options = masking.options.model_copy(update={"rates": None, "smoothing": None})
    computed = _tables(map_disease(protected, ids, options), results)
    if masking.options.smoothing and len(ids) <= MOST_REFITTED:
        few = few_hidden(results, masking.kind.table("results"), hidden)
        if not (hidden | few).all():
            computed = _smoothed(computed, protected, areas, masking)
    return _disclosed(true, computed, {"results": hidden}, masking)


def _smoothed(plain: Tables, protected: Counts, areas: Units, masking: Masking) -> Tables:
    neighbours, beside = masking.neighbours(), np.zeros_like(areas.hidden)
    # An estimate that leans on a neighbour's stand-in would seldom be close to the true one.
    if masking.options.smoothing != "het":
        np.logical_or.at(beside, neighbours.first, areas.hidden[neighbours.second])
        np.logical_or.at(beside, neighbours.second, areas.hidden[neighbours.first])
    if (beside | areas.hidden).all():
        return plain
    ids = masking.areas["area_id"].to_numpy(object)
    options = masking.options.model_copy(update={"rates": None})
    try:
        tables = _tables(map_disease(protected, ids, options, neighbours), plain["results"])
    except SmallAreaError:
        return plain
    modelled = tables["results"].columns.difference(plain["results"].columns)
    tables["results"].loc[beside.ravel(), modelled] = np.nan
    return tables


def mask_bands(true: Tables, counts: Counts, masking: Masking) -> Tables:
    results, threshold = true["results"], masking.rule.threshold
    hidden = {"results": _hidden(results, "results", counts, masking)}
    shown = [_units(results, hidden["results"], "band_id", masking.areas["band_id"], counts)]
    comparison = protected_comparison(counts, masking.compared, shown[0], threshold)
    if "sites" in true:
        hidden["sites"], sites = _sites(true["sites"], shown[0], comparison.pools, counts, masking)
        shown += sites
    protected = with_stand_ins(comparison.counts, shown, threshold)
    options = masking.options.model_copy(update={"rates": None})
    computed = _tables(analyse_risk(protected, masking.areas, options), results)
    masked = _disclosed(true, computed, hidden, masking)
    return masked | {
        name: _with_dispersion(masked[name], true[name], true["homogeneity"])
        for name in ("homogeneity", "stone")
    }


def _sites(
    sites: pd.DataFrame, bands: Units, pools: Units, counts: Counts, masking: Masking
) -> tuple[Flags, list[Units]]:
    """All are hidden if, beside the bands and the rates, they would fix a small count."""
    totals = standardise(counts, len(masking.areas))
    columns = {"site": masking.areas["site"], "group": masking.areas["site_group"]}
    by_sex = pd.DataFrame(totals.population, columns=totals.genders)
    people = pd.concat(
        {key: by_sex.groupby(names.astype("str")).sum() for key, names in columns.items()}
    )
    rows = pd.MultiIndex.from_frame(sites[["grouping", "site", "genders"]])
    peopled = sites.assign(population=people.stack().reindex(rows).to_numpy())
    hidden = _hidden(peopled, "sites", counts, masking)
    # A group less its other sites is the hidden site.
    of_a_site = (sites["grouping"] == "site").to_numpy()
    hidden = hidden | (
        ~of_a_site & sites["genders"].isin(sites["genders"][hidden & of_a_site]).to_numpy()
    )
    shown = [
        _units(sites[mine], hidden[mine], "site", names, counts)
        for key, names in columns.items()
        if (mine := (sites["grouping"] == key).to_numpy()).any()
    ]
    whole = Units.known(np.zeros_like(bands.of_cell), len(totals.genders))
    asked = [bands.of_cell, *(units.of_cell + 1 for units in shown)]
    asked += [crossed(bands.of_cell, units.of_cell) for units in shown]
    cases, living = counts.cases.sum(axis=2), counts.population.sum(axis=2)
    known, threshold = [whole, bands, pools, *shown], masking.rule.threshold
    # Cover is chosen against one total. Sites that hold just the people of some bands add another.
    apart = (hidden.any() or bands.hidden.any()) and not _interlock(bands, shown[0], living)
    if apart or gives_away(known, asked, cases, living, threshold):
        return np.ones_like(hidden), []
    return hidden, shown


def _interlock(bands: Units, sites: Units, people: Floats) -> bool:
    peopled = people.any(axis=1)
    band, site = (crossed(units.of_cell[peopled]) for units in (bands, sites))
    size = int(band.max(initial=0) + site.max(initial=0)) + 2
    return not Neighbours.from_pairs(size, band, size - 1 - site).components().any()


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


def _hidden(table: pd.DataFrame, name: str, counts: Counts, masking: Masking) -> Flags:
    if masking.is_closed(counts):
        return np.ones(len(table), bool)
    return hidden_rows(table, masking.kind.table(name), masking.rule.threshold)


def _units(
    table: pd.DataFrame, hidden: Flags, place: str, of_area: pd.Series, counts: Counts
) -> Units:
    grid = table.assign(hidden=hidden).pivot(index=place, columns="genders", values="hidden")
    if place == "area_id":
        grid = grid.reindex(of_area)
    number: Ints = grid.index.get_indexer(of_area)
    return Units(number[counts.cell_area], grid.to_numpy(bool))


def _tables(analysis: Analysis, like: pd.DataFrame) -> Tables:
    name = like["investigation"].iloc[0]
    return {key: table.assign(investigation=name) for key, table in analysis.tables.named().items()}


def _disclosed(
    true: Tables, computed: Tables, hidden: Mapping[str, Flags], masking: Masking
) -> dict[str, pd.DataFrame]:
    """Each table takes its states from the table of counts that has all its axes."""
    schema = masking.kind.table
    states = [row_states(true[name], computed[name], schema(name), hidden[name]) for name in hidden]
    masked = {}
    for name, table in true.items():
        axes = {axis.column for axis in schema(name).axes}
        counted = next(each for each in states if axes <= set(each))
        analysed = computed.get(name, pd.DataFrame())
        masked[name] = disclosed(table, analysed, schema(name), counted, masking.rule)
    return masked
