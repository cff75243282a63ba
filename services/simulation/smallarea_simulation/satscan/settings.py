"""Every setting of SaTScan 9 and 10, and what becomes of it. One that is not here is refused.

docs/differences-from-satscan.md is written from this table.
"""

import re
from dataclasses import dataclass
from typing import Literal

Fate = Literal["supported", "passed over", "refused"]


@dataclass(frozen=True)
class Setting:
    names: tuple[str, ...]
    fate: Fate
    about: str
    default: str = ""
    """SaTScan's, for a file that leaves the setting out. A refused setting may have this value."""


def _supported(name: str, default: str, about: str) -> Setting:
    return Setting((name,), "supported", about, default)


def _refused(name: str, off: str, about: str) -> Setting:
    return Setting((name,), "refused", about, off)


def _passed_over(names: str, about: str) -> Setting:
    return Setting(tuple(names.split()), "passed over", about)


_SUPPORTED = (
    _supported("CaseFile", "", "Place, cases, date, covariates"),
    _supported("ControlFile", "", "Place, controls, date. For the Bernoulli model"),
    _supported("PopulationFile", "", "Place, date, people, covariates. For the Poisson model"),
    _supported("CoordinatesFile", "", "Place, then latitude and longitude, or 2 or 3 coordinates"),
    _supported("CoordinatesType", "1", "0 Cartesian, 1 latitude and longitude"),
    _supported("UseGridFile", "n", "Take the circles' centres from `GridFile`"),
    _supported("GridFile", "", "Coordinates alone. Dates for a centre are refused"),
    _supported("PrecisionCaseTimes", "1", "0 none, 1 year, 2 month, 3 day, 4 generic"),
    _supported("StartDate", "2000/1/1", "The study's first day"),
    _supported("EndDate", "2000/12/31", "Its last day"),
    _supported("StudyPeriodCheckType", "0", "A case outside them: 0 is an error, 1 is left out"),
    _supported(
        "GeographicalCoordinatesCheckType", "0", "An unknown place: 0 is an error, 1 is left out"
    ),
    _supported(
        "AnalysisType",
        "1",
        "1 spatial, 2 temporal, 3 space-time, 4 prospective space-time, 6 prospective temporal. "
        "Refused: 5 (variation in trends) and 7 (seasonal)",
    ),
    _supported(
        "ModelType", "0", "0 Poisson, 1 Bernoulli, 2 space-time permutation. Refused: 3 to 10"
    ),
    _supported("ScanAreas", "1", "1 high rates, 2 low, 3 both"),
    _supported("TimeAggregationUnits", "0", "1 year, 2 month, 3 day, 4 generic"),
    _supported("TimeAggregationLength", "0", "The units in one interval"),
    _supported("MaxSpatialSizeInPopulationAtRisk", "50", "The largest circle, in percent"),
    _supported("UseDistanceFromCenterOption", "n", "Also limit the radius"),
    _supported("MaxSpatialSizeInDistanceFromCenter", "1", "To so many km, or Cartesian units"),
    _supported("IncludePurelyTemporal", "n", "In space and time, also try the whole map"),
    _supported("IncludePurelySpatial", "n", "In space and time, also try the whole period"),
    _supported("MinimumTemporalClusterSize", "1", "The shortest cluster, in units of time"),
    _supported("MaxTemporalSize", "50", "The longest cluster"),
    _supported("MaxTemporalSizeInterpretation", "0", "0 in percent of the period, 1 in units"),
    _supported(
        "IncludeClusters",
        "0",
        "0 all, 1 those that last to the end, which is a prospective scan. Refused: 2 (ranges of "
        "dates), unless the scan is spatial or prospective",
    ),
    _supported("MinimumCasesInHighRateClusters", "2", "The fewest cases in a high cluster"),
    _supported("MinimumCasesInLowRateClusters", "0", "The fewest in a low one"),
    _supported("RiskLimitHighClusters", "n", "Limit the relative risk of a high cluster"),
    _supported("RiskThresholdHighClusters", "1", "To at least this"),
    _supported("RiskLimitLowClusters", "n", "Limit the relative risk of a low cluster"),
    _supported("RiskThresholdLowClusters", "1", "To at most this"),
    _supported(
        "TimeTrendAdjustmentType",
        "0",
        "0 none, 2 a known log-linear trend, 3 a fitted one. Refused: 1, 4 (nonparametric) and 5 "
        "(quadratic). As in SaTScan, spatial and permutation scans ignore it",
    ),
    _supported("TimeTrendPercentage", "0", "The known trend, in percent a year"),
    _supported("AdjustForWeeklyTrends", "n", "Adjust for the weekday. Refused for Bernoulli"),
    _supported("MonteCarloReps", "999", "The simulations. With 0 there are no p-values"),
    _supported("RandomSeed", "", "The seed, though the random numbers are not SaTScan's"),
    _supported(
        "PValueReportType",
        "0",
        "The p-value behind `recurrence_days`: 1 and 2 Monte Carlo, 3 Gumbel, 0 Gumbel where no "
        "simulation reaches the score. Both are always written",
    ),
    _supported(
        "ProspectiveFrequencyType",
        "0",
        "How often the scan is run: 0 each interval, 1 daily, 2 weekly, 3 monthly, 4 quarterly, "
        "5 yearly",
    ),
    _supported("ProspectiveFrequency", "1", "Every so many of those"),
    _supported("ReportHierarchicalClusters", "y", "List more clusters than the most likely"),
    _supported(
        "CriteriaForReportingSecondaryClusters",
        "0",
        "0 no overlap, 1 no centre in another, 2 no centre in a likelier one, 3 no centre in a "
        "less likely one, 4 no two centres in each other's, 5 all",
    ),
    _supported("ReportGiniClusters", "n", "In a spatial scan, also list the Gini clusters"),
    _supported(
        "SpatialMaxima", "1,2,3,4,5,6,8,10,12,15,20,25,30,40,50", "The sizes that they are from"
    ),
    _supported("GiniIndexClustersPValueCutOff", "0.05", "The clusters that count towards Gini's"),
    _supported("GiniIndexClusterReportingType", "0", "0 the best size. Refused: 1 (every size)"),
    _supported("UseReportOnlySmallerClusters", "n", "List only smaller circles than are simulated"),
    _supported("MaxSpatialSizeInPopulationAtRisk_Reported", "50", "Up to this percent"),
    _supported("UseDistanceFromCenterOption_Reported", "n", "Also limit their radius"),
    _supported("MaxSpatialSizeInDistanceFromCenter_Reported", "1", "To this"),
    _supported("Version", "", "9 or later. Without it, the file is read as of version 10"),
)
_REFUSED = (
    _refused("SpatialWindowShapeType", "0", "Elliptic windows"),
    _refused("IsotonicScan", "0", "The isotonic scan"),
    _refused("UseNeighborsFile", "n", "Neighbours from a file"),
    _refused("UseLocationsNetworkFile", "n", "Distance along a network"),
    _refused("MultipleCoordinatesType", "0", "Several locations for one observation"),
    _refused("UseMaxCirclePopulationFileOption", "n", "A circle's size from a file of its own"),
    _refused("UseMaxCirclePopulationFileOption_Reported", "n", "That limit on listed circles"),
    _refused("SpatialAdjustmentType", "0", "Adjusting for purely spatial clusters"),
    _refused("UseAdjustmentsByRRFile", "n", "Adjusting for known relative risks"),
    _refused("AdjustForEarlierAnalyses", "n", "Adjusting a prospective scan for earlier ones"),
    _refused("IterativeScan", "n", "The iterative scan"),
    _refused("PerformStandardDrilldown", "n", "Scanning again inside clusters"),
    _refused("PerformBernoulliDrilldown", "n", "A Bernoulli scan inside clusters"),
    _refused("CalculateOliveira", "n", "Oliveira's F for the borders of clusters"),
    _refused("PerformPowerEvaluation", "n", "Evaluating power"),
    _refused("SimulatedDataMethodType", "0", "Simulated data from an alternative or a file"),
    _refused("LineListCaseFile", "n", "A case file that describes its own line list"),
    _refused("CaseFile2", "", "More than one data set"),
)
_PASSED_OVER = (
    _passed_over(
        """ResultsFile ResultsTitle PrintAsciiColumnHeaders ReportClusterRank CriticalValue
        ReportGumbel ReportGiniIndexCoefficents MostLikelyClusterEachCentroidASCII
        MostLikelyClusterEachCentroidDBase MostLikelyClusterCaseInfoEachCentroidASCII
        MostLikelyClusterCaseInfoEachCentroidDBase CensusAreasReportedClustersASCII
        CensusAreasReportedClustersDBase IncludeRelativeRisksCensusAreasASCII
        IncludeRelativeRisksCensusAreasDBase SaveSimLLRsASCII SaveSimLLRsDBase
        PrintSimulatedDataToFile SimulatedDataOutputFilename DataSet1-Name""",
        "SaTScan's own result files",
    ),
    _passed_over(
        """OutputGoogleEarthKML OutputShapefiles OutputCartesianGraph OutputGoogleMaps
        LaunchMapViewer LaunchKMLViewer LaunchCartesianGraph CompressKMLtoKMZ
        IncludeClusterLocationsKML ThresholdLocationsSeparateKML OutputTemporalGraphHTML
        TemporalGraphReportType TemporalGraphMostMLC TemporalGraphSignificanceCutoff
        ApiKeyGoogleMaps EventGroupKML EventGroupByKML""",
        "Its maps and graphs",
    ),
    _passed_over(
        """LineListIndividualCache LineListEventCache CutoffClusterLinelistCSV
        ClusterSignificanceByRecurrence ClusterSignificanceRecurrenceCutoff
        ClusterSignificanceRecurrenceCutoffType ClusterSignificanceByPvalue
        ClusterSignificancePvalueCutoff EmailAlwaysSummary EmailResultsSummary
        EmailAlwaysRecipients EmailCutoffSummary EmailCutoffRecipients EmailSignificantRecipients
        EmailCutoffValue EmailAttachResults EmailIncludeResults CustomEmail CustomEmailSubjectLine
        CustomEmailMessageBody EmailSubjectLineSignificant EmailMessageBodySignificant
        EmailSubjectLineNoSignificant EmailMessageBodyNoSignificant RestrictClusterLinelistCSV
        EmailSignificantPvalueCutoff EmailSignificantRecurrenceCutoff
        EmailSignificantRecurrenceCutoffType LineListHeaderCaseFile""",
        "Its line lists and emails",
    ),
    _passed_over(
        """NumberParallelProcesses ExecutionType SuppressWarnings LogRunToHistoryFile
        ValidateParameters RandomlyGenerateSeed EarlyTerminationThreshold
        EarlySimulationTermination NotUsed""",
        "How it runs. Here every simulation is run, from a fixed seed",
    ),
    _passed_over(
        """NonCompactnessPenalty EllipseShapes EllipseAngles NeighborsFilename UseMetaLocationsFile
        MetaLocationsFilename LocationsNetworkFilename PurposeLocationsNetworkFile
        MultipleLocationsFile MaxCirclePopulationFile MaxSpatialSizeInMaxCirclePopulationFile
        MaxSizeInMaxCirclePopulationFile_Reported IntervalStartRange IntervalEndRange
        TimeStratifiedAdjLength TimeTrendType AdjustmentsByKnownRelativeRisksFilename
        ProspectiveStartDate IterativeScanMaxIterations IterativeScanMaxPValue
        DrilldownMinimumClusterLocations DrilldownMinimumClusterCases DrilldownClusterCutoff
        DrilldownClusterPvalueCutoff DrilldownAdjustForWeeklyTrends NumBootstrapReplications
        OliveiraPvalueCutoff PowerEvaluationsMethod PowerEvaluationTotalCases CriticalValueType
        CriticalValue05 CriticalValue01 CriticalValue001 PowerEstimationType
        NumberPowerReplications AlternativeHypothesisFilename PowerEvaluationsSimulationMethod
        PowerEvaluationsSimulationSourceFilename ReportPowerEvaluationSimulationData
        PowerEvaluationsSimulationOutputFilename PValues2PrespecifiedLLRs LLR1 LLR2
        SimulatedDataInputFilename MultipleDataSetsPurposeType ControlFile2 PopulationFile2
        Polygons Polygon1""",
        "Details of something that is refused when it is switched on",
    ),
)
SETTINGS = (*_SUPPORTED, *_REFUSED, *_PASSED_OVER)
OF_OWN_OUTPUT = frozenset(name for setting in _PASSED_OVER[:3] for name in setting.names)
SOURCE_SETTINGS = (
    "SourceType",
    "SourceDelimiter",
    "SourceGrouper",
    "SourceSkip",
    "SourceFirstRowHeader",
    "SourceFieldMap",
    "SourceLinelistFieldMap",
)
"""The import wizard's, each after the name of a file's setting and a hyphen."""

NAMED = {name: setting for setting in SETTINGS for name in setting.names}
_BY_KEY = {name.casefold(): name for name in (*NAMED, *SOURCE_SETTINGS)}
_RESPELT = (
    (r"(casefile|controlfile|populationfile)\d+", r"\g<1>2"),
    (r"(dataset|polygon)\d+(-name)?", r"\g<1>1\2"),
    # As some releases spelt it.
    (r"prospectivefreqency(type)?", r"prospectivefrequency\1"),
)


def known_name(written: str) -> str | None:
    """As the table spells it. All later data sets are named as the second is."""
    key = written.casefold()
    for pattern, first in _RESPELT:
        if found := re.fullmatch(pattern, key):
            key = found.expand(first)
    file, _, part = key.rpartition("-")
    if file and _BY_KEY.get(part) in SOURCE_SETTINGS and (name := known_name(file)):
        return f"{name}-{_BY_KEY[part]}"
    return _BY_KEY.get(key)
