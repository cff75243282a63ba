"""Grids, points and rasters for a spatial filter. Nothing here reads health data."""

from smallarea_geography.prepare.following_grid import default_grid

__all__ = ["default_grid"]
