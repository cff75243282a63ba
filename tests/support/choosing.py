"""What a choice of the demo country's areas should give, worked out from its own files."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import Geod


def areas_of(country, year=None):
    """By id, in order: the attributes, the centroid in degrees, and the `people` in a year."""
    folder = country.dataset.parent
    areas = gpd.read_file(folder / "boundaries" / "area.gpkg").set_index("code").sort_index()
    centroids = areas.centroid.to_crs(4326)
    people = pd.read_csv(folder / "population.csv")
    people = people[people["year"] == (year or country.years[1])].groupby("area")["population"]
    return areas.assign(latitude=centroids.y, longitude=centroids.x, people=people.sum())


def km_to_nearest(areas, places):
    """`places` are pairs of latitude and longitude."""
    same, geod = np.ones(len(areas)), Geod(ellps="WGS84")
    ends = areas["longitude"], areas["latitude"]
    metres = [geod.inv(*ends, same * east, same * north)[2] for north, east in places]
    return pd.Series(np.min(metres, axis=0) / 1000, areas.index)


def bands_round(areas, places, radii_km):
    """The band of each area that is in one."""
    bands = pd.cut(km_to_nearest(areas, places), [-1, *radii_km], labels=False)
    return bands.dropna().astype(int) + 1


def plume(folder, areas, site):
    """A zipped shapefile of three nested discs round a site, and each area's highest value."""
    centre = gpd.points_from_xy([site.longitude], [site.latitude], crs=4326).to_crs(areas.crs)[0]
    discs = {70: centre.buffer(8_000), 60: centre.buffer(16_000), 50: centre.buffer(30_000)}
    columns = {"db": list(discs), "works": "Mill", "kind": "noise"}
    (parts := folder / "plume").mkdir()
    gpd.GeoDataFrame(columns, geometry=list(discs.values()), crs=areas.crs).to_file(parts / "p.shp")
    inside = [areas.centroid.within(disc) * value for value, disc in discs.items()]
    shutil.make_archive(parts, "zip", parts)
    return folder / "plume.zip", pd.concat(inside, axis=1).max(axis=1)
