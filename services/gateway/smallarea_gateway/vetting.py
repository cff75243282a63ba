"""Holds a study against its dataset before it is accepted, and fills in what it left open."""

from collections.abc import Sequence

from smallarea_common.areas import AreaChoice
from smallarea_common.codes import parse_code
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.spans import age_span, upper_limits, year_spans
from smallarea_common.study import OLDEST, Investigation, Study
from smallarea_common.v1.extraction_pb2 import CountTable
from smallarea_gateway.catalogue import Catalogue, position

_SEX_CODES = {"male": 1, "female": 2}


def vet(study: Study, catalogue: Catalogue, version: int) -> tuple[Study, list[str]]:
    """The study as it will run, with names as the dataset spells them, and any warnings.

    The result names its dataset version, years and codes in full, so it means the same thing
    when it is submitted again after newer data was loaded.
    """
    assert study.study_area
    warnings: list[str] = []
    changes: dict[str, object] = {"geography": catalogue.geography.name, "dataset_version": version}
    if study.type == "risk_analysis" and study.smoothing:
        warnings.append(
            f"A risk analysis is not smoothed: the request for {study.smoothing.upper()} "
            "was ignored."
        )
        changes["smoothing"] = None
    changes["study_area"] = study_area = _areas(study.study_area, catalogue)
    if study.comparison_area:
        changes["comparison_area"] = _areas(study.comparison_area, catalogue)
    levels = [study_area.level, (study.comparison_area or study_area).level]
    finest = max(map(catalogue.level, levels))
    investigations = []
    for investigation in study.investigations:
        try:
            investigations.append(_investigation(investigation, catalogue, finest))
        except SmallAreaError as error:
            message = f"Investigation {quote(investigation.name)}: {error.message}"
            raise SmallAreaError(message) from None
    changes["investigations"] = tuple(investigations)
    return study.model_copy(update=changes), warnings


def _areas(choice: AreaChoice, catalogue: Catalogue) -> AreaChoice:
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
    return choice.model_copy(update=changes)


def _investigation(asked: Investigation, catalogue: Catalogue, level: int) -> Investigation:
    cases = catalogue.cases(asked.cases)
    population = catalogue.population(cases)
    for table in (cases, population):
        if table.level < level:
            raise SmallAreaError(
                f"Table {quote(table.name)} is by {quote(catalogue.level_name(table.level))}, so "
                f"it cannot give results by {quote(catalogue.level_name(level))}, which is finer."
            )
        if asked.sex != "both" and _SEX_CODES[asked.sex] not in _sexes(table, table is cases):
            raise SmallAreaError(f"Table {quote(table.name)} does not count {asked.sex}s apart.")
    if asked.ages:
        _check_ages(*asked.ages, cases)
    known = list(dict.fromkeys([*cases.strata, *(c.name for c in catalogue.tables.covariates)]))
    covariates = _spelt(asked.covariates, known)
    additionals = _spelt(asked.additionals, known)
    return asked.model_copy(
        update={
            "cases": cases.name,
            "codes": _codes(asked.codes, catalogue),
            "years": _years(asked.years, cases, population),
            "covariates": covariates,
            "additionals": tuple(name for name in additionals if name not in covariates),
        }
    )


def _sexes(table: CountTable, of_cases: bool) -> Sequence[int]:
    """A table of cases may happen to hold none of one sex, which is a result and no fault."""
    return (1, 2) if of_cases and 3 not in table.sexes else table.sexes


def _spelt(names: Sequence[str], known: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(known[position("covariate", name, known)] for name in names))


def _codes(codes: Sequence[str], catalogue: Catalogue) -> tuple[str, ...]:
    groups = {name.casefold(): members for name, members in catalogue.code_groups.items()}
    expanded = [member for code in codes for member in groups.get(code.casefold(), [code])]
    for code in expanded:
        parse_code(code)
    return tuple(dict.fromkeys(expanded))


def _years(
    asked: tuple[int, int] | None, cases: CountTable, population: CountTable
) -> tuple[int, int] | None:
    if not cases.years:
        if asked:
            raise SmallAreaError(
                f"Table {quote(cases.name)} has no years. Leave years out of the study, or give "
                "the table years = [first, last] in the dataset."
            )
        return None
    first, last = asked or (min(cases.years), max(cases.years))
    wanted = range(first, last + 1)
    beyond = [year for year in wanted if not min(cases.years) <= year <= max(cases.years)]
    unpeopled = [year for year in wanted if population.years and year not in population.years]
    for table, lacking in ((cases, beyond), (population, unpeopled)):
        if lacking:
            raise SmallAreaError(
                f"It asks for the years {year_spans(wanted)}, but table {quote(table.name)} covers "
                f"{year_spans(table.years)} and has nothing for {year_spans(lacking)}. "
                "Change the years."
            )
    return first, last


def _check_ages(youngest: int, oldest: int, cases: CountTable) -> None:
    lower = list(cases.age_groups) or [0]
    upper = upper_limits(lower, cases.oldest or OLDEST)
    if youngest not in (0, *lower) or oldest not in (OLDEST, *upper) or oldest < lower[0]:
        groups = ", ".join(map(age_span, lower, upper))
        raise SmallAreaError(
            f"Ages {youngest} to {oldest} are not made of whole age groups of table "
            f"{quote(cases.name)}: {groups}. For no upper limit write {OLDEST}."
        )
