"""A dataset, as `dataset.toml` describes it."""

from itertools import combinations
from typing import Literal, Self

from pydantic import Field, model_validator

from smallarea_common.dataset.files import FileSpec, FilteredSpec
from smallarea_common.errors import listing, quote
from smallarea_common.model import Model, Name
from smallarea_common.study.options import Age, Year, Years


class LevelSpec(Model):
    name: Name
    file: Name
    id: Name
    label: Name | None = None
    parent: Name | None = None
    layer: Name | None = None
    crs: str | None = Field(default=None, max_length=10_000)
    encoding: Name | None = None


class PostcodeSpec(FileSpec):
    crs: str | None = Field(default=None, max_length=10_000)


class CrosswalkSpec(FileSpec):
    """How the areas of `level` up to the year `until` became the later ones."""

    level: Name
    until: Year
    merge: bool = False


class GeographySpec(Model):
    name: Name
    levels: tuple[LevelSpec, ...] = Field(min_length=1, max_length=12)
    postcodes: PostcodeSpec | None = None


class CountSpec(FilteredSpec):
    name: Name
    description: str = Field(default="", max_length=2000)
    level: Name
    age_groups: tuple[Age, ...] = ()
    ages_are: Literal["years", "groups_from_0", "groups_from_1"] | None = None
    years: Years | None = None
    add_across: tuple[Name, ...] = Field(default=(), max_length=40)
    current_ids: bool = False
    """Every year is on today's boundaries, whatever the crosswalks say."""

    @model_validator(mode="after")
    def _ages_rise(self) -> Self:
        _rising(self.age_groups)
        return self


class PopulationSpec(CountSpec):
    strata: tuple[Name, ...] = Field(default=(), max_length=8)
    person_years: bool | None = None
    between_years: Literal["linear"] | None = None

    @model_validator(mode="after")
    def _strata_differ(self) -> Self:
        _own_names("strata", self.strata)
        return self


class Coding(Model):
    system: Literal["icd9", "icd10", "icdo3"]
    first: Year | None = Field(default=None, alias="from")
    until: Year | None = None

    def covers(self, year: int) -> bool:
        return (self.first or 0) <= year <= (self.until or 9999)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first and not self.covers(self.first):
            raise ValueError(f"from {self.first} comes after until {self.until}")
        return self


class CaseSpec(CountSpec):
    population: Name | None = None
    theme: Name | None = None
    coding: tuple[Coding, ...] = ()
    code_columns: tuple[Name, ...] = Field(default=(), max_length=100)
    one_row_per_case: bool = False
    suppressed: Literal["leave_out"] | None = None
    crs: str | None = Field(default=None, max_length=10_000)
    """Of the columns x and y."""
    keep: tuple[Name, ...] = Field(default=(), max_length=8)
    """Further columns to store, by which an investigation's `where` can choose cases."""

    @model_validator(mode="after")
    def _has_people_or_expected_counts(self) -> Self:
        if bool(self.population) == ("expected" in map(str.casefold, self.columns)):
            raise ValueError(
                "name either its population or its column of expected counts, as in "
                'columns = { expected = "e" }'
            )
        return self

    @model_validator(mode="after")
    def _kept_columns_differ(self) -> Self:
        _own_names("kept columns", self.keep)
        return self

    @model_validator(mode="after")
    def _one_system_a_year(self) -> Self:
        for one, other in combinations(self.coding, 2):
            if one.covers(other.first or 0) or other.covers(one.first or 0):
                raise ValueError("the periods of coding overlap: give each year one system")
        return self


class CovariateSpec(FilteredSpec):
    level: Name
    categorical: tuple[Name, ...] = ()
    continuous: tuple[Name, ...] = ()
    quantiles: int = Field(default=5, ge=2, le=100)
    current_ids: bool = False

    @model_validator(mode="after")
    def _has_covariates(self) -> Self:
        if not self.categorical and not self.continuous:
            raise ValueError("list the columns to use in categorical or continuous")
        _own_names("covariates", (*self.categorical, *self.continuous))
        return self


class RateSpec(FilteredSpec):
    """Outside rates: by age, and by any of sex, year, code and strata."""

    name: Name
    description: str = Field(default="", max_length=2000)
    per: float = Field(default=100_000, gt=0)
    strata: tuple[Name, ...] = Field(default=(), max_length=8)
    age_groups: tuple[Age, ...] = ()

    @model_validator(mode="after")
    def _strata_differ_and_ages_rise(self) -> Self:
        _own_names("strata", self.strata)
        _rising(self.age_groups)
        return self


class CodeGroup(Model):
    name: Name
    codes: tuple[Name, ...] = Field(min_length=1, max_length=20_000)


class DatasetSpec(Model):
    geography: GeographySpec
    population: tuple[PopulationSpec, ...] = Field(default=(), max_length=100)
    cases: tuple[CaseSpec, ...] = Field(default=(), max_length=100)
    covariates: tuple[CovariateSpec, ...] = Field(default=(), max_length=100)
    code_groups: tuple[CodeGroup, ...] = Field(default=(), max_length=1000)
    crosswalks: tuple[CrosswalkSpec, ...] = Field(default=(), max_length=40)
    rates: tuple[RateSpec, ...] = Field(default=(), max_length=100)

    def postcode_levels(self) -> list[str]:
        """Those in which cases are placed by postcode."""
        placed = (t.level for t in self.cases if "postcode" in map(str.casefold, t.columns))
        return list(dict.fromkeys(map(str.casefold, placed)))

    def boundary_files(self) -> list[str]:
        postcodes = list(self.geography.postcodes.files) if self.geography.postcodes else []
        crosswalks = [file for one in self.crosswalks for file in one.files]
        levels = [level.file for level in self.geography.levels]
        return list(dict.fromkeys(levels + postcodes + crosswalks))

    def table_files(self) -> list[str]:
        tables = (*self.population, *self.cases, *self.covariates, *self.rates)
        return list(dict.fromkeys(file for table in tables for file in table.files))

    def files(self) -> list[str]:
        return self.boundary_files() + self.table_files()

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        levels = [level.name for level in self.geography.levels]
        populations = [table.name for table in self.population]
        _distinct("levels", levels)
        _distinct("population tables", populations)
        _distinct("case tables", [table.name for table in self.cases])
        _distinct("tables of rates", [table.name for table in self.rates])
        _distinct("code groups", [group.name for group in self.code_groups])
        placed: list[CountSpec | CovariateSpec] = [*self.population, *self.cases, *self.covariates]
        for table in placed:
            _among(table.file, "level", table.level, levels)
        for crosswalk in self.crosswalks:
            _among(crosswalk.file, "level", crosswalk.level, levels)
        for level in levels:
            tables = [c for c in self.covariates if c.level.casefold() == level.casefold()]
            names = [name for c in tables for name in (*c.categorical, *c.continuous)]
            _distinct(f"covariates of level {quote(level)}", names)
        for cases in self.cases:
            if cases.population:
                _among(cases.file, "population", cases.population, populations)
        return self


def _rising(age_groups: tuple[int, ...]) -> None:
    if list(age_groups) != sorted(set(age_groups)):
        raise ValueError("age_groups must be lower age limits in rising order, as in [0, 5, 10]")


def _distinct(what: str, names: list[str]) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"two {what} are named {quote(name)}")


def _own_names(what: str, names: tuple[str, ...]) -> None:
    _distinct(what, list(names))
    for name in names:
        if name.casefold() in ("area", "year", "sex", "age", "age_sex_group", "code", "count"):
            raise ValueError(
                f"{quote(name)} is a key of columns, so it cannot be among the {what}. "
                f'Use another name, and give its column: columns = {{ my_name = "{name}" }}'
            )


def _among(file: str, what: str, name: str, known: list[str]) -> None:
    if name.casefold() not in map(str.casefold, known):
        choice = listing(known, 12) or "none"
        raise ValueError(f"{quote(file)} has {what} {quote(name)}, but the dataset has {choice}")
