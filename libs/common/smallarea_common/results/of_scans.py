"""The further tables of a cluster scan that is not the plain one. No masked reader sees them."""

from smallarea_common.results import columns as shared
from smallarea_common.results import of_searches
from smallarea_common.results.columns import column, label
from smallarea_common.results.schema import Axis, TableSchema

MOST_IN_TIMELINE = 50

_RECORD = label("record_id", "Area", "Its id")
_BY_RECORD = Axis(column="record_id", role="place")
_START = column("start", "Start", "The first day", "label", "withheld")
_END = column("end", "End", "The last day", "label", "withheld")

TIMELINE = of_searches.TIMELINE.model_copy(
    update={
        # As a period, it would be shown one interval at a time.
        "axes": (Axis(column="cluster", role="place"), Axis(column="start", role="other")),
        "about": f"In a scan of time: for each of the first {MOST_IN_TIMELINE} circles, one row "
        "for each interval of the whole period.",
    }
)
CENTRES = TableSchema(
    name="centres",
    title="Centres",
    about="Where each circle is centred. Blank for a cluster of the whole map.",
    axes=(Axis(column="cluster", role="place"),),
    columns=(
        column("cluster", "Circle", "Its rank", "label", "withheld"),
        column("latitude", "Latitude", "In degrees", "label", "withheld", decimals=4),
        column("longitude", "Longitude", "In degrees", "label", "withheld", decimals=4),
        column("x", "X", "The first Cartesian coordinate", "label", "withheld", decimals=2),
        column("y", "Y", "The second", "label", "withheld", decimals=2),
    ),
)
SETTINGS = TableSchema(
    name="settings",
    title="Settings",
    about="The settings that the scan ran with, its period, and any trend that it fitted.",
    axes=(Axis(column="setting", role="other"),),
    columns=(
        label("setting", "Setting", "A key of `scan`, or a fact about the data"),
        column("value", "Value", "As text", "label", "withheld"),
    ),
)
DATED_CASES = TableSchema(
    name="dated_cases",
    title="Cases by date",
    about="In a scan of a dataset in time: the cases that were scanned.",
    axes=(_BY_RECORD, Axis(column="date", role="other"), Axis(column="stratum", role="other")),
    columns=(
        _RECORD,
        column("date", "Date", "The day, or the first of the month or year", "label", "withheld"),
        column(
            "stratum",
            "Stratum",
            "For the permutation model, a number for each mix of age, sex and covariates",
            "label",
            "withheld",
        ),
        shared.OBSERVED.but(disclosure="withheld"),
    ),
)
DATED_EXPECTED = TableSchema(
    name="dated_expected",
    title="Expected by year",
    about="In a Poisson scan of a dataset in time: the expected cases, scaled to add up to those "
    "scanned, before any adjustment for a trend or the weekday. Each row's are spread evenly over "
    "its days.",
    axes=(_BY_RECORD, Axis(column="start", role="other")),
    columns=(_RECORD, _START, _END, shared.EXPECTED.but(disclosure="withheld", decimals=3)),
)
COVERAGE = TableSchema(
    name="coverage",
    title="Days covered",
    about="The days of each year that a table of cases covers. Counting hands it to the scan.",
    axes=(Axis(column="start", role="other"),),
    columns=(_START, _END),
)
TABLES = (TIMELINE, CENTRES, SETTINGS, DATED_CASES, DATED_EXPECTED)
