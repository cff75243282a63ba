"""Validates a study against its dataset before it is accepted, and fills in what it left open."""

from collections.abc import Sequence

from smallarea_common.codes import parse_code
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.faults import Faults
from smallarea_common.study.areas import AreaChoice
from smallarea_common.study.coverage import age_groups_taken, sexes_taken, years_taken
from smallarea_common.study.definition import Investigation, Study
from smallarea_common.v1.extraction_pb2 import CountTable
from smallarea_gateway.chosen_cases import check_codes, spelt_where
from smallarea_gateway.datasets.catalogue import Catalogue, position
from smallarea_gateway.studies.expected import check_given, checked_rates
from smallarea_gateway.studies.modelling import (
    check_model,
    check_periods,
    check_scan_in_time,
    regression_of,
)


def validate(
    study: Study, catalogue: Catalogue, version: int, faults: Faults
) -> tuple[Study, list[str]]:
    """The study as it will run, with names as the dataset spells them, and any warnings.

    The result names its dataset version, years and codes in full, so it means the same thing
    when it is submitted again after newer data was loaded. It cannot run if `faults` gained any.
    """
    warnings: list[str] = []
    changes: dict[str, object] = {"geography": catalogue.geography.name, "dataset_version": version}
    if study.smoothing and "smoothing" in study.kind.ignores:
        warnings.append(
            f"A {study.kind.title.lower()} is not smoothed: the request for "
            f"{study.smoothing.upper()} was ignored."
        )
        changes["smoothing"] = None
    tables: list[CountTable] = []
    changes["investigations"] = tuple(
        _investigation(asked, catalogue, tables, faults.within("investigations", number))
        for number, asked in enumerate(study.investigations)
    )
    if not faults.found:
        settled = study.model_copy(update=changes)
        check_given(settled, catalogue, faults)
        if study.comparison_rates:
            changes["comparison_rates"] = checked_rates(settled, catalogue, faults)
        check_periods(settled, catalogue, faults)
        check_scan_in_time(settled, catalogue, faults)
        check_model(settled, faults)
        if study.regression:
            with faults.at("regression"):
                changes["regression"] = regression_of(settled, catalogue)
    for field in ("study_area", "comparison_area"):
        if choice := getattr(study, field):
            with faults.at(field):
                changes[field] = _areas(choice, catalogue, tables)
    return study.model_copy(update=changes), warnings


def _areas(choice: AreaChoice, catalogue: Catalogue, tables: Sequence[CountTable]) -> AreaChoice:
    level = catalogue.level(choice.level)
    changes = {"level": catalogue.level_name(level)}
    if choice.select_at:
        select_at = catalogue.level(choice.select_at)
        if select_at > level:
            raise SmallAreaError(
                f"select_at {quote(choice.select_at)} is finer than level {quote(choice.level)}. "
                "Choose areas at the level of the results, or at a coarser one."
            )
        changes["select_at"] = catalogue.level_name(select_at)
    for table in tables:
        if table.level < level:
            raise SmallAreaError(
                f"Table {quote(table.name)} is by {quote(catalogue.level_name(table.level))}, so "
                f"it cannot give results by {quote(catalogue.level_name(level))}, which is finer."
            )
    return choice.model_copy(update=changes)


def _investigation(
    asked: Investigation, catalogue: Catalogue, tables: list[CountTable], faults: Faults
) -> Investigation:
    """Adds the tables that it reads to `tables`."""
    changes: dict[str, object] = {}
    with faults.at("cases"):
        cases = catalogue.cases(asked.cases)
        population = catalogue.population(cases)
        changes["cases"] = cases.name
    if not changes:
        return asked
    tables += [cases, population]
    with faults.at("codes"):
        changes["codes"] = codes = _codes(asked.codes, catalogue)
        check_codes(codes, asked, cases)
    with faults.at("where"):
        changes["where"] = spelt_where(asked, cases, population)
    with faults.at("sex"):
        sexes_taken(asked.sex, cases)
    with faults.at("ages"):
        age_groups_taken(asked.ages, cases)
    with faults.at("years"):
        if years := years_taken(asked.years, cases, population):
            changes["years"] = asked.years or (years[0], years[-1])
    known = list(dict.fromkeys([*cases.strata, *(c.name for c in catalogue.tables.covariates)]))
    covariates: tuple[str, ...] = ()
    with faults.at("covariates"):
        changes["covariates"] = covariates = _spelt(asked.covariates, known)
    with faults.at("additionals"):
        additionals = _spelt(asked.additionals, known)
        changes["additionals"] = tuple(name for name in additionals if name not in covariates)
    return asked.model_copy(update=changes)


def _spelt(names: Sequence[str], known: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(known[position("covariate", name, known)] for name in names))


def _codes(codes: Sequence[str], catalogue: Catalogue) -> tuple[str, ...]:
    groups = {name.casefold(): members for name, members in catalogue.code_groups.items()}
    expanded = [member for code in codes for member in groups.get(code.casefold(), [code])]
    for code in expanded:
        parse_code(code)
    return tuple(dict.fromkeys(expanded))
