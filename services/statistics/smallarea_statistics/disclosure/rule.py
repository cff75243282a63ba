"""A table's rule for small counts, and how the figures that it lets through are cut short."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, Context

import numpy as np

from smallarea_common.arrays import Floats


@dataclass(frozen=True)
class Rule:
    threshold: int
    round_to: int

    @property
    def figures(self) -> int:
        """Estimates rest on stand-ins, so further digits would not be true ones."""
        return 3 if self.round_to == 1 else 2

    def rounded(self, counts: Floats) -> Floats:
        """Always whole: with a crosswalk's weights, a fraction would tell an old area's count."""
        rounded = np.floor(counts / self.round_to + 0.5) * self.round_to
        # A count that is shown must not look like one that should have been hidden, or like none.
        least = np.ceil(self.threshold / self.round_to) * self.round_to
        return np.where(counts > 0, np.maximum(rounded, least), 0.0)

    def short(self, estimates: Floats) -> Floats:
        shown, given, figures = estimates.copy(), np.isfinite(estimates), self.figures
        shown[given] = [float(f"{value:.{figures}g}") for value in estimates[given].tolist()]
        return shown


def rounded_up(p_values: Floats) -> Floats:
    """To two figures, for a p-value of the true counts. It stays on its side of 0.05."""
    upwards = Context(prec=2, rounding=ROUND_CEILING)
    return np.array([float(upwards.create_decimal(f"{p:.12g}")) for p in p_values], float)
