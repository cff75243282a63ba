"""A study, as users write it and as the gateway stores it."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from smallarea_common.dataset.files import Condition, as_conditions
from smallarea_common.errors import quote
from smallarea_common.faults import FieldError
from smallarea_common.model import Model, Name
from smallarea_common.sexes import Sex
from smallarea_common.study import scan_studies
from smallarea_common.study.areas import AreaChoice
from smallarea_common.study.options import Ages, StudyOptions, Years
from smallarea_common.study.types import STUDY_TYPES, StudyType, TypeName


class Investigation(Model):
    """One outcome: which cases count, in whom and when, adjusted for what."""

    name: Name = Field(description="The first column of its results.")
    cases: Name = Field(description="A table of cases.")
    codes: tuple[Name, ...] = Field(
        default=("%",),
        min_length=1,
        max_length=20_000,
        description="Codes, ranges or named groups. `%` is every record.",
    )
    years: Years | None = Field(default=None, description="`[first, last]`. Default: all.")
    ages: Ages | None = Field(
        default=None,
        description="`[youngest, oldest]`, on the edges of the age groups. 255 is no upper limit. "
        "Default: all.",
    )
    sex: Sex = Field(default="both", description="`male`, `female` or `both`.")
    covariates: tuple[Name, ...] = Field(
        default=(), max_length=8, description="Up to 8 covariates or strata to adjust for."
    )
    additionals: tuple[Name, ...] = Field(
        default=(), max_length=20, description="Up to 20 that are only copied to the extract."
    )
    where: tuple[Condition, ...] = Field(
        default=(),
        max_length=16,
        description='Values of strata or kept columns, as in `{ race: "black", stage: [3, 4] }`.',
    )

    @field_validator(
        "where",
        mode="before",
        json_schema_input_type=dict[str, str | float | list[str | float]] | list[Condition],
    )
    @classmethod
    def _as_conditions(cls, given: Any) -> Any:
        return as_conditions(given)


class _Question(Model):
    name: Name = Field(description="The report's title.")
    description: str = Field(
        default="", max_length=20_000, pattern=r"^[^\x00]*$", description="For the report."
    )
    type: TypeName = Field(description=", ".join(f"`{name}`" for name in STUDY_TYPES) + ".")
    geography: Name | None = Field(default=None, description="The dataset's geography.")
    dataset_version: int | None = Field(
        default=None, ge=1, lt=2**31, description="Which load of it to use. Default: the newest."
    )
    study_area: AreaChoice | None = Field(
        default=None, description="The areas, and the level of the results."
    )
    comparison_area: AreaChoice | None = Field(
        default=None, description="Whose rates give the expected counts. Default: all the areas."
    )
    investigations: tuple[Investigation, ...] = Field(
        default=(), max_length=50, description="Up to 50 outcomes; one for a filter or a scan."
    )
    diseasepop: Name | None = Field(
        default=None, description="A DMAP file, for a filter or a scan with no geography."
    )
    comparison_rates: Name | None = Field(
        default=None, description="A table of outside rates, in place of `comparison_area`."
    )
    satscan: tuple[Name, ...] | None = Field(
        default=None,
        min_length=2,
        max_length=10,
        description="A SaTScan parameter file and then its data files, in place of a geography.",
    )


class Study(StudyOptions, _Question):
    @property
    def kind(self) -> StudyType:
        return STUDY_TYPES[self.type]

    @property
    def options(self) -> StudyOptions:
        return StudyOptions(**{name: getattr(self, name) for name in StudyOptions.model_fields})

    @property
    def data_files(self) -> tuple[str, ...]:
        """Those that hold its cases, if it is not of a dataset."""
        return self.satscan or ((self.diseasepop,) if self.diseasepop else ())

    @property
    def unmaskable(self) -> str:
        """Why a reader without the right to small counts may not see its results, if so."""
        is_plain = scan_studies.is_plain(self.scan_options)
        return self.kind.unmaskable if is_plain else scan_studies.UNMASKABLE

    def files(self) -> list[str]:
        """The files that the study refers to."""
        named = [area.file for area in (self.study_area, self.comparison_area) if area]
        named += [*self.data_files, self.filter.grid if self.filter else None]
        return list(dict.fromkeys(name for name in named if name))

    @model_validator(mode="after")
    def _has_its_data(self) -> Self:
        from_dataset = ("geography", "study_area", "investigations")
        if self.satscan:
            if "scan" not in self.kind.steps:
                raise FieldError("only a cluster_scan can read satscan files", "satscan")
            for name in ("diseasepop", "scan"):
                if getattr(self, name):
                    raise FieldError(f"a study of satscan files takes no {name}", name)
            scan_studies.check_satscan_files(self.satscan)
        if self.data_files:
            if not self.kind.takes_records:
                able = (name for name, kind in STUDY_TYPES.items() if kind.takes_records)
                raise ValueError(f"only a {' or a '.join(able)} can read diseasepop")
            for name in (*from_dataset, "comparison_area", "comparison_rates", "dataset_version"):
                if getattr(self, name):
                    files = "satscan files" if self.satscan else "a diseasepop file"
                    raise ValueError(f"a study of {files} takes no {name}")
        elif missing := [name for name in from_dataset if not getattr(self, name)]:
            raise FieldError(f"the study needs {' and '.join(missing)}", missing[0])
        if self.comparison_area and self.comparison_rates:
            raise FieldError("give either comparison_area or comparison_rates", "comparison_rates")
        names = [investigation.name.casefold() for investigation in self.investigations]
        for number, name in enumerate(names):
            if name in names[:number]:
                message = f"two investigations are named {quote(name)}"
                raise FieldError(message, "investigations", number, "name")
        return self

    @model_validator(mode="after")
    def _options_suit_the_type(self) -> Self:
        kind = self.kind
        for name, option in StudyOptions.model_fields.items():
            given = getattr(self, name) is not None
            if name in kind.needs and not given:
                raise ValueError(f"a {self.type} needs {name}: {option.description}")
            # One with a default is written out in every stored study, whatever its type.
            if given and option.default is None and name not in (*kind.options, *kind.ignores):
                able = (one.name for one in STUDY_TYPES.values() if name in one.options)
                raise ValueError(
                    f"a {self.type} takes no {name}: only a {' or a '.join(able)} does"
                )
        if kind.takes_records and len(self.investigations) > 1:
            message = f"a {self.type} has one investigation: make a study for each"
            raise FieldError(message, "investigations")
        scan_studies.check_scan(self.scan_options, of_dataset=not self.data_files)
        if self.scan_options.model == "permutation":
            for name in ("comparison_area", "comparison_rates"):
                if getattr(self, name):
                    message = f"the permutation model uses only the cases, so takes no {name}"
                    raise FieldError(message, name)
        return self
