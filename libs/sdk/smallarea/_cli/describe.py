"""Datasets and studies as text for a terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from smallarea._cli.terminal import printable
from smallarea_common.errors import counted

if TYPE_CHECKING:
    from smallarea_common.replies import Dataset, StudyStatus, TableSummary

_STATES = {"C": "accepted", "E": "extracted", "S": "succeeded", "F": "failed"}


def columns(rows: Sequence[Sequence[object]], indent: str = "") -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return printable("\n".join(indent + line for line in lines))


def describe_dataset(dataset: "Dataset") -> str:
    rows = [("level", level.name, counted(level.areas, "area")) for level in dataset.levels]
    rows += [("population", table.name, _contents(table)) for table in dataset.population]
    rows += [("cases", table.name, _contents(table)) for table in dataset.cases]
    rows += [
        ("covariate", one.name, f"{'continuous' if one.continuous else 'categorical'}, {one.level}")
        for one in dataset.covariates
    ]
    lines = [f"Loaded {dataset.name}, version {dataset.version}", columns(rows, "  ")]
    if dataset.quality:
        lines += ["Data quality", *(f"  {finding.message}" for finding in dataset.quality)]
    return printable("\n".join(lines))


def _contents(table: "TableSummary") -> str:
    parts = [counted(table.rows, "row"), f"total {table.total:,.0f}"] if table.rows else []
    if table.years:
        first, last = min(table.years), max(table.years)
        parts.append(str(first) if first == last else f"{first}–{last}")
    if table.unmatched_rows:
        parts.append(f"{counted(table.unmatched_rows, 'row')} left out for an unknown area")
    return ", ".join(parts)


def describe_studies(studies: Sequence["StudyStatus"]) -> str:
    rows = [
        (one.id, _state(one), one.type, f"{one.created_at.astimezone():%Y-%m-%d %H:%M}", one.name)
        for one in studies
    ]
    return columns([("ID", "State", "Type", "Submitted", "Name"), *rows])


def describe_study(study: "StudyStatus") -> str:
    rows = [("Study", f"{study.id}: {study.name}"), ("Type", study.type), ("State", _state(study))]
    rows += [(f"  {one.state} at", f"{one.at.astimezone():%Y-%m-%d %X}") for one in study.history]
    rows += [("Doing", study.activity), ("Tables", ", ".join(study.tables))]
    rows += [("Warning", warning) for warning in study.warnings]
    rows += [("Error", study.error or "")]
    rows += [("" if n else "Trace", line) for n, line in enumerate(study.trace.splitlines())]
    return columns([row for row in rows if row[1]])


def _state(study: "StudyStatus") -> str:
    word = "cancelled" if study.cancelled else _STATES[study.state]
    return f"{study.state} {word}" + ("" if study.finished else f" {study.progress:.0%}")
