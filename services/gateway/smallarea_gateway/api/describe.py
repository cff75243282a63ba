"""Rows of the database as replies."""

from typing import Any

from smallarea_common.replies import Dataset, ExportStatus, StudyStatus, TableSummary
from smallarea_common.v1.extraction_pb2 import CountTable
from smallarea_gateway.catalogue import Catalogue
from smallarea_gateway.db.tables import DatasetRow, ExportRow, Job, StudyRow


def describe_study(row: StudyRow) -> StudyStatus:
    tables = sorted(row.outputs["tables"]) if row.state == "S" else []
    own = _columns(row, "name", "type", "state", "cancelled", "history", "dataset_id")
    return StudyStatus(**_job(row), **own, tables=tables)


def describe_export(row: ExportRow) -> ExportStatus:
    return ExportStatus(**_job(row), study_id=row.study_id)


def describe_dataset(row: DatasetRow) -> Dataset:
    catalogue = Catalogue.of(row)
    tables = catalogue.tables
    contents: dict[str, Any] = {
        "state": "ready" if row.version else "failed" if row.error else "loading",
        "levels": [_columns(level, "name", "areas") for level in catalogue.geography.levels],
        "population": [_table(table, catalogue) for table in tables.population],
        "cases": [_table(table, catalogue) for table in tables.cases],
        "covariates": [
            _columns(one, "name", "continuous") | {"level": catalogue.level_name(one.level)}
            for one in tables.covariates
        ],
        "code_groups": catalogue.code_groups,
        "quality": [{"table": ""} | finding for finding in row.outputs.get("quality", ())],
    }
    return Dataset(**_job(row), **contents, name=row.name, version=row.version)


def _table(table: CountTable, catalogue: Catalogue) -> TableSummary:
    return TableSummary(
        **_columns(table, "name", "rows", "total", "unmatched_rows"),
        level=catalogue.level_name(table.level),
        years=list(table.years),
        sexes=list(table.sexes),
        age_groups=list(table.age_groups),
        strata=list(table.strata),
        population=table.population or None,
        theme=table.theme or None,
    )


def _job(row: Job) -> dict[str, Any]:
    shown = "id", "progress", "activity", "error", "trace", "warnings", "created_at", "finished_at"
    return _columns(row, *shown) | {"finished": row.finished_at is not None}


def _columns(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}
