"""Makes a crosswalk from two sets of boundaries."""

import numpy as np
import pandas as pd
from pydantic import Field

from smallarea._inputs import Source
from smallarea._paths import File, path_of
from smallarea._prepare.inputs import EITHER_COUNT, PEOPLE, Reading
from smallarea_common.model import Model, validated
from smallarea_common.progress import Progress, no_progress
from smallarea_geography.facade import People, areas_at, overlay


class _Options(Model):
    sliver: float = Field(ge=0, le=25)


def crosswalk_from_boundaries(
    old: File,
    new: File,
    *,
    old_id: str | None = None,
    new_id: str | None = None,
    population: Source | None = None,
    sliver: float = 1,
    old_layer: str | None = None,
    new_layer: str | None = None,
    crs: str | None = None,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """The share of each old area that lies in each new one: `from`, `to` and `weight`.

    Args:
        old: The earlier boundaries.
        new: The later boundaries.
        old_id: The column of ids in `old`.
        new_id: The column of ids in `new`.
        population: Points, each with a population or else of one person, to weigh by in place of
            area.
        sliver: A piece under this percentage of its old area is taken for an error of drawing.
        old_layer: The layer of `old`, if it has several.
        new_layer: The layer of `new`, if it has several.
        crs: The coordinate system of x and y, or of a file that does not state its own.
        progress: Called with the share done and what is being done.
    """
    options = validated(_Options, {"sliver": sliver}, "crosswalk")
    reading, people = Reading(), None
    if population is not None:
        data = reading.table(population, "population")
        has_counts = data.table.find(*PEOPLE, *EITHER_COUNT) is not None
        if has_counts or (not data.table.has_header and len(data.table.names) > 3):
            counts = data.people()
        else:
            counts = np.ones(len(data.rows))
            reading.notes.append(f"{data.name} has no population, so its points weigh the same.")
        people = People(data.name, *data.places(crs), counts)
    made = overlay(
        areas_at(path_of(old), old_id, "--old-id", layer=old_layer, crs=crs),
        areas_at(path_of(new), new_id, "--new-id", layer=new_layer, crs=crs),
        people,
        options.sliver / 100,
        progress,
    )
    reading.warn(made.warnings)
    return made.links
