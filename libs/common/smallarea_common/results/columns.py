"""Columns and axes that many tables share, and short ways to declare the usual kinds."""

from typing import Any

from smallarea_common.results.schema import Axis, Column, Disclosure, Measure
from smallarea_common.sexes import BOTH, SEX_NAMES


def column(
    name: str, title: str, meaning: str, measure: Measure, disclosure: Disclosure, **more: Any
) -> Column:
    usual: dict[Measure, dict[str, Any]] = {
        "label": {"decimals": 0},
        "band": {"decimals": 0},
        "count": {"decimals": 0},
        "flag": {"decimals": 0},
        "ratio": {"adjusted": True},
        "probability": {"adjusted": True, "decimals": 3},
        "p_value": {"adjusted": True, "decimals": 3},
        "z_score": {"adjusted": True},
    }
    fields = {"name": name, "title": title, "meaning": meaning} | usual.get(measure, {}) | more
    return Column(measure=measure, disclosure=disclosure, **fields)


def label(name: str, title: str, meaning: str, **more: Any) -> Column:
    return column(name, title, meaning, "label", "open", **more)


INVESTIGATION = label("investigation", "Investigation", "Its name", short_name="invest")
GENDERS = label(
    "genders",
    "Sex",
    "1 for males, 2 for females and 3 for both",
    labels={str(code): name.capitalize() for code, name in SEX_NAMES.items()},
)
SIDE = label(
    "study_or_comparison",
    "Study or comparison",
    "`S` for the study area, `C` for the comparison area",
    labels={"S": "Study", "C": "Comparison"},
)
PERSON_YEARS = column(
    "population",
    "Person-years",
    "People, summed over the years and ages. Blank if the data has none",
    "count",
    "open",
)
OBSERVED = column("observed", "Observed", "The cases counted", "count", "count")
EXPECTED = column(
    "expected",
    "Expected",
    "Cases at the comparison area's rates or the outside rates, or as the data gave them",
    "amount",
    "expected",
    decimals=1,
    adjusted=True,
)
RELATIVE_RISK = column(
    "relative_risk",
    "Relative risk",
    "Observed over expected. Blank if none are expected",
    "ratio",
    "of_row",
    short_name="rr",
    featured=True,
)
RISKS = (OBSERVED, EXPECTED, *RELATIVE_RISK.with_limits(""))
CRUDE_RATE = column(
    "crude_rate",
    "Crude rate",
    "Cases over population",
    "amount",
    "of_row",
    unit="per 100,000 person-years",
    short_name="crude_rate",
)
PERIOD_COLUMNS = (
    label("period", "Period", "With periods: the period's first year"),
    label("period_end", "Last year", "With periods: its last year"),
)
MASKED = column(
    "masked", "Masked", "Whether the row's counts are withheld, for a masked reader", "flag", "open"
)

BY_INVESTIGATION = Axis(column="investigation", role="investigation")
BY_SEX = Axis(column="genders", role="sex", total=BOTH)
BY_PERIOD = Axis(column="period", role="period")
BY_SIDE = Axis(column="study_or_comparison", role="other")
