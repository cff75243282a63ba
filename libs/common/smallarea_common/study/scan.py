"""What a cluster scan is asked to do. A study's `scan` option and a SaTScan file both fill it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from smallarea_common.faults import FieldError
from smallarea_common.model import Model
from smallarea_common.study import defaults

ScanModel = Literal["poisson", "bernoulli", "permutation"]
TimeUnit = Literal["day", "month", "year", "generic"]
Secondary = Literal[
    "no_overlap",
    "no_centre_in_other",
    "no_centre_in_likelier",
    "no_centre_in_less_likely",
    "no_centres_in_each_other",
    "all",
    "none",
]

_Share = Annotated[float, Field(gt=0, le=0.5)]
_Whole = Annotated[int, Field(ge=1, le=10**9)]
_OF_TIME = ("prospective", "trend", "trend_percent", "weekday", "max_duration")
_OF_SPACE_AND_TIME = ("include_spatial", "include_temporal")


class ScanOptions(Model):
    max_share: _Share = Field(
        default=defaults.MAX_SHARE,
        description="The most that a circle may hold of the expected cases. For Bernoulli it is "
        "of the cases and controls, and for permutation of the cases.",
    )
    model: ScanModel | None = Field(
        default=None,
        description="`poisson`, `bernoulli` or `permutation`. Default: Bernoulli if there are "
        "controls, else Poisson.",
    )
    analysis: Literal["spatial", "temporal", "space_time"] = Field(
        default="spatial", description="`spatial`, `temporal` or `space_time`."
    )
    prospective: bool = Field(
        default=False, description="Look only for clusters that last to the final day."
    )
    direction: Literal["high", "low", "both"] = Field(
        default="high", description="Look for `high` rates, `low` rates or `both`."
    )
    max_radius: float | None = Field(
        default=None, gt=0, description="In km, or in the units of Cartesian coordinates."
    )
    unit: TimeUnit = Field(
        default="year",
        description="Of time: `day`, `month`, `year`, or `generic` for times that are numbers.",
    )
    interval: _Whole = Field(default=1, description="The units of time in one interval.")
    min_duration: _Whole = Field(default=1, description="The shortest cluster, in units of time.")
    max_duration: _Whole | None = Field(
        default=None,
        description="The longest cluster, in units of time. Default: by `max_duration_share`.",
    )
    max_duration_share: float = Field(
        default=0.5, gt=0, le=0.9, description="The longest cluster, as a share of the period."
    )
    include_spatial: bool = Field(
        default=False, description="In space and time, also try each circle for the whole period."
    )
    include_temporal: bool = Field(
        default=False, description="In space and time, also try the whole map."
    )
    min_cases: _Whole = Field(default=2, description="The fewest cases in a high cluster.")
    min_cases_low: int = Field(
        default=0, ge=0, le=10**9, description="The fewest cases in a low cluster."
    )
    min_relative_risk: float | None = Field(
        default=None, ge=1, description="The least relative risk of a high cluster."
    )
    max_relative_risk: float | None = Field(
        default=None, ge=0, le=1, description="The greatest relative risk of a low cluster."
    )
    trend: bool = Field(default=False, description="Adjust for a fitted log-linear trend.")
    trend_percent: float | None = Field(
        default=None, gt=-100, description="Adjust for a known trend of so many percent a year."
    )
    weekday: bool = Field(default=False, description="Adjust for the day of the week.")
    secondary: Secondary = Field(
        default="no_overlap", description="Which clusters are listed after the most likely."
    )
    report_share: _Share | None = Field(
        default=None, description="List only circles up to this share. All are still simulated."
    )
    report_radius: float | None = Field(
        default=None, gt=0, description="List only circles up to this radius."
    )
    gini_shares: tuple[_Share, ...] = Field(
        default=(),
        max_length=50,
        description="Also list the clusters of whichever of these largest shares gives the "
        "greatest Gini coefficient.",
    )
    gini_p: float = Field(
        default=0.05, gt=0, le=1, description="Clusters below this p-value count towards it."
    )
    recurrence_from: Literal["either", "monte_carlo", "gumbel"] = Field(
        default="either",
        description="The p-value behind `recurrence_days`: `monte_carlo`, `gumbel`, or `either`, "
        "which is Gumbel's only where no simulation reaches the score.",
    )
    scan_every_days: float | None = Field(
        default=None,
        gt=0,
        description="How often a prospective scan is run. Default: once an interval.",
    )

    @property
    def in_time(self) -> bool:
        return self.analysis != "spatial"

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        for name in _OF_TIME:
            if getattr(self, name) and not self.in_time:
                raise FieldError(f"{name} needs the analysis 'temporal' or 'space_time'", name)
        for name in _OF_SPACE_AND_TIME:
            if getattr(self, name) and (
                self.analysis != "space_time" or self.model == "permutation"
            ):
                raise FieldError(f"{name} is for a Poisson or Bernoulli scan in space_time", name)
        if self.model == "permutation" and self.analysis != "space_time":
            raise FieldError("the permutation model needs the analysis 'space_time'", "analysis")
        if self.trend and self.trend_percent is not None:
            raise FieldError("give trend or trend_percent, not both", "trend_percent")
        if (self.trend or self.trend_percent) and self.model not in (None, "poisson"):
            raise FieldError("only the Poisson model is adjusted for a trend", "trend")
        if self.weekday and (self.unit, self.interval) != ("day", 1):
            raise FieldError("adjusting for the weekday needs intervals of one day", "weekday")
        if self.weekday and self.model == "bernoulli":
            raise FieldError("the Bernoulli model is not adjusted for the weekday", "weekday")
        if self.gini_shares and self.in_time:
            raise FieldError("Gini clusters are for a spatial analysis", "gini_shares")
        return self
