"""A table's rule for small counts, and how the figures that it lets through are blurred."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats


@dataclass(frozen=True)
class Rule:
    threshold: int
    round_to: int

    @property
    def figures(self) -> int:
        """Estimates are cut short: at full length they are equations in the exact counts."""
        return 3 if self.round_to == 1 else 2

    def rounded(self, counts: Floats) -> Floats:
        if self.round_to == 1:
            return counts
        rounded = np.floor(counts / self.round_to + 0.5) * self.round_to
        # A count that is shown must not look like one that should have been hidden, or like none.
        least = np.ceil(self.threshold / self.round_to) * self.round_to
        return np.where(counts > 0, np.maximum(rounded, least), 0.0)

    def short(self, estimates: pd.Series) -> Floats:
        figures = self.figures
        return np.array([float(f"{value:.{figures}g}") for value in estimates.astype(float)], float)
