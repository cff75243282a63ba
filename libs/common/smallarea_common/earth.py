"""The Earth as a sphere of its mean radius, on which filters and scans measure."""

import numpy as np

from smallarea_common.arrays import Floats

EARTH_KM = 6371.0088
KM_PER_MILE = 1.609344
# Rounded as the kilometres are. Results hold radii in these miles, which are read back.
EARTH_MILES = round(EARTH_KM / KM_PER_MILE, 4)


def unit_vectors(latitude: Floats, longitude: Floats) -> Floats:
    """Shape (3, points)."""
    north, east = np.radians(latitude), np.radians(longitude)
    across = np.cos(north)
    return np.stack([across * np.cos(east), across * np.sin(east), np.sin(north)])
