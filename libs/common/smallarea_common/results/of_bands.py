"""The tables of a risk analysis."""

from smallarea_common.results import columns as shared
from smallarea_common.results import of_maps, of_periods
from smallarea_common.results.columns import column, label
from smallarea_common.results.schema import Axis, Column, TableSchema

_AXES = (
    shared.BY_INVESTIGATION,
    Axis(column="band_id", role="place"),
    shared.BY_PERIOD,
    shared.BY_SEX,
)
_WHOLE = (shared.BY_INVESTIGATION, shared.BY_SEX)
_BY_GROUPING = Axis(column="grouping", role="other")
_NAMING = (
    shared.INVESTIGATION,
    label("area_id", "Area", "Blank"),
    column("band_id", "Band", "The band, from 1 at the source", "band", "open"),
    shared.GENDERS,
)
_AREAS = column("areas", "Areas", "The number of areas in the band", "count", "open")
_GROUPING = label(
    "grouping", "Grouping", "`site`, or `group` if the sites are in two or more groups"
)


def _statistic(name: str, title: str, meaning: str, decimals: int | None = 2) -> Column:
    return column(name, title, meaning, "amount", "of_table", decimals=decimals)


def _p(name: str, title: str, meaning: str) -> Column:
    return column(name, title, meaning, "p_value", "of_table")


RESULTS = TableSchema(
    name="results",
    title="Results",
    about="One row for each investigation, sex, any period, and band up to the outermost that "
    "holds an area.",
    axes=_AXES,
    columns=(
        *_NAMING,
        shared.PERSON_YEARS,
        *shared.RISKS,
        of_maps.RESULTS.column("smoothed_relative_risk").but(meaning="Blank"),
        _AREAS,
        column(
            "exposure",
            "Mean exposure",
            "Of its areas, if they were chosen by one",
            "amount",
            "open",
            decimals=None,
        ),
        column(
            "distance_km",
            "Mean distance",
            "From its areas' centroids to the nearest source",
            "amount",
            "open",
            unit="km",
            decimals=1,
            short_name="dist_km",
        ),
        *shared.PERIOD_COLUMNS,
    ),
)
TOTALS = of_periods.totals(RESULTS, "areas", "exposure", "distance_km")
RATES = of_maps.RATES.model_copy(
    update={"axes": _AXES, "columns": (*_NAMING, *of_maps.RATE_COLUMNS)}
)
HOMOGENEITY = TableSchema(
    name="homogeneity",
    title="Homogeneity and trend",
    about="One row for each investigation and sex, with any periods together. The tests are blank "
    "with one band or no cases.",
    axes=_WHOLE,
    columns=(
        shared.INVESTIGATION,
        shared.GENDERS,
        _statistic("df", "Degrees of freedom", "The bands with expected cases, less 1", 0),
        _statistic("chi2_homogeneity", "Homogeneity χ²", "Whether the bands differ, on `df`"),
        _p("p_homogeneity", "Homogeneity p", "Its p-value"),
        _statistic("chi2_trend", "Trend χ²", "Whether risk rises or falls with exposure, on 1"),
        _p("p_trend", "Trend p", "Its p-value"),
        _statistic("bands_expected_below_5", "Bands expecting under 5", "How many there are", 0),
        _statistic(
            "dispersion",
            "Dispersion",
            "How much the areas of a band vary, where 1 is as much as chance would make them. "
            "Blank if each band has one area",
        ).but(disclosure="withheld"),
        _statistic("dispersion_df", "Dispersion's degrees of freedom", "Areas less bands", 0),
        _p("p_homogeneity_adjusted", "Homogeneity p, adjusted", "Allowing for the dispersion"),
        _p("p_trend_adjusted", "Trend p, adjusted", "Likewise"),
        _p(
            "p_homogeneity_cautious",
            "Homogeneity p, cautious",
            "Allowing also for areas that differ greatly in size. Conclusions use it",
        ),
        _p("p_trend_cautious", "Trend p, cautious", "Likewise"),
    ),
)
STONE = TableSchema(
    name="stone",
    title="Stone's test",
    about="One row for each investigation and sex, with any periods together.",
    axes=_WHOLE,
    columns=(
        shared.INVESTIGATION,
        shared.GENDERS,
        _statistic(
            "statistic", "Stone's T", "The largest risk of bands 1 to k together, relative to all"
        ),
        column("band_id", "Highest up to band", "That k", "label", "of_table"),
        _p("p_value", "Stone's p", "The Monte Carlo p-value, at least 1/(`simulations` + 1)"),
        column("simulations", "Simulations", "How many ran: 0 if it is blank", "count", "of_table"),
        _p(
            "p_value_cautious", "Stone's p, cautious", "Allowing for dispersion. Conclusions use it"
        ),
    ),
)
SITES = TableSchema(
    name="sites",
    title="Sites",
    about="With two or more sites: one row for each investigation, site or group of sites, and "
    "sex, with all bands and periods together.",
    axes=(shared.BY_INVESTIGATION, _BY_GROUPING, Axis(column="site", role="place"), shared.BY_SEX),
    columns=(
        shared.INVESTIGATION,
        shared.GENDERS,
        _GROUPING,
        label("site", "Site", "The name of the site or group"),
        _AREAS.but(meaning="The number of areas for which it is the nearest"),
        *shared.RISKS,
    ),
)
META_ANALYSIS = TableSchema(
    name="meta_analysis",
    title="Meta-analysis",
    about="With two or more sites: one row for each investigation, grouping and sex.",
    axes=(shared.BY_INVESTIGATION, _BY_GROUPING, shared.BY_SEX),
    columns=(
        shared.INVESTIGATION,
        shared.GENDERS,
        _GROUPING,
        column("sites", "Sites", "How many have expected cases", "count", "of_table"),
        *shared.RELATIVE_RISK.but(
            title="Pooled relative risk", meaning="That of a typical site", disclosure="of_table"
        ).with_limits(""),
        _statistic("tau2", "τ²", "The variance of the log relative risk between them", None),
        _statistic("i2", "I²", "The share of their variation that is beyond chance, from 0 to 1"),
        _statistic("q", "Heterogeneity Q", "Pearson's χ² between them"),
        _p("p_heterogeneity", "Heterogeneity p", "Its p-value, which allows for small counts"),
    ),
)
