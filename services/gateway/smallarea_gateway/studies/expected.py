"""Validates a study whose expected counts are from outside rates, or come with its cases.

Its investigations have been validated already.
"""

from collections.abc import Sequence

from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.faults import Faults
from smallarea_common.study.coverage import rate_years, years_taken
from smallarea_common.study.definition import Investigation, Study
from smallarea_common.v1.extraction_pb2 import CountTable
from smallarea_gateway.datasets.catalogue import Catalogue, position


def is_compared(study: Study, catalogue: Catalogue) -> bool:
    """Whether a comparison area gives its expected counts."""
    given = (_is_given(one, catalogue) for one in study.investigations)
    return not (study.comparison_rates or any(given))


def check_given(study: Study, catalogue: Catalogue, faults: Faults) -> None:
    """Nothing may ask to standardise, or to narrow, counts that are to be used as they are."""
    given = [one for one in study.investigations if _is_given(one, catalogue)]
    if not given:
        return
    has = f"Table {quote(given[0].cases)} has its own expected counts and no population"
    for field in ("comparison_area", "comparison_rates", "pool_sexes", "rates"):
        with faults.at(field):
            if getattr(study, field):
                raise SmallAreaError(f"{has}, so the study takes no {field}.")
    with faults.at("periods"):
        if study.periods and (study.periods.reference_years or study.periods.standardise_each):
            raise SmallAreaError(f"{has}, so its periods cannot be standardised. Give only years.")
    for number, one in enumerate(study.investigations):
        with faults.at("investigations", number, "cases"):
            if one not in given:
                raise SmallAreaError(f"{has}, unlike {quote(one.cases)}. Make a study for each.")
        narrowed = {"codes": "%" not in one.codes, "where": one.where, "covariates": one.covariates}
        for field, asked in narrowed.items():
            with faults.at("investigations", number, field):
                if asked and one in given:
                    use = " To see what a covariate adds, put it in regression."
                    raise SmallAreaError(
                        f"table {quote(one.cases)} has its own expected counts, which cannot be "
                        f"split by {field}. Leave {field} out.{use * (field == 'covariates')}"
                    )


def checked_rates(study: Study, catalogue: Catalogue, faults: Faults) -> str | None:
    """The name of its outside rates, as the dataset spells it."""
    with faults.at("pool_sexes"):
        if study.pool_sexes:
            raise SmallAreaError("Outside rates are used as they are, so leave pool_sexes out.")
    with faults.at("comparison_rates"):
        rates = _rates(study, catalogue)
        if not rates.coding and len({frozenset(one.codes) for one in study.investigations}) > 1:
            raise SmallAreaError(
                f"Rates {quote(rates.name)} have no column of codes, so they are of one outcome, "
                "and these investigations have different codes. Make a study for each."
            )
        for one in study.investigations:
            try:
                _check_investigation(study, one, rates, catalogue)
            except SmallAreaError as error:
                raise SmallAreaError(f"Investigation {quote(one.name)}: {error.message}") from None
        return rates.name
    return study.comparison_rates


def rate_strata(study: Study, catalogue: Catalogue) -> Sequence[str]:
    return _rates(study, catalogue).strata if study.comparison_rates else ()


def _is_given(investigation: Investigation, catalogue: Catalogue) -> bool:
    return catalogue.population(catalogue.cases(investigation.cases)).holds_expected


def _rates(study: Study, catalogue: Catalogue) -> CountTable:
    tables = catalogue.tables.rates
    names = (table.name for table in tables)
    return tables[position("table of rates", study.comparison_rates or "", names)]


def _check_investigation(
    study: Study, one: Investigation, rates: CountTable, catalogue: Catalogue
) -> None:
    cases = catalogue.cases(one.cases)
    population = catalogue.population(cases)
    rate_years(study.periods, years_taken(one.years, cases, population) or [0], rates)
    known = [*population.strata, *(covariate.name for covariate in catalogue.tables.covariates)]
    if lacking := _not_among(rates.strata, known):
        raise SmallAreaError(
            f"rates {quote(rates.name)} differ by {listing(lacking)}, which is neither a stratum "
            f"of population {quote(population.name)} nor a covariate. Add it to one of those, or "
            "load only the rates for everyone, with where."
        )
    if lacking := _not_among(one.covariates, rates.strata):
        raise SmallAreaError(
            f"rates {quote(rates.name)} do not differ by {listing(lacking)}, so they cannot adjust "
            "for it. List it in their strata, or leave it out of covariates."
        )
    if lacking := _not_among([condition.column for condition in one.where], population.strata):
        raise SmallAreaError(
            f"where takes only some of the cases, by {listing(lacking)}, and rates "
            f"{quote(rates.name)} are of them all. Load those cases as a table of their own, with "
            "rates to match."
        )


def _not_among(names: Sequence[str], known: Sequence[str]) -> list[str]:
    return [name for name in names if name.casefold() not in map(str.casefold, known)]
