"""Validates a study's periods, model and regression against each other and its dataset.

The study's investigations have been validated already.
"""

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.faults import Faults
from smallarea_common.study.coverage import periods_taken, years_taken
from smallarea_common.study.definition import Study
from smallarea_gateway.datasets.catalogue import Catalogue, position
from smallarea_gateway.studies.expected import rate_strata


def check_periods(study: Study, catalogue: Catalogue, faults: Faults) -> None:
    if not study.periods:
        return
    with faults.at("periods"):
        for one in study.investigations:
            cases = catalogue.cases(one.cases)
            years = years_taken(one.years, cases, catalogue.population(cases))
            try:
                periods_taken(study.periods, years, cases)
            except SmallAreaError as error:
                raise SmallAreaError(f"Investigation {quote(one.name)}: {error.message}") from None


def check_scan_in_time(study: Study, catalogue: Catalogue, faults: Faults) -> None:
    if not study.scan_options.in_time:
        return
    (one,) = study.investigations
    cases = catalogue.cases(one.cases)
    population = catalogue.population(cases)
    with faults.at("scan", "analysis"):
        years = years_taken(one.years, cases, population)
        if not years or cases.pooled:
            raise SmallAreaError(
                f"Table {quote(cases.name)} does not give each case's year, so it cannot be "
                "scanned in time. Load it with a column of years or dates."
            )
    with faults.at("scan", "model"):
        if study.scan_options.model == "permutation" and population.holds_expected:
            raise SmallAreaError(
                f"Table {quote(cases.name)} brings its expected counts, which the permutation "
                "model would not use. Take the Poisson model."
            )


def check_model(study: Study, faults: Faults) -> None:
    is_bym2 = study.smoothing == "bym2"
    with faults.at("smoothing"):
        if study.periods and study.smoothing and not is_bym2:
            raise SmallAreaError(
                f"{study.smoothing.upper()} smooths one map, and this study has periods. Set "
                'smoothing to "bym2", which smooths over space and time, or leave periods out.'
            )
    with faults.at("regression"):
        if study.regression and not is_bym2:
            raise SmallAreaError(
                'A regression needs smoothing set to "bym2". It allows for neighbours being alike '
                "and for risks that vary more than chance, without which an effect's limits are "
                "far too narrow."
            )
    with faults.at("interaction"):
        if study.interaction and not (is_bym2 and study.periods):
            raise SmallAreaError(
                'An interaction of space and time needs periods, and smoothing set to "bym2".'
            )


def regression_of(study: Study, catalogue: Catalogue) -> tuple[str, ...]:
    """Its covariates, as the dataset spells them."""
    known = list(dict.fromkeys(one.name for one in catalogue.tables.covariates))
    strata = {name.casefold() for table in catalogue.tables.population for name in table.strata}
    names = []
    for asked in study.regression or ():
        if asked.casefold() in strata - set(map(str.casefold, known)):
            raise SmallAreaError(
                f"{quote(asked)} splits the people of an area, and a regression takes covariates "
                "of whole areas. Adjust for it, in an investigation's covariates."
            )
        names.append(name := known[position("covariate", asked, known)])
        for one in study.investigations:
            if name.casefold() in map(str.casefold, one.covariates):
                raise SmallAreaError(
                    f"Investigation {quote(one.name)} is adjusted for {quote(name)}, which takes "
                    "its effect out of the relative risks, so a regression would find none. Keep "
                    "it in covariates or in regression."
                )
        if name.casefold() in map(str.casefold, rate_strata(study, catalogue)):
            raise SmallAreaError(
                f"The outside rates differ by {quote(name)}, which takes its effect out of the "
                "relative risks, so a regression would find none."
            )
    return tuple(dict.fromkeys(names))
