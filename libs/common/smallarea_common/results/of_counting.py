"""The tables that every study of a dataset gives, of whom it counted."""

from smallarea_common.results import columns as shared
from smallarea_common.results.columns import column, label
from smallarea_common.results.schema import Axis, TableSchema
from smallarea_common.study.case_flow import Fate

_BY_SIDE = (shared.BY_INVESTIGATION, shared.BY_SIDE)
_NAMING = (shared.INVESTIGATION, shared.SIDE)
_BY_YEAR = Axis(column="year", role="period")

POPULATION = TableSchema(
    name="population",
    title="Population",
    about="The people behind the study, for population pyramids.",
    axes=(*_BY_SIDE, _BY_YEAR, *(Axis(column=name, role="other") for name in ("sex", "age_lower"))),
    columns=(
        *_NAMING,
        label("year", "Year", "Blank if the data has none"),
        shared.GENDERS.but(name="sex", meaning="1 for males, 2 for females; 3 if it is not known"),
        label("age_lower", "Youngest", "The age group's first year"),
        label("age_upper", "Oldest", "Its last year. 255 is no upper limit"),
        shared.PERSON_YEARS.but(title="People", meaning="In that year"),
    ),
)
CASE_FLOW = TableSchema(
    name="case_flow",
    title="What became of the cases",
    about="For each investigation, and for the study and the comparison area, `cases` adds up to "
    "the cases that were read from the file.",
    axes=(
        *_BY_SIDE,
        Axis(column="reason", role="other"),
        _BY_YEAR,
        Axis(column="area_id", role="place"),
    ),
    columns=(
        *_NAMING,
        label(
            "outcome",
            "Outcome",
            "`counted`, `lost` (it may belong to the study) or `excluded` (it was not asked for)",
        ),
        label("reason", "Reason", "Why", labels={fate.key: fate.title for fate in Fate}),
        column("year", "Year", "Of counted and lost cases, where it is known", "label", "withheld"),
        column(
            "area_id",
            "Area",
            "Of lost cases: the study area's own id, or the id that matched no boundary",
            "label",
            "withheld",
        ),
        column("cases", "Cases", "How many", "count", "count"),
    ),
)
COVARIATE_LOSS = TableSchema(
    name="covariate_loss",
    title="Covariate loss",
    about="With covariates: what was left out for want of each one's value.",
    axes=(*_BY_SIDE, Axis(column="covariate", role="other")),
    columns=(
        *_NAMING,
        label("covariate", "Covariate", "Its name"),
        column("areas", "Areas", "All the areas", "count", "open"),
        column("areas_missing", "Areas with a gap", "In at least one year", "count", "open"),
        column("cases", "Cases", "All the cases", "count", "withheld"),
        column("cases_lost", "Cases lost", "Those left out", "count", "withheld"),
        shared.PERSON_YEARS.but(meaning="All the person-years"),
        column("population_lost", "Person-years lost", "Those left out", "count", "open"),
    ),
)
TABLES = (POPULATION, CASE_FLOW, COVARIATE_LOSS)
