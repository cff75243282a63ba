"""Loads a dataset into a temporary folder to find everything that is wrong with it."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from smallarea._dataset_file import dataset_path, read_spec
from smallarea._named_files import find_files
from smallarea_common.codes import parse_code
from smallarea_common.dataset.definition import CaseSpec, CovariateSpec, DatasetSpec, PopulationSpec
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import Problems, UserFile, read_table
from smallarea_common.spans import year_spans
from smallarea_extraction.facade import CountTable, Level, Load, load_tables, recognise, usual_names
from smallarea_geography.facade import build_geography, read_postcodes

Files = dict[str, UserFile]


@dataclass
class Report:
    contents: list[tuple[str, str]] = field(default_factory=list)
    """The kind of each thing that was read, and a line about it."""
    quality: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def check_dataset(path: Path, progress: Progress) -> Report:
    """Raises only if the dataset's own file cannot be read."""
    path = dataset_path(path)
    spec, report, problems = read_spec(path), Report(), Problems(gather=True)
    files: Files = {}
    for name in spec.files():
        with problems.step():
            found = find_files([name], path.parent, path.name)
            files |= {name: UserFile(file, name) for name, file in found.items()}
    absent = [name for name in spec.files() if name not in files]

    for group in spec.code_groups:
        for code in group.codes:
            try:
                parse_code(code)
            except SmallAreaError as error:
                problems.messages.append(f"{path.name}, code group {quote(group.name)}: {error}")
    levels = _check_geography(spec, files, report, problems, part_of(progress, 0, 0.3))
    with TemporaryDirectory(prefix="smallarea-") as folder:
        load = load_tables(
            spec.population,
            spec.cases,
            spec.covariates,
            levels or _stand_in_levels(spec, files),
            files,
            Path(folder),
            problems,
            part_of(progress, 0.3, 1),
        )
    if levels:
        report.contents += _contents(load)
        report.warnings += load.warnings
        report.quality += [f"{finding.table}: {finding.message}" for finding in load.quality]
    # A file that is missing is one problem, however many steps then lack it.
    report.problems = [
        message
        for message in _in_reading_order(list(dict.fromkeys(problems.messages)))
        if not (absent and "was not sent" in message)
    ]
    return report


def _in_reading_order(messages: list[str]) -> list[str]:
    """Each file's problems from its top down, though they were found column by column."""

    def row(message: str) -> float:
        found = re.search(r", row (\d+(,\d{3})*)", message)
        return int(found[1].replace(",", "")) if found else math.inf

    by_file = groupby(messages, lambda message: re.split("[,:] ", message)[0])
    return [message for _, together in by_file for message in sorted(together, key=row)]


def _check_geography(
    spec: DatasetSpec, files: Files, report: Report, problems: Problems, progress: Progress
) -> list[Level]:
    """The levels, or none unless all of them could be read."""
    built = build_geography(spec.geography.levels, files, progress, problems)
    if built is None:
        return []
    report.warnings += built.warnings
    report.contents += [
        ("level", f"{level.name}: {counted(len(level.areas.ids), 'area')}")
        for level in built.levels
    ]
    if (lookup := spec.geography.postcodes) and lookup.file in files:
        with problems.step():
            grid = built.map_crs.to_wkt() if built.has_grid else None
            postcodes = read_postcodes(files[lookup.file], lookup, grid, part_of(progress, 1, 1))
            report.warnings += postcodes.warnings
            report.contents.append(("postcodes", f"{lookup.file}: {len(postcodes.frame):,}"))
    if len(built.levels) < len(spec.geography.levels):
        return []
    return [Level(one.name, pd.Index(one.areas.ids), one.ancestors) for one in built.levels]


def _stand_in_levels(spec: DatasetSpec, files: Files) -> list[Level]:
    """Levels of the tables' own ids, so that faulty boundaries do not hide the tables' faults."""
    tables: list[PopulationSpec | CaseSpec | CovariateSpec]
    tables = [*spec.population, *spec.cases, *spec.covariates]
    levels: list[Level] = []
    for level in spec.geography.levels:
        ids = {"?"}
        for table in tables:
            if table.level.casefold() == level.name.casefold() and table.file in files:
                with suppress(SmallAreaError):
                    _add_ids(table, files[table.file], ids)
        ancestors = tuple(np.zeros(len(ids), np.int32) for _ in levels)
        levels.append(Level(level.name, pd.Index(sorted(ids)), ancestors))
    return levels


def _add_ids(
    spec: PopulationSpec | CaseSpec | CovariateSpec, file: UserFile, ids: set[str]
) -> None:
    expect = [*usual_names("population"), *usual_names("cases"), *spec.columns.values(), spec.level]
    table = read_table(file, expect=expect, sheet=spec.sheet, encoding=spec.encoding)
    given = {role: name for role, name in spec.columns.items() if role.casefold() == "area"}
    column = recognise(table, "covariates", level=spec.level, given=given).roles.get("area", 0)
    for rows in table.batches():
        ids.update(filter(None, rows.distinct(column)[0]))


def _contents(load: Load) -> list[tuple[str, str]]:
    return [
        *(("population", _summary(table, "person", "people")) for table in load.population),
        *(("cases", _summary(table, "case", "cases")) for table in load.cases),
        *(("covariate", covariate.name) for covariate in load.covariates),
    ]


def _summary(table: CountTable, noun: str, plural: str) -> str:
    amount = counted(table.total, noun, plural)
    if noun == "person" and len(table.years) > 1:
        amount = f"{amount} summed"
    years = f" {'over' if len(table.years) > 1 else 'in'} {year_spans(table.years)}"
    groups = counted(len(table.age_groups), "age group")
    return f"{table.name}: {amount}{years if table.years else ''}, {groups}"
