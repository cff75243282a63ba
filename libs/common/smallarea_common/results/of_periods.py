"""The tables that a disease map or a risk analysis gains when it has periods."""

from smallarea_common.results import columns as shared
from smallarea_common.results.columns import column
from smallarea_common.results.schema import Axis, Column, TableSchema

WHOLE_AREA = 0
"""As a band of `annual_change`."""


def totals(results: TableSchema, *more: str) -> TableSchema:
    """Of a table of results by period. `more` are its columns that owe nothing to time."""
    naming = ("investigation", "area_id", "band_id", "genders", "population")
    kept = results.of([*naming, *(risk.name for risk in shared.RISKS), *more])
    about = "With periods: the counts of the results, with all the periods together."
    return kept.model_copy(update={"name": "totals", "title": "All periods", "about": about})


OVERALL = TableSchema(
    name="overall",
    title="The whole study area by period",
    about="With periods: one row for each investigation, period and sex, with all areas together.",
    axes=(shared.BY_INVESTIGATION, shared.BY_PERIOD, shared.BY_SEX),
    columns=(
        shared.INVESTIGATION,
        *shared.PERIOD_COLUMNS,
        shared.GENDERS,
        shared.PERSON_YEARS,
        *shared.RISKS,
        *shared.CRUDE_RATE.with_limits("crude_", "crude_"),
    ),
)

_CHANGE: tuple[Column, ...] = (
    *column(
        "percent_change",
        "Annual percentage change",
        "In relative risk, from a Poisson regression on time. Blank if all the cases are in the "
        "first or the last period",
        "change",
        "of_table",
        unit="% a year",
        adjusted=True,
        test="p_value",
    ).with_limits("percent_change_"),
    column("p_value", "P-value", "Two-sided, for no change", "p_value", "of_table"),
    column(
        "dispersion",
        "Dispersion",
        "How far the periods stray from a steady change, where 1 is as far as chance would take "
        "them. Above 1 it widens the limits. Blank with two periods",
        "amount",
        "withheld",
    ),
)
ANNUAL_CHANGE = TableSchema(
    name="annual_change",
    title="Annual percentage change",
    about="With periods: one row for each investigation and sex, for the whole study area.",
    axes=(shared.BY_INVESTIGATION, shared.BY_SEX),
    columns=(shared.INVESTIGATION, shared.GENDERS, *_CHANGE),
)
ANNUAL_CHANGE_OF_BANDS = TableSchema(
    name=ANNUAL_CHANGE.name,
    title=ANNUAL_CHANGE.title,
    about="With periods: one row for each investigation, band and sex, and for all bands together.",
    axes=(
        shared.BY_INVESTIGATION,
        Axis(column="band_id", role="place", total=WHOLE_AREA),
        shared.BY_SEX,
    ),
    columns=(
        shared.INVESTIGATION,
        column(
            "band_id",
            "Band",
            f"The band, or {WHOLE_AREA} for the whole study area",
            "band",
            "open",
            labels={str(WHOLE_AREA): "All bands"},
        ),
        shared.GENDERS,
        *_CHANGE,
    ),
)
