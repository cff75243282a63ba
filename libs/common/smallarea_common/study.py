"""A study, as users write it and as the gateway stores it."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from smallarea_common.areas import AreaChoice
from smallarea_common.basis import Conclusion
from smallarea_common.errors import quote
from smallarea_common.faults import FieldError
from smallarea_common.model import Model, Name

StudyType = Literal["disease_mapping", "risk_analysis", "spatial_filter", "cluster_scan"]
Smoothing = Literal["het", "car", "bym"]

OLDEST = 255
"""As an upper age: no limit."""
MOST_SIMULATIONS = 999_999


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(f"{span[0]} comes after {span[1]}: write [first, last]")
    return span


Year = Annotated[int, Field(ge=1000, le=9999)]
Age = Annotated[int, Field(ge=0, le=OLDEST)]
Simulations = Annotated[int, Field(ge=1, le=MOST_SIMULATIONS)]
Seed = Annotated[int, Field(ge=0, lt=2**53)]
Years = Annotated[tuple[Year, Year], AfterValidator(_in_order)]
Ages = Annotated[tuple[Age, Age], AfterValidator(_in_order)]


class Investigation(Model):
    """One outcome: which cases count, in whom and when, adjusted for what."""

    name: Name
    cases: Name
    codes: tuple[Name, ...] = Field(default=("%",), min_length=1, max_length=20_000)
    years: Years | None = Field(default=None, description="Default: all years of the cases.")
    ages: Ages | None = Field(default=None, description="Inclusive; 255 is no upper limit.")
    sex: Literal["male", "female", "both"] = "both"
    covariates: tuple[Name, ...] = Field(default=(), max_length=8)
    additionals: tuple[Name, ...] = Field(
        default=(), max_length=20, description="Covariates copied to the extract only."
    )


class GammaPrior(Model):
    shape: float = Field(default=0.5, gt=0)
    rate: float = Field(default=0.0005, gt=0)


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
    max_share: float = Field(default=0.5, gt=0, le=0.5)


class Study(Model):
    name: Name
    description: str = Field(default="", max_length=20_000, pattern=r"^[^\x00]*$")
    type: StudyType
    geography: Name | None = None
    dataset_version: int | None = Field(
        default=None, ge=1, lt=2**31, description="Default: the newest load of the geography."
    )
    study_area: AreaChoice | None = None
    comparison_area: AreaChoice | None = None
    investigations: tuple[Investigation, ...] = Field(default=(), max_length=50)
    diseasepop: Name | None = Field(
        default=None, description="A DMAP disease-population file, in place of a geography."
    )
    pool_sexes: bool = False
    smoothing: Smoothing | None = None
    priors: Priors = Priors()
    rates: Rates | None = None
    filter: FilterOptions | None = None
    scan: ScanOptions | None = None
    simulations: Simulations = 999
    seed: Seed = 1

    @property
    def seeks_clusters(self) -> bool:
        return self.type in ("spatial_filter", "cluster_scan")

    @property
    def conclusion(self) -> Conclusion:
        return (
            "search" if self.seeks_clusters else "bands" if self.type == "risk_analysis" else "map"
        )

    def files(self) -> list[str]:
        """The files that the study refers to."""
        named = [area.file for area in (self.study_area, self.comparison_area) if area]
        named += [self.diseasepop, self.filter.grid if self.filter else None]
        return list(dict.fromkeys(name for name in named if name))

    @model_validator(mode="after")
    def _has_its_data(self) -> Self:
        from_dataset = ("geography", "study_area", "investigations")
        if self.diseasepop:
            if not self.seeks_clusters:
                raise ValueError("only a spatial_filter or a cluster_scan can read diseasepop")
            for name in (*from_dataset, "comparison_area", "dataset_version"):
                if getattr(self, name):
                    raise ValueError(f"a study of a diseasepop file takes no {name}")
        elif missing := [name for name in from_dataset if not getattr(self, name)]:
            raise FieldError(f"the study needs {' and '.join(missing)}", missing[0])
        names = [investigation.name.casefold() for investigation in self.investigations]
        for number, name in enumerate(names):
            if name in names[:number]:
                message = f"two investigations are named {quote(name)}"
                raise FieldError(message, "investigations", number, "name")
        return self

    @model_validator(mode="after")
    def _options_suit_the_type(self) -> Self:
        if (self.filter is None) == (self.type == "spatial_filter"):
            raise ValueError("a spatial_filter, and only that, has filter: { adaptive: 22 }")
        if self.scan and self.type != "cluster_scan":
            raise ValueError("only a cluster_scan has scan options")
        if self.seeks_clusters and (self.smoothing or self.rates):
            raise ValueError(f"a {self.type} takes neither smoothing nor rates")
        if self.seeks_clusters and len(self.investigations) > 1:
            message = f"a {self.type} has one investigation: make a study for each"
            raise FieldError(message, "investigations")
        return self
