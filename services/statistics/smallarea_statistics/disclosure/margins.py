"""Totals that no table shows, but that a reader could work out from a study's choice of areas."""

import pandas as pd

from smallarea_common.counts import Counts
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.neighbours import Neighbours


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
