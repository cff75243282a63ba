"""Loads all the tables of a dataset."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from smallarea_common.dataset.definition import CaseSpec, CovariateSpec, PopulationSpec, RateSpec
from smallarea_common.errors import listing, quote, unknown
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import Problems, UserFile
from smallarea_extraction.database import open_database
from smallarea_extraction.hierarchy import Level, level_named
from smallarea_extraction.loading.age_numbers import check_age_numbers
from smallarea_extraction.loading.between_years import fill_years
from smallarea_extraction.loading.count_tables import settle_cases, settle_population
from smallarea_extraction.loading.covariates import load_covariates
from smallarea_extraction.loading.given_expected import ExpectedSpec, check_counted, with_expected
from smallarea_extraction.loading.kept_rows import Work
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.old_areas import with_old_ids
from smallarea_extraction.loading.opening import Opened, open_table
from smallarea_extraction.loading.outside_rates import load_rates
from smallarea_extraction.loading.quality import Finding, quality_report
from smallarea_extraction.loading.rates import Denominator
from smallarea_extraction.loading.staging import stage
from smallarea_extraction.tables import CountTable, Covariate, read_labels


@dataclass(frozen=True)
class Load:
    """Where problems are gathered, the tables are only those that had none."""

    population: list[CountTable] = field(default_factory=list)
    cases: list[CountTable] = field(default_factory=list)
    covariates: list[Covariate] = field(default_factory=list)
    quality: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rates: list[CountTable] = field(default_factory=list)


def load_tables(
    population: Sequence[PopulationSpec],
    cases: Sequence[CaseSpec],
    covariates: Sequence[CovariateSpec],
    levels: Sequence[Level],
    files: Mapping[str, UserFile],
    folder: Path,
    problems: Problems,
    progress: Progress,
    rates: Sequence[RateSpec] = (),
) -> Load:
    """Write each table as Parquet in `folder`. `levels` is coarsest first."""
    load = Load()
    population, cases = with_expected(population, cases)
    names = (folder / f"table-{number}.parquet" for number in count())
    specs: list[PopulationSpec | CaseSpec | CovariateSpec] = [*population, *cases, *covariates]
    people = {spec.name.casefold(): spec for spec in population}
    denominators: dict[str, Denominator] = {}
    for done, spec in enumerate(specs):
        notes = Notes(spec.file, problems)
        share = part_of(progress, 0.9 * done / len(specs), 0.9 * (done + 1) / len(specs))
        own = with_old_ids(levels[: level_named(levels, spec.level).position + 1])
        with notes.gathering():
            if isinstance(spec, CovariateSpec):
                opened = open_table(spec, files, own, spec.categorical + spec.continuous, notes)
                load.covariates.extend(load_covariates(spec, opened, own[-1], names, notes, share))
            else:
                name = spec.population if isinstance(spec, CaseSpec) else None
                of = people[(name or spec.name).casefold()]
                _load_counts(spec, of, own, files, names, load, denominators, notes, share)
        # The same is said of that file when its cases are read.
        if not isinstance(spec, ExpectedSpec):
            load.warnings.extend(dict.fromkeys(notes.warnings))
    for outside in rates:
        notes = Notes(outside.file, problems)
        with notes.gathering():
            load.rates.append(load_rates(outside, files, next(names), notes))
        load.warnings.extend(dict.fromkeys(notes.warnings))
    fill_years(population, load.population, load.cases, load.warnings, part_of(progress, 0.9, 0.9))
    with open_database(folder) as database:
        tables = (load.population, load.cases, load.covariates)
        load.quality.extend(quality_report(database, *tables, levels, part_of(progress, 0.9, 1)))
    return load


def _load_counts(
    spec: PopulationSpec | CaseSpec,
    people: PopulationSpec,
    levels: Sequence[Level],
    files: Mapping[str, UserFile],
    names: Iterator[Path],
    load: Load,
    denominators: dict[str, Denominator],
    notes: Notes,
    progress: Progress,
) -> None:
    """`people` is the table's population, or the table itself."""
    denominator = denominators.get(people.name)
    population = denominator.table if denominator else None
    # Cases number their strata as their population does.
    known = {}
    if population:
        known = dict(zip(population.strata, read_labels(population.file).strata, strict=True))
    spec, opened = _open_counts(spec, people, levels, files, notes)
    groups = spec.age_groups or people.age_groups
    file = next(names)
    staging = file.with_suffix(".staged")
    staged = stage(
        spec, opened, levels[-1], groups, known, staging, notes, part_of(progress, 0, 0.6)
    )
    for name, labels in staged.strata.items():
        if name in known and (own := [label for label in labels[len(known[name]) :] if label]):
            notes.warn(f"its population has nobody whose {quote(name)} is {listing(sorted(own))}.")
    check_age_numbers(spec, people, population, opened, staged.ages[1:], notes)
    with open_database(file.parent) as database:
        rest = part_of(progress, 0.6, 1)
        work = Work(database, opened, staged, levels[-1], file, notes, rest, levels[:-1])
        if isinstance(spec, PopulationSpec) and not notes.faults:
            table = settle_population(spec, work)
            if isinstance(spec, ExpectedSpec):
                table = replace(table, holds_expected=True, doubts=(), statements=())
            # Settling may itself find duplicates.
            if not notes.faults:
                load.population.append(table)
                denominators[spec.name] = Denominator(spec, table, levels[-1], opened)
        elif isinstance(spec, CaseSpec) and denominator and not notes.faults:
            load.cases.append(settle_cases(spec, denominator, work))
    staging.unlink()


def _open_counts(
    spec: PopulationSpec | CaseSpec,
    people: PopulationSpec,
    levels: Sequence[Level],
    files: Mapping[str, UserFile],
    notes: Notes,
) -> tuple[PopulationSpec | CaseSpec, Opened]:
    """The table, and its description with what the file itself says added."""
    kept: tuple[str, ...] = ()
    if isinstance(spec, CaseSpec):
        strata = set(map(str.casefold, people.strata))
        kept = tuple(name for name in spec.keep if name.casefold() not in strata)
        spec = spec.model_copy(update={"keep": kept})
    opened = open_table(spec, files, levels, people.strata + kept, notes)
    for name in kept:
        if name not in opened.columns.named:
            columns = filter(None, opened.table.names)
            raise notes.refusal(f"keep: {unknown('column', name, columns)}")
    if isinstance(people, ExpectedSpec):
        check_counted(opened)
    return opened.completed(spec), opened
