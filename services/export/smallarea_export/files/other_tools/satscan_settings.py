"""A scan's options as a parameter file of SaTScan 10."""

from collections.abc import Iterator
from typing import get_args

from smallarea_common.study.scan import ScanOptions, Secondary

_ANALYSES = {
    ("spatial", False): 1,
    ("temporal", False): 2,
    ("space_time", False): 3,
    ("space_time", True): 4,
    ("temporal", True): 6,
}
_MODELS = {None: 0, "poisson": 0, "bernoulli": 1, "permutation": 2}
_DIRECTIONS = {"high": 1, "low": 2, "both": 3}
_UNITS = {"year": 1, "month": 2, "day": 3}
_P_VALUES = {"either": 0, "monte_carlo": 1, "gumbel": 3}


def parameter_file(options: ScanOptions, period: tuple[str, str] | None, simulations: int) -> str:
    """`period` is the first and last days, if the cases have dates."""
    sections = {
        "Input": _input(options, period),
        "Analysis": _analysis(options),
        "Output": ["ResultsFile=satscan-results.txt"],
        "Spatial Window": _circles(options),
        "Temporal Window": _spans(options) if options.in_time else (),
        "Cluster Restrictions": _restrictions(options),
        "Space and Time Adjustments": _adjustments(options),
        "Inference": _inference(options, simulations),
        "Miscellaneous Analysis": _frequency(options),
        "Spatial Output": _listing(options),
        "System": ["Version=10.1.0"],
    }
    texts = {name: "".join(f"{line}\n" for line in lines) for name, lines in sections.items()}
    return "\n".join(f"[{name}]\n{text}" for name, text in texts.items() if text)


def _yes(flag: object) -> str:
    return "y" if flag else "n"


def _input(options: ScanOptions, period: tuple[str, str] | None) -> Iterator[str]:
    yield "CaseFile=cases.cas"
    if options.model == "bernoulli":
        yield "ControlFile=controls.ctl"
    elif options.model != "permutation":
        yield "PopulationFile=expected.pop"
    yield from ("CoordinatesFile=places.geo", "CoordinatesType=1")
    if period is None:
        yield "; The counts have no dates: this year is only a placeholder."
        yield from ("PrecisionCaseTimes=0", "StartDate=2000/1/1", "EndDate=2000/12/31")
        return
    first, last = (day.replace("-", "/") for day in period)
    yield from (
        f"PrecisionCaseTimes={_UNITS[options.unit]}",
        f"StartDate={first}",
        f"EndDate={last}",
    )


def _analysis(options: ScanOptions) -> Iterator[str]:
    yield f"AnalysisType={_ANALYSES[options.analysis, options.prospective]}"
    yield f"ModelType={_MODELS[options.model]}"
    yield f"ScanAreas={_DIRECTIONS[options.direction]}"
    if options.in_time:
        yield f"TimeAggregationUnits={_UNITS[options.unit]}"
        yield f"TimeAggregationLength={options.interval}"


def _circles(options: ScanOptions) -> Iterator[str]:
    yield f"MaxSpatialSizeInPopulationAtRisk={100 * options.max_share:.12g}"
    if options.max_radius:
        yield "UseDistanceFromCenterOption=y"
        yield f"MaxSpatialSizeInDistanceFromCenter={options.max_radius:.12g}"
    if options.include_temporal:
        yield "IncludePurelyTemporal=y"


def _spans(options: ScanOptions) -> Iterator[str]:
    yield f"MinimumTemporalClusterSize={options.min_duration}"
    yield f"MaxTemporalSizeInterpretation={int(bool(options.max_duration))}"
    yield f"MaxTemporalSize={options.max_duration or 100 * options.max_duration_share:.12g}"
    yield f"IncludePurelySpatial={_yes(options.include_spatial)}"


def _restrictions(options: ScanOptions) -> Iterator[str]:
    if options.direction != "low":
        yield f"MinimumCasesInHighRateClusters={options.min_cases}"
    if options.direction != "high":
        yield f"MinimumCasesInLowRateClusters={options.min_cases_low}"
    for kind, risk in (("High", options.min_relative_risk), ("Low", options.max_relative_risk)):
        if risk is not None:
            yield from (f"RiskLimit{kind}Clusters=y", f"RiskThreshold{kind}Clusters={risk:.12g}")


def _adjustments(options: ScanOptions) -> Iterator[str]:
    if options.trend:
        yield "TimeTrendAdjustmentType=3"
    elif options.trend_percent:
        yield from (
            "TimeTrendAdjustmentType=2",
            f"TimeTrendPercentage={options.trend_percent:.12g}",
        )
    if options.weekday:
        if options.model != "permutation":
            yield "; SaTScan blends each weekday with the days either side, and the study did not,"
            yield "; so the expected counts will differ a little."
        yield "AdjustForWeeklyTrends=y"


def _inference(options: ScanOptions, simulations: int) -> Iterator[str]:
    yield f"PValueReportType={_P_VALUES[options.recurrence_from] if options.prospective else 1}"
    yield "; SaTScan takes a number that ends in 999, so the study's is rounded up to one."
    yield f"MonteCarloReps={simulations // 1000 * 1000 + 999}"


def _frequency(options: ScanOptions) -> Iterator[str]:
    if days := options.scan_every_days:
        if days % 1:
            yield f"; The study's {days:g} days between scans are rounded."
        yield from ("ProspectiveFrequencyType=1", f"ProspectiveFrequency={max(round(days), 1)}")


def _listing(options: ScanOptions) -> Iterator[str]:
    yield f"ReportHierarchicalClusters={_yes(options.secondary != 'none')}"
    if options.secondary != "none":
        rule = get_args(Secondary).index(options.secondary)
        yield f"CriteriaForReportingSecondaryClusters={rule}"
    yield f"ReportGiniClusters={_yes(options.gini_shares)}"
    if options.gini_shares:
        yield "SpatialMaxima=" + ",".join(f"{100 * share:.12g}" for share in options.gini_shares)
        yield f"GiniIndexClustersPValueCutOff={options.gini_p:.12g}"
    if options.report_share or options.report_radius:
        share = options.report_share or options.max_share
        yield "UseReportOnlySmallerClusters=y"
        yield f"MaxSpatialSizeInPopulationAtRisk_Reported={100 * share:.12g}"
    if options.report_radius:
        yield "UseDistanceFromCenterOption_Reported=y"
        yield f"MaxSpatialSizeInDistanceFromCenter_Reported={options.report_radius:.12g}"
