"""The analysis that a parameter file asks for. What smallarea lacks is refused by name."""

from typing import Any, get_args

from smallarea_common.errors import SmallAreaError
from smallarea_common.model import validated
from smallarea_common.study.scan import ScanOptions, Secondary, TimeUnit
from smallarea_simulation.satscan.parameters import DIFFERENCES, Parameters
from smallarea_simulation.satscan.settings import NAMED

UNITS: dict[int, TimeUnit] = {1: "year", 2: "month", 3: "day", 4: "generic"}
_ANALYSES = {
    1: ("spatial", False),
    2: ("temporal", False),
    3: ("space_time", False),
    4: ("space_time", True),
    6: ("temporal", True),
}
_DAYS_BETWEEN = {0: 0, 1: 1, 2: 365.25 / 52, 3: 365.25 / 12, 4: 365.25 / 4, 5: 365.25}
_OF_CIRCLES = (
    "SpatialWindowShapeType",
    "IsotonicScan",
    "UseNeighborsFile",
    "UseLocationsNetworkFile",
    "UseMaxCirclePopulationFileOption",
    "UseMaxCirclePopulationFileOption_Reported",
    "PerformStandardDrilldown",
    "PerformBernoulliDrilldown",
)


def scan_options(given: Parameters) -> ScanOptions:
    analysis, prospective = given.choice("AnalysisType", _ANALYSES)
    model = given.choice("ModelType", {0: "poisson", 1: "bernoulli", 2: "permutation"})
    _refuse_what_is_lacking(given, analysis, prospective)
    if model == "permutation" and analysis != "space_time":
        raise given.wrong("AnalysisType", "must be 3 or 4 for the space-time permutation model")
    fields: dict[str, Any] = {"analysis": analysis, "model": model, **_counting(given)}
    if analysis != "temporal":
        fields |= _circles(given) | _listing(given, analysis)
    if analysis != "spatial":
        fields |= _time(given, prospective) | _adjustments(given, model)
    elif given.whole("PrecisionCaseTimes") == 4:
        fields["unit"] = "generic"
    if analysis == "space_time":
        for field, name in (
            ("spatial", "IncludePurelySpatial"),
            ("temporal", "IncludePurelyTemporal"),
        ):
            fields[f"include_{field}"] = given.flag(name)
            if given.flag(name) and model == "permutation":
                raise given.wrong(name, "must be n for the space-time permutation model")
    return validated(ScanOptions, fields, given.file)


def _refuse_what_is_lacking(given: Parameters, analysis: str, prospective: bool) -> None:
    idle = set(_OF_CIRCLES if analysis == "temporal" else ())
    if not prospective:
        idle.add("AdjustForEarlierAnalyses")
    if not given.flag("UseReportOnlySmallerClusters"):
        idle.add("UseMaxCirclePopulationFileOption_Reported")
    lacking = [
        f"{name}={given.text(name)} ({setting.about[0].lower()}{setting.about[1:]})"
        for name, setting in NAMED.items()
        if setting.fate == "refused" and name not in idle and _is_on(given, name)
    ]
    if lacking:
        raise SmallAreaError(
            f"{given.file} asks for what smallarea does not have: {'; '.join(lacking)}. "
            f"It will not run another analysis in its place. {DIFFERENCES}"
        )


def _is_on(given: Parameters, name: str) -> bool:
    return given.text(name).casefold() not in ("", "n", "no", "0")


def _counting(given: Parameters) -> dict[str, Any]:
    direction = given.choice("ScanAreas", {1: "high", 2: "low", 3: "both"})
    fields: dict[str, Any] = {"direction": direction}
    if direction != "low":
        fields["min_cases"] = max(given.whole("MinimumCasesInHighRateClusters"), 1)
        if given.flag("RiskLimitHighClusters"):
            fields["min_relative_risk"] = given.number("RiskThresholdHighClusters", 1, 1e9)
    if direction != "high":
        fields["min_cases_low"] = given.whole("MinimumCasesInLowRateClusters")
        if given.flag("RiskLimitLowClusters"):
            fields["max_relative_risk"] = given.number("RiskThresholdLowClusters", 0, 1)
    return fields


def _circles(given: Parameters) -> dict[str, Any]:
    fields = {"max_share": given.positive("MaxSpatialSizeInPopulationAtRisk", 50) / 100}
    if given.flag("UseDistanceFromCenterOption"):
        fields["max_radius"] = given.positive("MaxSpatialSizeInDistanceFromCenter")
    if given.flag("UseReportOnlySmallerClusters"):
        percent = given.positive("MaxSpatialSizeInPopulationAtRisk_Reported", 50)
        fields["report_share"] = percent / 100
        if given.flag("UseDistanceFromCenterOption_Reported"):
            fields["report_radius"] = given.positive("MaxSpatialSizeInDistanceFromCenter_Reported")
    return fields


def _listing(given: Parameters, analysis: str) -> dict[str, Any]:
    fields: dict[str, Any] = {"secondary": "none"}
    if given.flag("ReportHierarchicalClusters"):
        rules = dict(enumerate(get_args(Secondary)[:-1]))
        fields["secondary"] = given.choice("CriteriaForReportingSecondaryClusters", rules)
    if analysis == "spatial" and given.flag("ReportGiniClusters"):
        given.choice("GiniIndexClusterReportingType", {0: "the best size"})
        try:
            percents = [float(part) for part in given.text("SpatialMaxima").split(",")]
        except ValueError:
            percents = [0]
        if not all(0 < percent <= 50 for percent in percents):
            raise given.wrong("SpatialMaxima", "must be percentages up to 50, such as 5,10,50")
        fields["gini_shares"] = [percent / 100 for percent in percents]
        fields["gini_p"] = given.positive("GiniIndexClustersPValueCutOff", 1)
    return fields


def _time(given: Parameters, prospective: bool) -> dict[str, Any]:
    unit = given.choice("TimeAggregationUnits", UNITS)
    precision = given.whole("PrecisionCaseTimes")
    if given.whole("TimeAggregationUnits") > precision or (precision == 4) != (unit == "generic"):
        raise given.wrong(
            "TimeAggregationUnits",
            f"the cases' times (PrecisionCaseTimes={precision}) are not by {unit}",
        )
    fields: dict[str, Any] = {
        "unit": unit,
        "interval": given.whole("TimeAggregationLength", 1),
        "min_duration": given.whole("MinimumTemporalClusterSize", 1),
        "prospective": prospective or given.choice("IncludeClusters", {0: False, 1: True}),
        "recurrence_from": given.choice(
            "PValueReportType", {0: "either", 1: "monte_carlo", 2: "monte_carlo", 3: "gumbel"}
        ),
    }
    if given.choice("MaxTemporalSizeInterpretation", {0: False, 1: True}):
        fields["max_duration"] = int(given.number("MaxTemporalSize", 1, 1e9))
    else:
        fields["max_duration_share"] = given.positive("MaxTemporalSize", 90) / 100
    days = given.choice("ProspectiveFrequencyType", _DAYS_BETWEEN)
    if days and prospective and unit != "generic":
        fields["scan_every_days"] = days * given.whole("ProspectiveFrequency", 1)
    return fields


def _adjustments(given: Parameters, model: str) -> dict[str, Any]:
    fields: dict[str, Any] = {"weekday": given.flag("AdjustForWeeklyTrends")}
    if fields["weekday"] and model == "bernoulli":
        raise given.wrong("AdjustForWeeklyTrends", "smallarea lacks that for the Bernoulli model")
    daily = (given.whole("TimeAggregationUnits"), given.whole("TimeAggregationLength")) == (3, 1)
    if fields["weekday"] and not daily:
        raise given.wrong("AdjustForWeeklyTrends", "that needs intervals of one day")
    if model == "permutation" or not given.whole("TimeTrendAdjustmentType"):
        return fields
    if model == "bernoulli":
        raise given.wrong("TimeTrendAdjustmentType", "smallarea lacks that for the Bernoulli model")
    if given.choice("TimeTrendAdjustmentType", {2: False, 3: True}):
        return fields | {"trend": True}
    if (percent := given.number("TimeTrendPercentage")) <= -100:
        raise given.wrong("TimeTrendPercentage", "must be above -100")
    return fields | {"trend_percent": percent}
