"""A study's options. Each is declared here once, with its default and its help.

They cross gRPC as the message of the same name, and the web client's form, the report and the docs
are made from these declarations.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from smallarea_common.faults import FieldError
from smallarea_common.model import Model, Name
from smallarea_common.study import defaults

Smoothing = defaults.Smoothing

OLDEST = 255
"""As an upper age: no limit."""
MOST_SIMULATIONS = 999_999

Age = Annotated[int, Field(ge=0, le=OLDEST)]
Simulations = Annotated[int, Field(ge=1, le=MOST_SIMULATIONS)]
Seed = Annotated[int, Field(ge=0, lt=2**53)]


class GammaPrior(Model):
    shape: float = Field(default=defaults.PRIOR_SHAPE, gt=0)
    rate: float = Field(default=defaults.PRIOR_RATE, gt=0)


class Priors(Model):
    """Priors on the precisions of the two random effects."""

    spatial: GammaPrior = GammaPrior()
    independent: GammaPrior = GammaPrior()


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


class ScanOptions(Model):
    max_share: float = Field(default=defaults.MAX_SHARE, gt=0, le=0.5)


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
        description="A full Bayesian model: `het`, `car` or `bym`. Empirical Bayes always runs.",
    )
    priors: Priors = Field(
        default=Priors(),
        title="Priors",
        description="The gamma priors on the precisions of the model's effects.",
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
        description="`max_share` is the most that a circle may hold of the expected cases.",
    )
    simulations: Simulations = Field(
        default=defaults.SIMULATIONS,
        title="Simulations",
        description="With 999, the smallest p-value is 0.001.",
    )
    seed: Seed = Field(
        default=defaults.SEED, title="Seed", description="The same seed gives the same results."
    )

    @property
    def max_share(self) -> float:
        return (self.scan or ScanOptions()).max_share


DEFAULTS = StudyOptions()
