"""Grids, points and disease-population tables, in the layouts that `filter` and `scan` read.

Also crosswalks, for a dataset whose boundaries changed.
"""

from smallarea._prepare.area_data import diseasepop_from_areas
from smallarea._prepare.case_control import diseasepop_from_controls
from smallarea._prepare.case_population import diseasepop_from_population
from smallarea._prepare.crosswalk import crosswalk_from_boundaries
from smallarea._prepare.patterns import default_grid, random_points, regular_grid
from smallarea._prepare.polygons import AggregatedRaster, aggregate_raster, locate_points

__all__ = [
    "AggregatedRaster",
    "aggregate_raster",
    "crosswalk_from_boundaries",
    "default_grid",
    "diseasepop_from_areas",
    "diseasepop_from_controls",
    "diseasepop_from_population",
    "locate_points",
    "random_points",
    "regular_grid",
]
