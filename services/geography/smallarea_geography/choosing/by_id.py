"""Areas named by id, in a study or in a table."""

from dataclasses import replace

import pandas as pd

from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.values import match_ids
from smallarea_common.study.areas import MOST_BANDS, AreaChoice
from smallarea_geography.choosing.chosen import (
    FACTS,
    Candidates,
    Chosen,
    attribute,
    bands_by_cutoff,
    bands_in,
    exposure_column,
    facts,
    texts_in,
)

ID_NAMES = ("id", "area_id", "area", "code")


def from_list(
    listed: pd.DataFrame, cutoffs: tuple[float, ...], candidates: Candidates, origin: str
) -> Chosen:
    """`listed` has id, and may have band and any of FACTS. `cutoffs` band it by its exposure."""
    codes, ids = pd.factorize(listed["id"])
    match = match_ids(ids.tolist(), candidates.ids)
    if len(strangers := ids[match.positions < 0]):
        raise SmallAreaError(
            f"{origin}: level {quote(candidates.level)} has no area {listing(strangers)}. "
            f"{_advice(candidates)}"
        )
    listed = listed.rename(columns={"band": "band_id"})
    known = {name: listed[name].to_numpy() for name in FACTS if name in listed}
    if cutoffs:
        known["band_id"] = bands_by_cutoff(listed["exposure"].to_numpy(float), cutoffs)
    elif "band_id" in known:
        known["band_id"] = listed["band_id"].fillna(1).to_numpy()
    areas = facts(match.positions[codes], **known)
    if areas.index.has_duplicates:
        areas = areas[~areas.reset_index().duplicated().to_numpy()]
    if areas.index.has_duplicates:
        twice = candidates.ids[areas.index[areas.index.duplicated()].unique()]
        raise SmallAreaError(
            f"{origin} lists {listing(twice)} more than once, with different bands, sites or "
            "exposures. List each area once."
        )
    warnings = tuple(f"{origin}: {warning}" for warning in match.warnings)
    return Chosen(areas[areas["band_id"] > 0], warnings=warnings, bands_asked=len(cutoffs))


def from_table(table: Table, choice: AreaChoice, candidates: Candidates) -> Chosen:
    """The RIF's ID, NAME, Band, of which only the id is needed."""
    column = table.require("the area's id", *ID_NAMES[:2], candidates.level, *ID_NAMES[2:])
    rows = table.whole()
    if not len(rows):
        raise SmallAreaError(f"{table.name} lists no areas.")
    ids, codes = rows.distinct(column)
    if (strangers := match_ids(ids, candidates.ids).positions[codes] < 0).any():
        why = f"is not an area of level {quote(candidates.level)}. {_advice(candidates)}"
        raise rows.errors(strangers, column, why)

    listed = pd.DataFrame({"id": rows.text(column)})
    listed["site"] = texts_in(rows, attribute(table, choice, "name", "site"))
    listed["site_group"] = texts_in(rows, attribute(table, choice, "group", "site_group"))
    if (exposure := exposure_column(table, choice, "exposure")) is not None:
        listed["exposure"] = rows.numbers(exposure, blank_ok=not choice.cutoffs)
    doubts = []
    if not choice.cutoffs:
        if (band := attribute(table, choice, "band", "band", "band_id")) is not None:
            listed["band"] = bands_in(rows, band)
        else:
            doubts = _unread_bands(table, rows, (column, exposure))
    chosen = from_list(listed, choice.cutoffs, candidates, table.name)
    return replace(chosen, warnings=(*table.warnings, *doubts, *chosen.warnings))


def _unread_bands(table: Table, rows: Rows, used: tuple[int | None, ...]) -> list[str]:
    """A warning for the first column that could be the bands under another name."""
    bands = {str(band) for band in range(1, MOST_BANDS + 1)}
    for column, name in enumerate(table.names):
        values = set(rows.distinct(column)[0])
        if column not in used and len(values) > 1 and values <= bands:
            return [
                f"{table.name} has no column called 'band', so every area is in band 1. If "
                f"{quote(name)} holds the bands, rename it or give it as band_attribute."
            ]
    return []


def _advice(candidates: Candidates) -> str:
    return (
        f"Its ids are {listing(candidates.ids, 3)}. For ids of a coarser level, name that level "
        "in select_at."
    )
