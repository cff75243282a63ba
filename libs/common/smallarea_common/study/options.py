"""A study's options. Each is declared here once, with its default and its help.

They cross gRPC as the message of the same name, and the web client's form, the report and the docs
are made from these declarations.
"""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    field_serializer,
    model_validator,
)

from smallarea_common.faults import FieldError
from smallarea_common.model import Model, Name
from smallarea_common.study import defaults
from smallarea_common.study.scan import ScanOptions as ScanOptions

Smoothing = defaults.Smoothing

OLDEST = 255
"""As an upper age: no limit."""
MOST_SIMULATIONS = 999_999

Age = Annotated[int, Field(ge=0, le=OLDEST)]
Simulations = Annotated[int, Field(ge=1, le=MOST_SIMULATIONS)]
Seed = Annotated[int, Field(ge=0, lt=2**53)]


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(f"{span[0]} comes after {span[1]}: write [first, last]")
    return span


Year = Annotated[int, Field(ge=1000, le=9999)]
Years = Annotated[tuple[Year, Year], AfterValidator(_in_order)]
Ages = Annotated[tuple[Age, Age], AfterValidator(_in_order)]


def _numbered(given: object) -> object:
    """Messages and command lines give the interaction's number as text."""
    return int(str(given)) if given in ("1", "2", "3", "4") else given


Interaction = Annotated[defaults.Interaction, BeforeValidator(_numbered)]


class GammaPrior(Model):
    shape: float = Field(default=defaults.PRIOR_SHAPE, gt=0)
    rate: float = Field(default=defaults.PRIOR_RATE, gt=0)


class SdPrior(Model):
    """An exponential prior: the standard deviation is `above` this with this `probability`."""

    above: float = Field(default=1, ge=0.001, le=100)
    probability: float = Field(default=0.01, ge=1e-6, le=0.9)


class SharePrior(Model):
    """A beta prior. The default is uniform."""

    a: float = Field(default=1, ge=0.5, le=1000)
    b: float = Field(default=1, ge=0.5, le=1000)


class Priors(Model):
    """The first two are on the precisions of HET, CAR and BYM. The rest are BYM2's."""

    spatial: GammaPrior = GammaPrior()
    independent: GammaPrior = GammaPrior()
    spatial_sd: SdPrior = SdPrior()
    spatial_share: SharePrior = SharePrior()
    temporal_sd: SdPrior = SdPrior()
    interaction_sd: SdPrior = SdPrior()


class StandardAge(Model):
    """A standard population's weight from this age up to the next one's."""

    from_age: Age
    weight: float = Field(ge=0)


class Rates(Model):
    """The standard population for directly standardised rates: a named one, or `weights`."""

    standard: Literal["european2013", "who", "us2000"] | None = None
    weights: tuple[StandardAge, ...] = Field(default=(), max_length=OLDEST)

    @model_validator(mode="after")
    def _one_standard(self) -> Self:
        if bool(self.standard) == bool(self.weights):
            raise ValueError("give either a standard or your own weights")
        return self


class Periods(Model):
    """Periods are counted from the investigation's first year, so the last may be shorter."""

    years: int = Field(default=1, ge=1, le=100, description="The length of each.")
    reference_years: Years | None = Field(
        default=None, description="Whose rates hold for every period. Default: all the years."
    )
    standardise_each: bool = Field(
        default=False, description="Give each period the comparison area's rates of that period."
    )

    @model_validator(mode="after")
    def _one_set_of_rates(self) -> Self:
        if self.reference_years and self.standardise_each:
            raise ValueError("give either reference_years or standardise_each")
        return self


class FilterOptions(Model):
    adaptive: float | None = Field(default=None, gt=0, description="Expected cases in a filter.")
    fixed: float | None = Field(default=None, gt=0, description="Radius in miles.")
    existing: bool = Field(default=False, description="Take each radius from the grid file.")
    selective: bool = False
    external: bool = False
    grid: Name | None = Field(default=None, description="A grid file. Default: one is made.")

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if sum(map(bool, (self.adaptive, self.fixed, self.existing))) != 1:
            raise ValueError("size the filters in one way: adaptive, fixed or existing")
        if (self.existing or self.selective) and not self.grid:
            raise FieldError("existing and selective filters need a grid file", "grid")
        return self


class StudyOptions(Model):
    """Each type of study uses some of them."""

    pool_sexes: bool = Field(
        default=False,
        title="Pool the sexes",
        description="Standardise both sexes together, as the RIF does. Their results are then not "
        "adjusted for sex.",
    )
    smoothing: Smoothing | None = Field(
        default=None,
        title="Smoothing",
        description="A full Bayesian model: `bym2` (recommended), `bym`, `car` or `het`. Empirical "
        "Bayes always runs.",
    )
    priors: Priors = Field(
        default=Priors(),
        title="Priors",
        description="The priors on how much the model's effects vary.",
    )
    rates: Rates | None = Field(
        default=None,
        title="Direct rates",
        description='The standard population: `{ standard: "european2013" }`, `"who"`, `"us2000"`, '
        "or `{ weights: [{ from_age: 0, weight: 5 }, …] }`.",
    )
    filter: FilterOptions | None = Field(
        default=None,
        title="Filters",
        description="{ adaptive: 22 }, { fixed: MILES } or { existing: true } sizes the filters. "
        "It also takes `selective`, `external` and `grid` as for the command.",
    )
    scan: ScanOptions | None = Field(
        default=None,
        title="Scan",
        description="The model, the analysis and the limits, as in `{ max_share: 0.1 }` or "
        '`{ analysis: "space_time", unit: "month", prospective: true }`.',
    )
    simulations: Simulations = Field(
        default=defaults.SIMULATIONS,
        title="Simulations",
        description="With 999, the smallest p-value is 0.001.",
    )
    seed: Seed = Field(
        default=defaults.SEED, title="Seed", description="The same seed gives the same results."
    )
    interaction: Interaction | None = Field(
        default=None,
        title="Space-time interaction",
        description="With `bym2` and periods, how areas may depart from the overall trend: `1` "
        "freely, `2` smoothly in time, `3` like their neighbours, `4` both (the default), or "
        '`"none"`.',
    )
    periods: Periods | None = Field(
        default=None,
        title="Periods",
        description="`{ years: 1 }` gives results for each year, against rates pooled over all the "
        "years or over `reference_years: [first, last]`. With `standardise_each: true`, each "
        "period has its own rates.",
    )
    regression: tuple[Name, ...] | None = Field(
        default=None,
        max_length=20,
        title="Regression",
        description="With `bym2`, up to 20 covariates whose effects on risk are to be estimated.",
    )

    @field_serializer("interaction", mode="wrap")
    def _as_text_in_messages(  # type: ignore[no-untyped-def]
        self, value: object, usual: SerializerFunctionWrapHandler, info: SerializationInfo
    ):
        # A return type would replace the field's own in the API's schema.
        return str(value) if info.context == "wire" else usual(value)

    @property
    def scan_options(self) -> ScanOptions:
        return self.scan or ScanOptions()

    @property
    def max_share(self) -> float:
        return self.scan_options.max_share


DEFAULTS = StudyOptions()
