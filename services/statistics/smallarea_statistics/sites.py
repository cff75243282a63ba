"""Risk round each site and each group of sites. An area counts once, for its nearest site."""

import re
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from smallarea_common.errors import counted
from smallarea_statistics.meta_analysis import meta_analysis
from smallarea_statistics.standardise import Standardised
from smallarea_statistics.tables import risks_table

_SITE_COLUMNS = [
    *("genders", "grouping", "site", "areas", "observed", "expected"),
    *("relative_risk", "lower95", "upper95"),
]


@dataclass(frozen=True)
class SiteComparison:
    sites: pd.DataFrame
    meta_analysis: pd.DataFrame
    warnings: tuple[str, ...]


def compare_sites(by_area: Standardised, areas: pd.DataFrame) -> SiteComparison | None:
    """All bands count together. None unless `areas` name two sites or two groups."""
    risks, pooled, warnings = [], [], []
    for grouping, column in (("site", "site"), ("group", "site_group")):
        given = areas[column].astype("str").fillna("")
        names = pd.Index(sorted(set(given) - {""}, key=_as_people_sort), dtype="str")
        if len(names) < 2:
            continue
        member = names.get_indexer(given)
        sizes = np.bincount(member[member >= 0])
        totals = by_area.combined(member, len(names))
        labels = pd.DataFrame({"grouping": grouping, "site": names, "areas": sizes})
        risks.append(risks_table(labels, totals)[_SITE_COLUMNS])
        for gender, observed, expected in zip(
            totals.genders.tolist(), totals.observed.T, totals.expected.T, strict=True
        ):
            meta = meta_analysis(observed, expected)
            pooled.append({"genders": gender, "grouping": grouping} | asdict(meta))
        if outside := (member < 0).sum():
            warnings.append(
                f"The results by {grouping} leave out {counted(outside, 'area')} with none."
            )
    if not risks:
        return None
    sites = pd.concat(risks, ignore_index=True)
    return SiteComparison(sites, pd.DataFrame(pooled), tuple(warnings))


def _as_people_sort(name: str) -> tuple[str, str]:
    """Site 2 comes before site 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name
