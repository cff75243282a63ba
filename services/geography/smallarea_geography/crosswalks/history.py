"""Follows each earlier area of a level, through all its crosswalks, to today's areas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Texts
from smallarea_common.dataset.definition import CrosswalkSpec
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading import UserFile
from smallarea_common.reading.values import match_ids
from smallarea_geography.crosswalks.table import read_crosswalk
from smallarea_geography.crosswalks.weights import as_shares

COLUMNS = ["until", "old_id", "area", "weight"]


@dataclass(frozen=True)
class History:
    moves: pd.DataFrame
    """Has `COLUMNS`, which common.proto explains."""
    to_merge: pd.DataFrame
    """Those of the moves whose crosswalks ask for merging."""
    warnings: tuple[str, ...]


def history_of(
    specs: Sequence[CrosswalkSpec], files: Mapping[str, UserFile], ids: Texts
) -> History:
    """`specs` are the crosswalks of the level whose areas have `ids`."""
    warnings: list[str] = []
    today = pd.DataFrame({"old_id": ids, "area": np.arange(len(ids)), "weight": 1.0})
    later, periods, to_merge = today[:0], [], [today[:0].assign(until=0)]
    for until in sorted({spec.until for spec in specs}, reverse=True):
        onward = pd.concat([later, today[~today["old_id"].isin(later["old_id"])]])
        known = onward["old_id"].unique().tolist()
        own = today[:0]
        for spec in (spec for spec in specs if spec.until == until):
            moves = _followed(_links(spec, files, known, warnings), onward)
            if len(twice := moves["old_id"][moves["old_id"].isin(own["old_id"])]):
                raise SmallAreaError(
                    f"{spec.file} and another crosswalk with until = {until} both have old area "
                    f"{quote(twice.iloc[0])}. Keep it in one of them."
                )
            own = pd.concat([own, moves])
            to_merge += [moves.assign(until=until)] * spec.merge
        # What this crosswalk does not list stayed as it was until the next one.
        later = pd.concat([own, later[~later["old_id"].isin(own["old_id"])]])
        periods.append(later.assign(until=until))
    moves = pd.concat(periods, ignore_index=True)[COLUMNS]
    return History(moves, pd.concat(to_merge, ignore_index=True), tuple(warnings))


def _links(
    spec: CrosswalkSpec, files: Mapping[str, UserFile], known: list[str], warnings: list[str]
) -> pd.DataFrame:
    """The rows that bear on the map, with ids spelt as `known` has them."""
    links = read_crosswalk(spec, files, warnings)
    written = links["new"].unique().tolist()
    match = match_ids(written, known)
    if not (match.positions >= 0).any():
        swapped = " It seems to run from the new ids to the old: exchange from and to."
        raise SmallAreaError(
            f"{spec.file}: none of its new ids, such as {listing(written[:3])}, is in level "
            f"{quote(spec.level)}, whose ids are like {listing(known[:3])}."
            + (swapped if links["old"].isin(known).any() else " Check the level and the columns.")
        )
    warnings += (f"{spec.file}: {warning}" for warning in match.warnings)
    spelt = {one: known[at] for one, at in zip(written, match.positions, strict=True) if at >= 0}
    # An old area whose id is still in use must be known as such, or it would seem unchanged.
    bare = pd.Series(known, [_bare(one) for one in known])
    respelt = links["old"].map(_bare).map(bare[~bare.index.duplicated(keep=False)])
    links = links.assign(
        old=links["old"].map(spelt).fillna(respelt).fillna(links["old"]),
        new=links["new"].map(spelt).fillna(links["new"]),
        on_map=links["new"].isin(list(spelt)),
    )
    links = links[links.groupby("old")["on_map"].transform("any") | links["old"].isin(known)]
    _refuse_reversed(links, known, spec)
    links = as_shares(links, spec.file, spec.merge, warnings)
    if len(beyond := links["new"][~links["on_map"] & (links["new"] != "")].unique()):
        warnings.append(
            f"{spec.file} gives parts of old areas to {counted(len(beyond), 'id')} not in level "
            f"{quote(spec.level)}: {listing(beyond)}. Those parts' cases and people are left out."
        )
    return links


def _bare(area_id: str) -> str:
    return area_id.lstrip("0") if area_id.isdecimal() else area_id.casefold()


def _refuse_reversed(links: pd.DataFrame, known: list[str], spec: CrosswalkSpec) -> None:
    """Unchanged areas match whichever way round the columns are."""
    gone = links["old"][links["old"].isin(known) & ~links["old"].isin(links["new"])].unique()
    if len(gone) and not links["on_map"].all() and links["old"].isin(known).all():
        strays = links["new"][~links["on_map"] & (links["new"] != "")].unique()
        if len(strays):
            raise SmallAreaError(
                f"{spec.file}: level {quote(spec.level)} has its old ids, such as "
                f"{listing(gone[:3])}, and lacks new ones, such as {listing(strays[:3])}. Give the "
                "level the new boundaries, or exchange from and to."
            )


def _followed(links: pd.DataFrame, onward: pd.DataFrame) -> pd.DataFrame:
    """Where the old areas end up, given where the new ones do."""
    steps = links.merge(onward, how="left", left_on="new", right_on="old_id", suffixes=("", "_on"))
    moves = pd.DataFrame(
        {
            "old_id": steps["old"],
            "area": steps["area"].fillna(-1).astype(int),
            "weight": steps["weight"] * steps["weight_on"].fillna(1),
        }
    )
    return moves.groupby(["old_id", "area"], as_index=False)[["weight"]].sum()
