"""Turns a crosswalk's shares, percentages or amounts into shares that add up to exactly 1."""

import numpy as np
import pandas as pd

from smallarea_common.errors import SmallAreaError, counted, listing, quote

ROUNDING, MOST_ERROR = 0.005, 0.05
"""How far an old area's shares may be from the whole: unremarked, and at all."""


def as_shares(links: pd.DataFrame, name: str, merge: bool, warnings: list[str]) -> pd.DataFrame:
    """`links` has `old`, `new`, `weight` and whether `new` is `on_map`. A pair comes out once."""
    alone = links.groupby("old")["new"].transform("nunique") == 1
    if (blank := links["weight"].isna()).all():
        links = links.drop_duplicates(["old", "new"]).assign(weight=1.0)
        # Parts that are merged again may be shared in any way.
        merged = merge & links.groupby("old")["on_map"].transform("all")
        _refuse_unweighted(links["old"][~alone.loc[links.index] & ~merged], name)
    else:
        _refuse_unweighted(links["old"][blank & ~alone], name)
        _check_sums(links[~blank], name, warnings)
    links = links.groupby(["old", "new", "on_map"], as_index=False)["weight"].sum()
    by_old = links.groupby("old")["weight"]
    empty = by_old.transform("sum") == 0
    if len(split := links["old"][empty & (by_old.transform("size") > 1)].unique()):
        warnings.append(
            f"{name}: every weight is 0 for {counted(len(split), 'old area')}, whose counts are "
            f"shared equally: {listing(split)}."
        )
    weight = links["weight"].mask(empty, 1)
    links["weight"] = weight / weight.groupby(links["old"]).transform("sum")
    return links[links["weight"] > 0]


def _refuse_unweighted(olds: pd.Series, name: str) -> None:
    if len(olds):
        raise SmallAreaError(
            f"{name} splits {counted(olds.nunique(), 'old area')} with no weight for the parts: "
            f"{listing(olds.unique())}. Fill in the weights and name their column with columns = "
            '{ weight = "..." }. Or, if all the parts are on the map, set merge = true.'
        )


def _check_sums(links: pd.DataFrame, name: str, warnings: list[str]) -> None:
    sums = links.groupby("old")["weight"].sum()
    sums = sums[sums > 0]
    largest = links["weight"].max()
    if largest <= 1 + ROUNDING or _mostly(sums, 1):
        whole = 1
    elif largest <= 100 * (1 + ROUNDING) and _mostly(sums, 100):
        whole = 100
    else:
        warnings.append(
            f"{name}: its weights add up to neither 1 nor 100, so they are taken as amounts, such "
            "as people. Each old area is shared in proportion to them."
        )
        return
    error = (sums / whole - 1).abs().round(9)
    if len(wrong := sums[error > MOST_ERROR]):
        more = f" (and wrongly for {len(wrong) - 1:,} more)" if len(wrong) > 1 else ""
        advice = "Correct the weights, or remove any row that is there twice."
        if _mostly(links.groupby("new")["weight"].sum(), whole, 0.9):
            advice = "They seem to be shares of the new areas. Give shares of the old ones."
        elif wrong.iloc[0] < whole:
            advice = "Add a row for the rest, with a blank new id if it lies beyond the map."
        raise SmallAreaError(
            f"{name}: the weights of old area {quote(wrong.index[0])} add up to "
            f"{wrong.iloc[0]:.4g}{more}, but must come to {whole}. {advice}"
        )
    if len(rough := sums[error > ROUNDING]):
        warnings.append(
            f"{name}: scaled the weights of {counted(len(rough), 'old area')} to add up to "
            f"{whole}, such as those of {quote(rough.index[0])} from {rough.iloc[0]:.4g}."
        )


def _mostly(sums: pd.Series, whole: float, share: float = 0.5) -> bool:
    return bool(np.isclose(sums, whole, rtol=MOST_ERROR).mean() >= share)
