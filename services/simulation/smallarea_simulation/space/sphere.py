"""Distance on the sphere.

Points are unit vectors and are compared by squared chord. That orders them as the great circle
does, needs no trigonometry, and has no seam at the poles or the 180th meridian.
"""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.earth import EARTH_MILES
from smallarea_simulation.compiled import inner_kernel

WHOLE_EARTH = 4.1
"""A squared chord beyond the antipode's."""


def to_miles(squared_chord: Floats) -> Floats:
    return 2 * EARTH_MILES * np.arcsin(np.minimum(np.sqrt(squared_chord) / 2, 1))


def to_squared_chord(miles: Floats) -> Floats:
    chord: Floats = 2 * np.sin(np.minimum(miles / EARTH_MILES, np.pi) / 2)
    return chord * chord


@inner_kernel
def with_ties(squared_chord: float) -> float:
    """The largest squared chord that counts as the same distance.

    The margin, 1 part in 10⁹ plus 6 µm, keeps rounding from splitting records that mirror each
    other on a lattice, or from dropping the outermost record when a radius is read back.
    """
    chord: float = np.sqrt(squared_chord) * (1 + 1e-9) + 1e-12
    return chord * chord
