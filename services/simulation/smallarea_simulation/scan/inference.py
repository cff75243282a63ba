"""How unusual a score is among the best scores of the simulations."""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.monte_carlo import monte_carlo_p
from smallarea_simulation.scan.intervals import DAYS_IN

_TIE = 1e-7
_LEAST_GUMBEL = 1e-17
"""As in SaTScan. It keeps a recurrence interval finite."""


def rank_p(scores: Floats, maxima: Floats) -> Floats:
    return monte_carlo_p(scores, maxima, _TIE) if len(maxima) else np.full(len(scores), np.nan)


def gumbel_p(scores: Floats, maxima: Floats) -> Floats:
    """From a Gumbel distribution fitted by moments (Abrams, Kleinman and Kulldorff, 2010)."""
    if len(maxima) == 0 or np.ptp(maxima) < _TIE:
        return np.full(len(scores), np.nan)
    scale = maxima.std() * np.sqrt(6) / np.pi
    mode = maxima.mean() - np.euler_gamma * scale
    p: Floats = -np.expm1(-np.exp(np.minimum((mode - scores) / scale, 700)))
    return np.maximum(p, _LEAST_GUMBEL)


def recurrence_days(scores: Floats, maxima: Floats, options: ScanOptions) -> Floats:
    """How long a prospective scan would be run, on average, before chance gave such a score."""
    if not options.prospective:
        return np.full(len(scores), np.nan)
    p = rank_p(scores, maxima)
    if options.recurrence_from == "gumbel":
        p = gumbel_p(scores, maxima)
    elif options.recurrence_from == "either":
        p = np.where(p * (len(maxima) + 1) < 1.5, np.fmin(p, gumbel_p(scores, maxima)), p)
    return days_between_scans(options) / p


def days_between_scans(options: ScanOptions) -> float:
    return options.scan_every_days or options.interval * DAYS_IN[options.unit]
