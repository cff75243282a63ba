"""Rows of the database as replies."""

from typing import Any

from smallarea_common.replies import (
    Dataset,
    ExportStatus,
    Grant,
    StudyStatus,
    TableSummary,
    Token,
    User,
)
from smallarea_common.v1.extraction_pb2 import CountTable
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.db.people import CredentialRow
from smallarea_gateway.db.tables import DatasetRow, ExportRow, Job, StudyRow
from smallarea_gateway.studies.readings import shown_warnings


def describe_study(row: StudyRow, caller: Caller) -> StudyStatus:
    masked = bool(caller.masked_tables(row))
    return StudyStatus(
        **_job(row) | {"warnings": shown_warnings(row, masked=masked)},
        **_columns(row, "name", "type", "state", "cancelled", "history", "dataset_id", "project"),
        user=row.user_name,
        masked=masked,
        tables=sorted(row.outputs["tables"]) if row.state == "S" else [],
    )


def describe_export(row: ExportRow) -> ExportStatus:
    return ExportStatus(**_job(row), study_id=row.study_id)


def describe_dataset(row: DatasetRow, caller: Caller) -> Dataset:
    whole = caller.loaded(row)

    def is_open(cases: str) -> bool:
        return whole or caller.sees_small_counts(row, cases)

    catalogue = Catalogue.of(row).keeping(lambda cases: whole or caller.may_use(row, cases))
    catalogue = catalogue.without_rare_values(is_open)
    tables = catalogue.tables
    # Expected counts are named for their cases, and their total is often that of the cases.
    exact = {one.population for one in tables.cases if is_open(one.name)}
    granted = {one.population for one in tables.cases}
    population = [one for one in tables.population if not one.holds_expected or one.name in granted]
    contents: dict[str, Any] = {
        "state": "ready" if row.version else "failed" if row.error else "loading",
        "levels": [_columns(level, "name", "areas") for level in catalogue.geography.levels],
        "population": [
            describe_table(table, catalogue, not table.holds_expected or table.name in exact)
            for table in population
        ],
        "cases": [describe_table(table, catalogue, is_open(table.name)) for table in tables.cases],
        "covariates": [
            _columns(one, "name", "continuous") | {"level": catalogue.level_name(one.level)}
            for one in tables.covariates
        ],
        "rates": [
            _columns(table, "name", "description")
            | {of: list(getattr(table, of)) for of in ("years", "sexes", "age_groups", "strata")}
            for table in tables.rates
        ],
        "crosswalks": [{"merge": False} | one for one in row.spec.get("crosswalks", ())],
        "code_groups": catalogue.code_groups,
        "loaded_by_you": whole,
        "quality": [{"table": ""} | finding for finding in row.outputs.get("quality", ())],
    }
    if not whole:
        # A load's messages quote records and counts, and name every table.
        error = "The load failed." if row.error else None
        contents |= {"quality": [], "warnings": [], "error": error, "trace": "", "activity": ""}
    return Dataset(**_job(row) | contents, name=row.name, version=row.version)


def describe_caller(caller: Caller) -> User:
    grants = [
        Grant(geography=geography, cases=cases, small_counts=small_counts)
        for (geography, cases), small_counts in caller.grants.items()
    ]
    role = caller.rank.name.lower()
    own = _columns(caller, "name", "projects")
    return User.model_validate(own | {"role": role, "disabled": False, "grants": grants})


def describe_token(row: CredentialRow, user: str) -> Token:
    return Token(**_columns(row, "id", "name", "created_at", "expires_at"), user=user)


def describe_table(table: CountTable, catalogue: Catalogue, with_counts: bool) -> TableSummary:
    counts = _columns(table, "rows", "total", "unmatched_rows")
    return TableSummary(
        **(counts if with_counts else dict.fromkeys(counts)),
        name=table.name,
        level=catalogue.level_name(table.level),
        years=list(table.years),
        sexes=list(table.sexes),
        age_groups=list(table.age_groups),
        strata=list(table.strata),
        population=table.population or None,
        theme=table.theme or None,
        description=table.description or None,
        coding=list(dict.fromkeys(coding.system for coding in table.coding)),
        choices={name: [] for name in table.strata}
        | {choice.column: list(choice.values) for choice in table.choices},
        holds_expected=table.holds_expected,
    )


def _job(row: Job) -> dict[str, Any]:
    shown = "id", "progress", "activity", "error", "trace", "warnings", "created_at", "finished_at"
    return _columns(row, *shown) | {"finished": row.finished_at is not None}


def _columns(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}
