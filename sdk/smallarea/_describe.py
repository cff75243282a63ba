"""Datasets and studies as text for a terminal or a notebook."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from smallarea_common.errors import counted

if TYPE_CHECKING:
    from smallarea_common.replies import Dataset, StudyStatus, TableSummary

_STATES = {"C": "accepted", "E": "extracted", "S": "succeeded", "F": "failed"}


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def columns(rows: Sequence[Sequence[object]], indent: str = "") -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return printable("\n".join(indent + line for line in lines))


def describe_dataset(dataset: "Dataset") -> str:
    if dataset.state != "ready":
        return printable(f"{dataset.name}: {dataset.state}. {dataset.error or dataset.activity}")
    rows = [("level", level.name, counted(level.areas, "area")) for level in dataset.levels]
    rows += [
        ("expected" if table.holds_expected else "population", table.name, _contents(table))
        for table in dataset.population
    ]
    rows += [("cases", table.name, _contents(table)) for table in dataset.cases]
    rows += [
        ("covariate", one.name, f"{'continuous' if one.continuous else 'categorical'}, {one.level}")
        for one in dataset.covariates
    ]
    rows += [
        ("rates", one.name, counted(len(one.age_groups), "age group")) for one in dataset.rates
    ]
    rows += [("crosswalk", one.level, f"old areas until {one.until}") for one in dataset.crosswalks]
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


def study_line(study: "StudyStatus") -> str:
    more = study.error or study.activity or f"Tables: {', '.join(study.tables)}"
    return printable(f"Study {study.id}, {study.name!r}: {_state(study)}. {more}")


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
