"""Loads a dataset into a temporary folder to find everything that is wrong with it."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from smallarea._dataset_file import dataset_path, read_spec
from smallarea._named_files import find_files
from smallarea_common.dataset.definition import CaseSpec, CovariateSpec, DatasetSpec, PopulationSpec
from smallarea_common.dataset.problems import faulty_code_groups, in_reading_order
from smallarea_common.errors import counted
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import Problems, UserFile
from smallarea_common.spans import year_spans
from smallarea_extraction.facade import CountTable, Level, Load, load_tables, stand_in_levels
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

    problems.messages += [f"{path.name}, code group {one}" for one in faulty_code_groups(spec)]
    levels = _check_geography(spec, files, report, problems, part_of(progress, 0, 0.3))
    names = [level.name for level in spec.geography.levels]
    tables: list[PopulationSpec | CaseSpec | CovariateSpec]
    tables = [*spec.population, *spec.cases, *spec.covariates]
    with TemporaryDirectory(prefix="smallarea-") as folder:
        load = load_tables(
            spec.population,
            spec.cases,
            spec.covariates,
            levels or stand_in_levels(names, tables, files),
            files,
            Path(folder),
            problems,
            part_of(progress, 0.3, 1),
            spec.rates,
        )
        if levels:
            report.contents += _contents(load)
    if levels:
        report.warnings += load.warnings
        report.quality += [f"{finding.table}: {finding.message}" for finding in load.quality]
    # A file that is missing is one problem, however many steps then lack it.
    report.problems = [
        message
        for message in in_reading_order(problems.messages)
        if not (absent and "was not sent" in message)
    ]
    return report


def _check_geography(
    spec: DatasetSpec, files: Files, report: Report, problems: Problems, progress: Progress
) -> list[Level]:
    """The levels, or none unless all of them could be read."""
    built = build_geography(spec.geography.levels, files, progress, problems, spec.crosswalks)
    if built is None:
        return []
    report.warnings += built.warnings
    report.contents += [
        ("level", f"{level.name}: {counted(len(level.areas.ids), 'area')}")
        for level in built.levels
    ]
    placed = {}
    if (lookup := spec.geography.postcodes) and lookup.file in files:
        with problems.step():
            wanted = spec.postcode_levels()
            postcodes = read_postcodes(lookup, files, built, wanted, part_of(progress, 1, 1))
            placed = postcodes.areas
            report.warnings += postcodes.warnings
            report.contents.append(("postcodes", f"{lookup.file}: {postcodes.count:,}"))
    if len(built.levels) < len(spec.geography.levels):
        return []
    levels = []
    for one in built.levels:
        tables = (one.moves, placed.get(one.name.casefold()), one.boundaries)
        crosswalk, by_postcode, boundaries = (None if t is None else t.copy for t in tables)
        ids = pd.Index(one.areas.ids)
        levels.append(Level(one.name, ids, one.ancestors, crosswalk, by_postcode, boundaries))
    return levels


def _contents(load: Load) -> list[tuple[str, str]]:
    people = [table for table in load.population if not table.holds_expected]
    expected = [table for table in load.population if table.holds_expected]
    return [
        *(("population", _summary(table, "person", "people")) for table in people),
        *(("cases", _summary(table, "case", "cases")) for table in load.cases),
        *(("expected", _summary(table, "case", "cases")) for table in expected),
        *(("rates", f"{table.name}: {counted(table.rows, 'row')}") for table in load.rates),
        *(("covariate", covariate.name) for covariate in load.covariates),
    ]


def _summary(table: CountTable, noun: str, plural: str) -> str:
    amount = counted(table.total, noun, plural)
    when = "over" if len(table.years) > 1 else "in"
    if noun == "person" and len(table.years) > 1:
        when = "summed over" if table.is_dated() else "in each of"
    years = f" {when} {year_spans(table.years)}"
    groups = counted(len(table.age_groups), "age group")
    return f"{table.name}: {amount}{years if table.years else ''}, {groups}"
