"""Chooses which of an investigation's rows to hide, and makes stand-ins for its counts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.counts import Counts
from smallarea_common.results.schema import TableSchema
from smallarea_common.study.options import StudyOptions
from smallarea_common.study.types import StudyType
from smallarea_statistics.disclosure import periods
from smallarea_statistics.disclosure.cells import hidden_rows
from smallarea_statistics.disclosure.comparison import Comparison, protected_comparison
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.disclosure.stand_ins import with_stand_ins
from smallarea_statistics.disclosure.sums import Units, crossed, gives_away
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.standardise import sum_by, with_both_sexes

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
        few = counts.comparison_cases.sum(axis=(0, 2)) < self.rule.threshold
        return counts.expected is None and bool(few.any())

    def schema(self, name: str, table: pd.DataFrame) -> TableSchema:
        """A table of counts whose rows are periods is masked like one whose rows are places."""
        schema = self.kind.table(name).of(table)
        if name != "overall":
            return schema
        place = {"role": "place"}
        axes = (
            one.model_copy(update=place) if one.role == "period" else one for one in schema.axes
        )
        return schema.model_copy(update={"axes": tuple(axes)})

    def comparison(self, counts: Counts, units: Units) -> Comparison:
        return protected_comparison(counts, self.compared, units, self.rule.threshold)


@dataclass(frozen=True)
class Protected:
    counts: Counts
    """Stand-ins."""
    hidden: Mapping[str, Flags]
    """The rows of each table of counts. Those of all the periods together come first."""
    units: Units
    """The areas or bands. One is hidden if it is so in any period."""
    shows_expected: bool = True


def protect(true: Tables, counts: Counts, masking: Masking, place: str) -> Protected:
    """`place` is the column of the areas that says which unit each is in."""
    name, threshold = "totals" if counts.periods else "results", masking.rule.threshold
    hidden = {name: _hidden(true[name], name, counts, masking)}
    shown = [_units(true[name], hidden[name], place, masking.areas[place], counts)]
    units, asked = shown[0], masking.options.periods
    if asked:
        in_order = (
            true["results"].reset_index(drop=True).sort_values(["band_id", "period", "genders"])
        )
        series = periods.hidden_series(in_order, units.hidden, threshold)
        units = replace(units, hidden=series.units)
    if asked and asked.reference_years:
        comparison = masking.comparison(periods.reference_counts(counts, asked), units)
    else:
        comparison = masking.comparison(counts, shown[0])
    if "sites" in true:
        hidden["sites"], sites = _sites(true["sites"], shown[0], comparison.pools, counts, masking)
        shown += sites
    rated = replace(counts, comparison_cases=comparison.counts.comparison_cases)
    stand_ins = with_stand_ins(rated, shown, threshold)
    if not asked:
        return Protected(stand_ins, hidden, units)

    hidden["results"] = series.cells.ravel()[np.argsort(in_order.index)]
    rank = true["overall"].groupby(["period", "genders"]).ngroup()
    hidden["overall"] = series.overall.ravel()[rank] | masking.is_closed(counts)
    own_rates = masking.comparison if asked.standardise_each else None
    by_period = periods.period_stand_ins(stand_ins, series, units, own_rates, threshold)
    safe = periods.rates_are_safe(counts, asked, series, units, comparison.pools, masking.compared)
    return Protected(replace(stand_ins, periods=by_period), hidden, units, safe)


def _sites(
    sites: pd.DataFrame, bands: Units, pools: Units, counts: Counts, masking: Masking
) -> tuple[Flags, list[Units]]:
    """All are hidden if, beside the bands and the rates, they would fix a small count."""
    living = counts.population.sum(axis=2)
    genders = np.unique(sites["genders"])
    columns = {"site": masking.areas["site"], "group": masking.areas["site_group"]}
    by_sex = pd.DataFrame(
        with_both_sexes(sum_by(counts.cell_area, len(masking.areas), living)), columns=genders
    )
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
    whole = Units.known(np.zeros_like(bands.of_cell), len(genders))
    asked = [bands.of_cell, *(units.of_cell + 1 for units in shown)]
    asked += [crossed(bands.of_cell, units.of_cell) for units in shown]
    cases = counts.cases.sum(axis=2)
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


def _hidden(table: pd.DataFrame, name: str, counts: Counts, masking: Masking) -> Flags:
    if masking.is_closed(counts):
        return np.ones(len(table), bool)
    return hidden_rows(table, masking.schema(name, table), masking.rule.threshold)


def _units(
    table: pd.DataFrame, hidden: Flags, place: str, of_area: pd.Series, counts: Counts
) -> Units:
    grid = table.assign(hidden=hidden).pivot(index=place, columns="genders", values="hidden")
    if place == "area_id":
        grid = grid.reindex(of_area)
    number: Ints = grid.index.get_indexer(of_area)
    return Units(number[counts.cell_area], grid.to_numpy(bool))
