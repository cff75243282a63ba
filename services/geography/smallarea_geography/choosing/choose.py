"""From a study's choice, made in any of the ways, to areas at the level of its results."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.column_names import names_a_place
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading import Table, UserFile, read_table
from smallarea_common.study.areas import AreaChoice
from smallarea_geography.choosing import by_id
from smallarea_geography.choosing.chosen import Candidates, Chosen, facts

if TYPE_CHECKING:
    from smallarea_geography.places import Locator


def choose(
    choice: AreaChoice,
    candidates: Candidates,
    *,
    listed: pd.DataFrame | None,
    files: Mapping[str, UserFile],
    locator: "Locator",
    origin: str,
) -> Chosen:
    """`listed` holds the choice's ids or areas. `origin` starts messages: "The study area"."""
    if listed is not None:
        chosen = by_id.from_list(listed, choice.cutoffs, candidates, origin)
        if choice.sources and not chosen.areas.empty:
            from smallarea_geography.choosing import by_distance, sources

            sites = sources.from_study(choice.sources, locator, origin)
            chosen = by_distance.with_sources(chosen, sites, choice.radii_km, candidates)
    elif choice.sources or choice.polygon or choice.file:
        chosen = _on_the_map(choice, candidates, files, locator, origin)
    else:
        chosen = Chosen(facts(np.arange(len(candidates.ids))))
    if chosen.areas.empty:
        raise SmallAreaError(f"{origin} holds no area: none that it lists reaches a cut-off.")
    return replace(chosen, areas=chosen.areas.sort_index())


def parts_of(chosen: Chosen, ancestor: Ints, candidates: Candidates, origin: str) -> Chosen:
    """The finer areas whose `ancestor` was chosen, each with all that is known of the ancestor."""
    rows = np.flatnonzero(np.isin(ancestor, chosen.areas.index))
    hollow = candidates.ids[np.setdiff1d(chosen.areas.index, ancestor[rows])]
    if not len(rows):
        raise SmallAreaError(f"{origin} holds no area: no finer area is part of {listing(hollow)}.")
    warnings = chosen.warnings
    if len(hollow):
        warnings += (
            f"{origin} leaves out {counted(len(hollow), 'area')} of level "
            f"{quote(candidates.level)} that no finer area is part of: {listing(hollow)}.",
        )
    return replace(chosen, areas=chosen.areas.loc[ancestor[rows]].set_axis(rows), warnings=warnings)


def empty_bands(chosen: Chosen, origin: str) -> list[str]:
    """A warning for each band that holds no area."""
    held = set(chosen.areas["band_id"].unique())
    bands = range(1, max(chosen.bands_asked, *held) + 1)
    return [f"{origin} has no area in band {band}." for band in bands if band not in held]


def lists_points(table: Table, level: str) -> bool:
    """Sites numbered 1, 2, 3 must not pass for the areas with those ids."""
    from smallarea_geography.places import COLUMNS

    usual = table.find(*COLUMNS["latitude"], *COLUMNS["x"], "postcode")
    placed = usual is not None or names_a_place(table.names)
    return placed and table.find("area_id", "band", level) is None


def _on_the_map(
    choice: AreaChoice,
    candidates: Candidates,
    files: Mapping[str, UserFile],
    locator: "Locator",
    origin: str,
) -> Chosen:
    # Imported here because most studies choose by id, and these take a second to load.
    import shapely

    from smallarea_geography.choosing import by_distance, by_polygon, sources
    from smallarea_geography.features import among, holds_features, read_features
    from smallarea_geography.places import COLUMN_NAMES

    if choice.polygon:
        return by_polygon.in_drawn_polygon(choice.polygon, locator, candidates, origin)
    if choice.file is None:
        sites = sources.from_study(choice.sources, locator, origin)
    elif holds_features(file := among(choice.file, files)):
        features = read_features(choice.file, files, crs=choice.crs)
        dimensions = shapely.get_dimensions(features.shapes)
        if dimensions.max() > 0:
            return by_polygon.in_polygons(features, choice, candidates, origin)
        sites = sources.from_points(features, choice)
    elif choice.radii_km:
        table = read_table(file, expect=["name", *COLUMN_NAMES])
        sites = sources.from_table(table, choice, locator)
    else:
        table = read_table(file, expect=[*by_id.ID_NAMES, "name", "band", candidates.level])
        banded = choice.cutoffs or choice.band_attribute
        if not banded and lists_points(table, candidates.level):
            raise SmallAreaError(
                f"{file.name} seems to list points, which need radii_km: [2, 5, 10]. "
                "If it lists areas, call the column of their ids area_id."
            )
        return by_id.from_table(table, choice, candidates)
    return by_distance.bands_round(sites, choice.radii_km, candidates, origin)
