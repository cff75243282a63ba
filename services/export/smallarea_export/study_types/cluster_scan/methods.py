"""A cluster scan's methods, which claim only what its model and analysis did."""

from collections.abc import Iterator

from smallarea_common.errors import counted
from smallarea_common.study.scan import ScanOptions
from smallarea_export.finished import Finished
from smallarea_export.study_types.cluster_scan.described import Scan, done_by
from smallarea_export.wording import joined, monte_carlo, number

_RISKS = {"high": "high", "low": "low", "both": "high or low"}
_MEASURED_IN = {
    "poisson": "the expected cases",
    "bernoulli": "the cases and controls",
    "permutation": "the cases",
}
_LISTED = {
    "no_overlap": "Clusters that shared no location were",
    "no_centre_in_other": "Clusters with no centre in another were",
    "no_centre_in_likelier": "Clusters whose centres were in no likelier one were",
    "no_centre_in_less_likely": "Clusters that held no centre of a less likely one were",
    "no_centres_in_each_other": "Clusters were, unless two held each other's centres,",
    "all": "The best clusters of every centre, which may overlap, were",
}


def methods(finished: Finished) -> Iterator[str]:
    scan = Scan(done_by(finished))
    options = scan.options
    opening = (
        f"We searched for clusters of {_RISKS[options.direction]} risk with {_statistic(options)}"
    )
    yield f"{opening}{_circles(scan)}."
    if options.in_time:
        yield from _time(scan)
    yield from _model(scan, has_basis=bool(finished.bases))
    yield from _limits(scan)
    listed = "Only the most likely cluster was reported"
    if options.secondary != "none" and options.analysis != "temporal":
        listed = f"{_LISTED[options.secondary]} reported in order of likelihood ratio"
    if not finished.study.simulations:
        yield f"{listed}. No simulations were run, so there are no p-values."
        return
    yield (
        f"{listed}, with p-values from their rank among the largest ratios of "
        f"{monte_carlo(finished.study)}."
    )
    if options.gini_shares:
        yield "The clusters of the largest size with the greatest Gini coefficient were added."
    if options.prospective:
        yield _recurrence(options)


def _statistic(options: ScanOptions) -> str:
    when = "prospective" if options.prospective else "retrospective"
    if options.model == "permutation":
        return f"the {when} space-time permutation scan statistic (Kulldorff et al., 2005)"
    model = "Bernoulli" if options.model == "bernoulli" else "Poisson"
    if not options.in_time:
        return f"Kulldorff's (1997) circular {model} scan statistic"
    if options.analysis == "temporal":
        return f"Kulldorff's (1997) {model} scan statistic, in a {when} scan of time alone"
    year = 2001 if options.prospective else 1997
    return f"Kulldorff's ({year}) {when} space-time {model} scan statistic"


def _circles(scan: Scan) -> str:
    options = scan.options
    if options.analysis == "temporal":
        return ""
    centres = "the points of a grid" if scan.done.on_grid else "each location"
    words = (
        f", using circles that were centred on {centres} and held up to "
        f"{options.max_share * 100:g}% of {_MEASURED_IN[options.model or 'poisson']}"
    )
    if options.max_radius:
        words += f", with a radius of up to {options.max_radius:,g} {scan.unit_of_length}"
    return words + ", in Cartesian coordinates" * bool(scan.done.km_per_unit)


def _time(scan: Scan) -> Iterator[str]:
    options = scan.options
    unit = "unit" if options.unit == "generic" else options.unit
    longest = f"{options.max_duration_share * 100:g}% of the period"
    if options.max_duration:
        longest = counted(options.max_duration, unit)
    shortest = f"from {counted(options.min_duration, unit)} " * (options.min_duration > 1)
    yield (
        f"The period, {scan.span(scan.done.first_day, scan.done.last_day)}, was cut into intervals "
        f"of {counted(options.interval, unit)}. A cluster could last {shortest}up to {longest}"
        f"{', and had to reach the last interval' * options.prospective}."
    )
    also = ["each circle for the whole period"] * options.include_spatial
    also += ["the whole map for each span of time"] * options.include_temporal
    if also:
        yield f"We also tried {joined(also)}."


def _model(scan: Scan, *, has_basis: bool) -> Iterator[str]:
    options, strata = scan.options, scan.done.strata
    if options.model == "permutation":
        within = [f"each of {strata:,} strata"] * (strata > 1)
        within += ["each day of the week"] * options.weekday
        yield (
            "Expected counts came from the cases alone, as a place's cases times an interval's "
            f"share of all cases{f', within {joined(within)}' * bool(within)}."
        )
        return
    if options.model == "bernoulli":
        yield "Cases were compared with controls, with no adjustment."
        return
    if strata > 1:
        yield f"Expected counts were adjusted for covariates, in {strata:,} strata with cases."
    if has_basis and options.in_time:
        yield "Each area's expected cases were found for each year, and spread evenly through it."
    per = "unit of time" if options.unit == "generic" else "year"
    trend = scan.done.fitted_trend if options.trend else options.trend_percent
    adjusted = ["the day of the week"] * options.weekday
    if trend:
        kind = "fitted" if options.trend else "given"
        size = f"{'+' * (trend > 0)}{number(trend, 2)}% a {per}"
        adjusted.insert(0, f"a {kind} log-linear trend of {size}")
    if adjusted:
        yield f"The scan was adjusted for {joined(adjusted)}."


def _limits(scan: Scan) -> Iterator[str]:
    options, usual = scan.options, ScanOptions()
    high, low = [], []
    if options.min_cases != usual.min_cases:
        high.append(f"at least {counted(options.min_cases, 'case')}")
    if options.min_relative_risk:
        high.append(f"a relative risk of at least {options.min_relative_risk:g}")
    if options.min_cases_low:
        low.append(f"at least {counted(options.min_cases_low, 'case')}")
    if options.max_relative_risk is not None:
        low.append(f"a relative risk of at most {options.max_relative_risk:g}")
    for kind, needs in (("high", high), ("low", low)):
        if needs:
            yield f"A cluster of {kind} risk needed {joined(needs)}."
    small = [f"a share of {options.report_share * 100:g}%"] if options.report_share else []
    if options.report_radius:
        small.append(f"a radius of {options.report_radius:,g} {scan.unit_of_length}")
    if small:
        yield f"Only circles up to {joined(small)} were listed."


def _recurrence(options: ScanOptions) -> str:
    gumbel = "a Gumbel distribution fitted to the simulations"
    p = {
        "monte_carlo": "the p-value",
        "gumbel": f"the p-value from {gumbel}",
        "either": f"the p-value, taken from {gumbel} where none reached the cluster's ratio",
    }[options.recurrence_from]
    between = "one interval"
    if options.scan_every_days:
        between = f"{options.scan_every_days:.4g} days"
    return f"A recurrence interval was the time between scans ({between}) over {p}."


def allowance(finished: Finished) -> str:
    """What the expected counts allow for, where that is not as in any other study."""
    done = done_by(finished)
    if done.options.model == "bernoulli":
        return "allow only for where the controls are"
    if done.options.model == "permutation":
        return (
            "allow for each place's usual share of the cases, but not for people moving or for a "
            "change in one place's reporting"
        )
    if finished.study.satscan:
        return "allow only for the population" + " and its covariates" * (done.strata > 1)
    return ""
