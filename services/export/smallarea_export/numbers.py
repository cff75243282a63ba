"""The one rule by which numbers are printed. The web client follows it too."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smallarea_common.results.columns import RELATIVE_RISK
from smallarea_common.results.schema import Column
from smallarea_export.wording import count, is_defined, number, p_value


@dataclass(frozen=True)
class Numbers:
    """Prints a column's values. An undefined or withheld value is blank."""

    figures: int | None = None
    """The significant figures to which masking cut whatever follows from the counts."""

    def __call__(self, column: Column, value: Any) -> str:
        if isinstance(value, str):
            return column.labels.get(value, value)
        if pd.isna(value) or not is_defined(value):
            return ""
        if (column.measure == "label" or column.labels) and not column.decimals:
            return self(column, f"{value:.0f}")
        if column.measure == "p_value":
            return p_value(value)
        places = _places(value, 3) if column.decimals is None else column.decimals
        if self.figures and column.disclosure not in ("open", "count"):
            held = _places(value, self.figures)
            if held < places:
                value, places = round(value, held), held
        # A model is never certain, however near it comes.
        if column.measure == "probability" and not 0.001 <= value <= 0.999:
            return "<0.001" if value < 0.5 else ">0.999"
        return count(value) if column.measure == "count" else number(value, max(places, 0))

    def limits(self, column: Column, lower: float, upper: float) -> str:
        ends = self(column, lower), self(column, upper)
        return " to ".join(ends) if all(ends) else ""

    def estimate(self, row: Any, lead: str = "") -> str:
        """A row's relative risk: '1.20 (0.90 to 1.50)', with `lead` before the limits."""
        limits = self.limits(RELATIVE_RISK, row.lower95, row.upper95)
        return self(RELATIVE_RISK, row.relative_risk) + f" ({lead}{limits})" * bool(limits)


EXACT = Numbers()
"""For a reader who sees everything."""


def _places(value: float, figures: int) -> int:
    """The decimals that give so many significant figures. Negative for tens and hundreds."""
    rounded = float(f"{value:.{figures}g}")
    return figures - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
