"""The basis of a result: what an investigation really did, as against what it asked for.

Extraction records it while it counts. Every sentence and caption that makes a claim about a study
is written from it.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Conclusion = Literal["map", "bands", "search"]
"""What a study concludes about: its areas together, its bands, or its most unusual place."""

ExpectedFrom = Literal["comparison_area", "rates", "given", "cases"]
"""The source of the expected counts: "rates" are outside rates, and "given" is the data itself.
"cases" is for the permutation model, which has no population."""

MOST, ALL = 0.5, 0.999
"""Values of `overlap` past which a study area is most, and all, of its comparison area."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Doubt(_Record):
    """A reason to distrust a conclusion, which is shown beside it."""

    topic: str
    text: str
    open_text: str = ""
    """For a reader without the right to small counts. It quotes no count and no record."""
    bars_verdict: bool = False


class Statement(_Record):
    """A sentence of the methods, on something that was done to the data."""

    text: str
    open_text: str
    """For a reader without the right to small counts. It quotes no count and no record."""


class Basis(_Record):
    """The wire message of the same name explains the fields."""

    investigation: str
    years: tuple[int, ...] = ()
    sexes: tuple[int, ...] = ()
    ages: tuple[int, int]
    age_groups: int = 0
    covariates: tuple[str, ...] = ()
    overlap: float = 0
    doubts: tuple[Doubt, ...] = ()
    statements: tuple[Statement, ...] = ()
    periods: tuple[int, ...] = ()
    expected_from: ExpectedFrom = "comparison_area"
    rates: str = ""
    sexes_share_rates: bool = False
    rates_follow_time: bool = False
    where: str = ""

    @property
    def period_years(self) -> list[tuple[int, ...]]:
        """The years that were counted in each period."""
        ends = (*self.periods[1:], max(self.years, default=0) + 1)
        spans = zip(self.periods, ends, strict=False)
        return [tuple(year for year in self.years if start <= year < end) for start, end in spans]
