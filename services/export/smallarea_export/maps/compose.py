"""What goes on every map, whatever the type of study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from smallarea_common.study.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.basis import adjustment, doubts_of, in_brief, standard_of
from smallarea_export.classes import UNCLASSED
from smallarea_export.finished import Finished
from smallarea_export.maps.basemap import Basemap
from smallarea_export.maps.scene import MASKED, Caption, Fill, Scene
from smallarea_export.maps.shapes import flatten
from smallarea_export.report.effects import RESIDUAL
from smallarea_export.study_types import outputs_of
from smallarea_export.view import View, basis_shown, place_of


def compose(finished: Finished, view: View, basemap: Basemap, options: MapOptions) -> Scene:
    study = finished.study
    about = []
    if item := view.investigation:
        basis = basis_shown(finished, view)
        about += [item.name, wording.who_and_when(basis, view.genders)]
        # A map of bands has their risks in its legend.
        if view.field.adjusted or view.field.measure == "band":
            about += map(wording.sentence_case, adjustment(finished, basis, view.genders))
        if view.period and view.field.measure == "ratio" and view.field.name != RESIDUAL:
            about.append(f"A risk of 1 is {standard_of(finished)}")
    if study.filter:
        about.append(f"Filters of {wording.filter_size(study.filter)}")
    caution = in_brief(doubts_of(finished, view.investigation))
    scene = Scene(
        basemap.crs,
        basemap.extent,
        Caption(
            options.title or study.name, " · ".join(about), wording.titled(view.field), caution
        ),
        Fill(basemap.areas or flatten(np.empty(0, object)), np.empty(0, int), view.classes),
        ground=basemap.others,
        outlines=basemap.outlines,
        # With no boundaries, nothing else says where the map is.
        graticule=not finished.levels if options.graticule is None else options.graticule,
    )
    return outputs_of(finished).add_to_map(scene, finished, view, basemap)


def coloured(scene: Scene, finished: Finished, view: View) -> Fill:
    """Each area in the class of the place that it is or is in."""
    key = place_of(finished)
    of_row = pd.Series(np.where(view.masked, MASKED, view.classes.of(view.values)), view.rows[key])
    of_area = of_row.reindex(finished.study_areas[key], fill_value=UNCLASSED)
    return replace(scene.fill, of_class=of_area.to_numpy())
