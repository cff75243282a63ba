"""What a scan found. smallarea_common.results.of_searches declares the tables' columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats

WHOLE_MAP = "All"
"""As in SaTScan, a cluster in time alone has one location, of this name."""


@dataclass(frozen=True, repr=False)
class Clusters:
    table: pd.DataFrame
    members: pd.DataFrame
    """cluster, record_id."""
    warnings: tuple[str, ...]
    timeline: pd.DataFrame | None = None
    """Each cluster's cases in every interval of the period, if the cases have dates."""
    centres: Floats | None = None
    """Each cluster's centre, in the coordinates of the places. NaN for the whole map."""
    trend_percent: float | None = None
    """The trend that was adjusted for, in percent a year."""


def relative_risk(observed: Floats, expected: Floats, cases: float) -> Floats:
    """Inside against outside. Undefined for a cluster that holds every case."""
    outside = np.where(observed < cases * (1 - 1e-12), cases - observed, np.nan)
    return (observed / expected) / (outside / (cases - expected))
