"""The tables that describe a BYM2 model: its terms, each area's trend, and the overall curve."""

from smallarea_common.results import columns as shared
from smallarea_common.results.columns import column, label
from smallarea_common.results.schema import Axis, Column, TableSchema

_WHOSE = (shared.INVESTIGATION, shared.GENDERS)


def _estimate(name: str, title: str, meaning: str) -> Column:
    return column(name, title, meaning, "amount", "of_table", decimals=None)


def _effect(name: str, title: str, meaning: str) -> tuple[Column, ...]:
    return column(name, title, meaning, "ratio", "of_table", decimals=3).with_limits(f"{name}_")


def _change(title: str, meaning: str) -> tuple[Column, ...]:
    change = column(
        "percent_change", title, meaning, "change", "of_table", unit="% a year", adjusted=True
    )
    return change.but(short_name="change", featured=True).with_limits("percent_change_", "change_")


TERMS = TableSchema(
    name="terms",
    title="Model terms",
    about="With BYM2: one row for each term of the model, investigation and sex. The columns from "
    "`covariate` to the relative risks are filled for covariates only.",
    axes=(shared.BY_INVESTIGATION, Axis(column="term", role="other"), shared.BY_SEX),
    columns=(
        label(
            "term",
            "Term",
            "`spatial_sd`, `spatial_share`, `temporal_sd`, `interaction_sd`, a covariate's name, "
            "or `name: category`",
            labels={
                "spatial_sd": "Standard deviation of log risk between areas",
                "spatial_share": "Share of that variance which is spatial",
                "temporal_sd": "Standard deviation of the overall trend",
                "interaction_sd": "Standard deviation of departures from it",
            },
        ),
        *_estimate(
            "mean", "Estimate", "The posterior mean. A covariate's is a log relative risk"
        ).with_limits(""),
        _estimate("posterior_sd", "Standard deviation", "The posterior standard deviation"),
        label("covariate", "Covariate", "The covariate's name"),
        label("category", "Category", "Blank for a continuous covariate"),
        label("reference_category", "Compared with", "The category that it is set against"),
        column(
            "raised_probability",
            "Probability that it goes with higher risk",
            "The probability that the relative risk is above 1",
            "probability",
            "of_table",
        ),
        *_effect(
            "relative_risk",
            "Relative risk",
            "exp(`mean`): for one unit more, or against the reference category",
        ),
        column(
            "interquartile_range",
            "Interquartile range",
            "Of a continuous covariate, over the rows that were fitted",
            "amount",
            "open",
            decimals=None,
        ),
        *_effect(
            "iqr_relative_risk",
            "Relative risk per interquartile range",
            "For one interquartile range more",
        ),
        *_effect(
            "nonspatial_relative_risk",
            "Relative risk without the spatial term",
            "`relative_risk` from the same model with all areas independent",
        ),
        *_effect(
            "nonspatial_iqr_relative_risk",
            "Relative risk per interquartile range, without the spatial term",
            "`iqr_relative_risk` from that model",
        ),
        *_WHOSE,
    ),
)

TRENDS = TableSchema(
    name="trends",
    title="Trends",
    about="With BYM2 and periods: one row for each area, investigation and sex. A trend is the "
    "least-squares slope of the area's log risk on time.",
    axes=(shared.BY_INVESTIGATION, Axis(column="area_id", role="place"), shared.BY_SEX),
    columns=(
        label("area_id", "Area", "The area's id"),
        *_change("Change in risk", "The posterior mean of the percentage change a year"),
        column(
            "rising_probability",
            "Probability that risk is rising",
            "The probability that the area's trend is upwards",
            "probability",
            "of_table",
            short_name="rise_prob",
            reading="How sure the model is that risk is rising, not by how much.",
        ),
        column(
            "faster_probability",
            "Probability that risk is rising faster than elsewhere",
            "The probability that the area's trend is above the mean of all areas' trends",
            "probability",
            "of_table",
            short_name="fast_prob",
            featured=True,
            reading="Where risk is falling overall, a high value means that it is falling more "
            "slowly, or rising.",
        ),
        *_WHOSE,
    ),
)

CURVE = TableSchema(
    name="curve",
    title="Overall trend",
    about="With BYM2 and periods: one row for each period, investigation and sex.",
    axes=(shared.BY_INVESTIGATION, Axis(column="period", role="period"), shared.BY_SEX),
    columns=(
        label("period", "Period", "Its first year"),
        *column(
            "smoothed_smr",
            "Smoothed relative risk of the typical area",
            "The posterior mean, for an area with average covariates and no effect of its own",
            "ratio",
            "of_table",
        ).with_limits("smoothed_smr_"),
        *_WHOSE,
    ),
)

OVER_TIME = (
    label("interaction", "Interaction", "With periods: `1` to `4`, or `none`"),
    *_change("Change in the typical area's risk", "From the mean of all areas' trends"),
    column(
        "converged",
        "Converged",
        "With BYM2: false if a warning says that the limits are rough",
        "flag",
        "open",
    ),
)
"""The last columns of the table of models, for BYM2."""
