"""What the HTTP API says about datasets, studies and exports. The Python client returns these."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

State = Literal["C", "E", "S", "F"]
Role = Literal["viewer", "analyst", "curator", "admin"]


class Reply(BaseModel):
    """Ignores fields it does not know, so that an old client works with a newer gateway."""

    model_config = ConfigDict(frozen=True)


class JobStatus(Reply):
    id: int
    finished: bool
    progress: float = Field(description="From 0 to 1.")
    activity: str = Field(description="What is being done now.")
    error: str | None = Field(description="Why it failed, and what to change.")
    trace: str = Field(description="The steps taken, and where one failed.")
    warnings: list[str]
    created_at: datetime
    finished_at: datetime | None


class StateChange(Reply):
    state: State
    at: datetime


class StudyStatus(JobStatus):
    """Where a study stands."""

    name: str
    type: str
    state: State = Field(description="C accepted, E extracted, S succeeded, F failed.")
    cancelled: bool
    history: list[StateChange]
    user: str
    project: str | None
    masked: bool = Field(description="Whether small counts are masked for you.")
    dataset_id: int | None
    tables: list[str] = Field(description="The tables that can be fetched.")


class LevelSummary(Reply):
    name: str
    areas: int


class TableSummary(Reply):
    name: str
    level: str
    rows: int | None = Field(description="Like the other counts, withheld if yours are masked.")
    total: float | None
    years: list[int] = Field(description="Empty if the table has no years.")
    sexes: list[int] = Field(description="1 male, 2 female; 3 alone if the table has no sexes.")
    age_groups: list[int] = Field(description="Lower limits.")
    strata: list[str]
    unmatched_rows: int | None = Field(description="Rows left out: their id matches no area.")
    population: str | None = Field(description="For cases: the table of people at risk.")
    theme: str | None
    description: str | None = None
    coding: list[str] = Field(default=[], description="The coding systems of its years.")
    choices: dict[str, list[str]] = Field(
        default={}, description="The strata and kept columns that `where` can use, with values."
    )
    holds_expected: bool = Field(
        default=False, description="Its total is of expected cases, which stand in for people."
    )


class RateSummary(Reply):
    name: str
    years: list[int] = Field(description="Empty if the rates hold for every year.")
    sexes: list[int]
    age_groups: list[int]
    strata: list[str]
    description: str | None


class CovariateSummary(Reply):
    name: str
    level: str
    continuous: bool


class CrosswalkSummary(Reply):
    level: str
    until: int = Field(description="The last year of the old areas.")
    merge: bool = Field(description="Whether areas were merged, in place of sharing counts out.")


class Finding(Reply):
    table: str
    check: str
    message: str


class Dataset(JobStatus):
    """One load of a geography with its tables."""

    name: str
    state: Literal["loading", "ready", "failed"]
    version: int | None = Field(description="Counts the successful loads of this geography.")
    levels: list[LevelSummary]
    population: list[TableSummary]
    cases: list[TableSummary]
    covariates: list[CovariateSummary]
    code_groups: dict[str, list[str]]
    quality: list[Finding]
    loaded_by_you: bool = Field(
        default=False,
        description="True for the owner too. Others get no warnings, quality report or trace.",
    )
    rates: list[RateSummary] = Field(default=[], description="For a study's comparison_rates.")
    crosswalks: list[CrosswalkSummary] = []


class ExportStatus(JobStatus):
    study_id: int


class Upload(Reply):
    id: str
    bytes: int
    sha256: str


class Code(Reply):
    code: str
    title: str
    has_children: bool


class MapClasses(Reply):
    field: str
    method: str
    breaks: list[float] = Field(description="A value on a break goes in the upper class.")
    colours: list[str]
    labels: list[str]
    no_data_colour: str
    masked_colour: str


class Grant(Reply):
    geography: str
    cases: str
    small_counts: bool


class User(Reply):
    name: str
    role: Role | Literal["owner"]
    disabled: bool
    projects: list[str]
    grants: list[Grant]


class Token(Reply):
    id: int
    user: str
    name: str
    created_at: datetime
    expires_at: datetime


class NewToken(Token):
    secret: str


class AuditEntry(Reply):
    id: int
    at: datetime
    user: str
    address: str
    action: str
    subject: str


class Problem(Reply):
    detail: str
