"""The tables of a disease map."""

from typing import get_args

from smallarea_common.results import columns as shared
from smallarea_common.results import of_models, of_periods
from smallarea_common.results.columns import column, label
from smallarea_common.results.schema import Axis, Column, TableSchema
from smallarea_common.study.defaults import Smoothing

_AXES = (
    shared.BY_INVESTIGATION,
    Axis(column="area_id", role="place"),
    shared.BY_PERIOD,
    shared.BY_SEX,
)
_NAMING = (
    shared.INVESTIGATION,
    label("area_id", "Area", "The area's id"),
    label("band_id", "Number", "The area's number, in the order of the ids"),
    shared.GENDERS,
)
_SMOOTHED = (
    "A value of 1 is the risk that was expected, and 1.2 is a fifth higher. Large areas catch the "
    "eye, but often hold the fewest people."
)

RESULTS = TableSchema(
    name="results",
    title="Results",
    about="One row for each investigation, area, sex and any period. The posterior columns, from "
    "`smoothed_smr` to the limits of `residual_relative_risk`, need full Bayesian smoothing.",
    axes=_AXES,
    columns=(
        *_NAMING,
        shared.PERSON_YEARS,
        *shared.RISKS,
        column(
            "smoothed_relative_risk",
            "Smoothed relative risk (empirical Bayes)",
            "The empirical Bayes estimate. Blank if none are expected",
            "ratio",
            "of_table",
            short_name="eb_rr",
            reading=_SMOOTHED,
        ),
        *column(
            "smoothed_smr",
            "Smoothed relative risk (full Bayes)",
            "The posterior mean of the relative risk",
            "ratio",
            "of_table",
            short_name="smr",
            reading=_SMOOTHED,
        ).with_limits("smoothed_smr_", "smr_"),
        column(
            "posterior_probability",
            "Probability of a risk above the study area's level",
            "The probability that the risk is above the study area's own level. With BYM2, that is "
            "the level for its period and covariates",
            "probability",
            "of_table",
            short_name="post_prob",
            featured=True,
        ),
        column(
            "exceedance_probability",
            "Probability that relative risk is above 1",
            "The probability that the risk is above what was expected",
            "probability",
            "of_table",
            short_name="exc_prob",
            featured=True,
            reading="How sure the model is that risk is raised, not by how much.",
        ),
        *column(
            "residual_relative_risk",
            "Residual relative risk",
            "The posterior mean of the risk over that level",
            "ratio",
            "of_table",
            short_name="res_rr",
        ).with_limits("residual_rr_", "res_rr_"),
        *shared.PERIOD_COLUMNS,
    ),
)
TOTALS = of_periods.totals(RESULTS)


def _rate(kind: str, title: str, meaning: str, short: str) -> Column:
    names = {"name": f"{kind}_rate", "short_name": f"{short}_rate"}
    return shared.CRUDE_RATE.but(title=title, meaning=meaning, **names)


RATE_COLUMNS = (
    *shared.CRUDE_RATE.with_limits("crude_", "crude_"),
    *_rate(
        "indirect",
        "Indirectly standardised rate",
        "The relative risk times the comparison area's crude rate. Blank with outside rates",
        "indir",
    )
    .but(adjusted=True)
    .with_limits("indirect_", "indir_"),
    *_rate(
        "direct",
        "Directly standardised rate",
        "Standardised by age, if the study names a standard population. Blank below 10 cases",
        "dir",
    )
    .but(disclosure="withheld")
    .with_limits("direct_", "dir_"),
    label("standard", "Standard population", "`european2013`, `who`, `us2000` or `custom`"),
    *shared.PERIOD_COLUMNS,
)
RATES = TableSchema(
    name="rates",
    title="Rates",
    about="The same rows as the results. A study of data that has no population has no rates.",
    axes=_AXES,
    columns=(*_NAMING, *RATE_COLUMNS),
)


def _posterior(name: str, title: str, meaning: str) -> tuple[Column, ...]:
    mean = column(
        f"{name}_mean", title, f"{meaning}: its mean", "amount", "of_table", decimals=None
    )
    mean, lower, upper = mean.with_limits(f"{name}_")
    median = {"name": f"{name}_median", "title": f"{title}, median", "meaning": "Its median"}
    return mean, mean.but(**median, limits=()), lower, upper


def _criterion(name: str, meaning: str) -> tuple[Column, Column]:
    value = column(
        name, name.upper(), f"{meaning}: lower is better", "amount", "withheld", decimals=1
    )
    title = f"Effective parameters ({name.upper()})"
    return value, value.but(name=f"{name}_effective_parameters", title=title, meaning="Its penalty")


MODELS = TableSchema(
    name="models",
    title="Model fit",
    about="With full Bayesian smoothing: one row for each investigation and sex. A column that the "
    "model lacks is blank.",
    axes=(shared.BY_INVESTIGATION, shared.BY_SEX),
    columns=(
        shared.INVESTIGATION,
        shared.GENDERS,
        label(
            "model",
            "Model",
            "`het`, `car`, `bym` or `bym2`",
            labels={m: m.upper() for m in get_args(Smoothing)},
        ),
        *_posterior("spatial_precision", "Spatial precision", "The spatial effect's precision"),
        *_posterior("independent_precision", "Independent precision", "The other's precision"),
        *_posterior("spatial_share", "Spatial share", "The spatial effect's share of the variance"),
        *_criterion("dic", "The deviance information criterion"),
        *_criterion("waic", "The widely applicable information criterion"),
        column(
            "morans_i",
            "Moran's I",
            "How alike neighbours' residuals are",
            "amount",
            "of_table",
            decimals=None,
        ),
        column("p_morans_i", "P-value of Moran's I", "One-sided", "p_value", "of_table"),
        *of_models.OVER_TIME,
    ),
)
