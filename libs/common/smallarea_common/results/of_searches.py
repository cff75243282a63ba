"""The tables of a spatial filter and of a cluster scan."""

from smallarea_common.results import columns as shared
from smallarea_common.results.columns import column, label
from smallarea_common.results.schema import Axis, Column, Measure, TableSchema

_CORRECTED = "corrected for the search"


def _of_filter(name: str, title: str, meaning: str, measure: Measure, **more: object) -> Column:
    """Overlapping filters give counts away, so all of it is withheld from a masked reader."""
    return column(name, title, meaning, measure, "withheld", test="Pvalue_fwer", **more)


def _weighted(plain: Column, meaning: str = "", **more: object) -> Column:
    return plain.but(
        name=f"W{plain.name}",
        title=f"{plain.title} (weighted)",
        meaning=meaning or f"`{plain.name}` with stair weights",
        test="WPvalue_fwer",
        featured=False,
        **more,
    )


_CRUDE = _of_filter("CrudeRate", "Crude rate", "O/N", "amount", decimals=None)
_SMR = _of_filter("SMR", "Observed over expected cases", "O/E", "ratio", featured=True)
_Z = _of_filter("Zvalue", "Z score", "(SMR − 1)·√E", "z_score")
_P = _of_filter("Pvalue", f"P-value, not {_CORRECTED}", "Its upper normal tail", "p_value")
_P_SIMULATED = _of_filter(
    "Pvalue_sim",
    f"Simulated p-value, not {_CORRECTED}",
    "(1 + simulations with at least O cases in this filter)/(S + 1)",
    "p_value",
)
_FDR = _of_filter(
    "FDRp05",
    "DMAP's false discovery flag, not calibrated",
    "1 if rejected by Benjamini and Hochberg's (1995) procedure at 5%. Its p-values rank each SMR "
    "among the simulated SMRs of all grid points together. Blank if all filters have one radius, "
    "because their SMRs cannot be pooled",
    "flag",
)
_RFT = _of_filter(
    "RFTp05",
    "DMAP's random field flag, not calibrated",
    "1 if Z is above the upper root of R·4·ln2·(2π)^(−3/2)·Z·exp(−Z²/2) = 0.05. R is the total "
    "cases over the adaptive size, or else over the mean E of the filters that are not empty. "
    "Blank if there is no root",
    "flag",
)
_P_CORRECTED = _of_filter(
    "Pvalue_fwer",
    f"P-value, {_CORRECTED}",
    "(1 + simulations whose largest Z anywhere on the grid reaches this point's `Zvalue`)/(S + 1)",
    "p_value",
    short_name="P_fwer",
)

GRID_RATES = TableSchema(
    name="results",
    title="Results",
    about="One row for each grid point. O, E and N are the filter's observed cases, expected cases "
    "and people, and S is the number of simulations.",
    axes=(Axis(column="GridID", role="place"),),
    columns=(
        label("GridID", "Grid point", "From the grid"),
        label("Latitude", "Latitude", "From the grid", decimals=4),
        label("Longitude", "Longitude", "From the grid", decimals=4),
        label("Area_Class", "Area class", "From the grid"),
        _of_filter(
            "Filter_miles",
            "Radius",
            "The filter's",
            "amount",
            unit="miles",
            decimals=1,
            short_name="Filter_mi",
        ),
        _of_filter("Num_obs", "Observed", "O", "count"),
        _of_filter("Num_exp", "Expected", "E", "amount", decimals=1, adjusted=True),
        _of_filter("Num_pop", "People", "N", "count"),
        *(_CRUDE, _SMR, _Z, _P, _P_SIMULATED, _FDR, _RFT),
        _weighted(_CRUDE),
        _weighted(
            _SMR,
            "Σwo/Σwe, with stair weights w",
            reading="A value of 1 is as expected. The colours at a place draw on all the cases in "
            "the filter round it, which may reach well beyond an outline.",
        ),
        _weighted(_Z, "(WSMR − 1)·√(E/3)").but(title="Z score (weighted, as in DMAP)"),
        _weighted(_P),
        _weighted(_P_SIMULATED, short_name="WP_sim"),
        _weighted(_FDR),
        _weighted(_RFT),
        _weighted(_Z, "(Σwo − Σwe)/√(Σw²e)", short_name="WZ_exact").but(name="WZvalue_exact"),
        _P_CORRECTED,
        _weighted(_P_CORRECTED, "The same, from `WZvalue_exact`", short_name="WP_fwer"),
    ),
)

_CLUSTER = column("cluster", "Circle", "Its rank", "label", "of_table")
CLUSTERS = TableSchema(
    name="results",
    title="Results",
    about="One row for each circle that shares no record with a more unusual one. It holds c of "
    "the C cases where e are expected, and S is the number of simulations.",
    axes=(Axis(column="cluster", role="place"),),
    columns=(
        _CLUSTER,
        column(
            "centre_id",
            "Centre",
            "The record at the centre. Of centres that offer the same records, the first",
            "label",
            "of_table",
        ),
        column(
            "radius_km",
            "Radius",
            "The distance to its farthest record",
            "amount",
            "of_table",
            unit="km",
            decimals=1,
        ),
        column(
            "locations",
            "Locations",
            "How many records it holds. From SaTScan's files, those at one point are one",
            "count",
            "of_table",
        ),
        shared.OBSERVED.but(meaning="c"),
        shared.EXPECTED.but(meaning="e"),
        shared.RELATIVE_RISK.but(
            meaning="(c/e)/((C − c)/(C − e)). Blank if it holds every case, and for the "
            "permutation model",
            disclosure="of_table",
            featured=False,
        ),
        column("llr", "Log likelihood ratio", "Its score", "amount", "of_table"),
        column(
            "p_value",
            f"P-value, {_CORRECTED}",
            "(1 + simulations whose best score reaches `llr`)/(S + 1)",
            "p_value",
            "of_table",
        ),
        column("start", "Start", "Its first day, if the cases have dates", "label", "of_table"),
        column("end", "End", "Its last day", "label", "of_table"),
        column(
            "p_gumbel",
            "P-value, by Gumbel's curve",
            "From a Gumbel distribution fitted to the simulations' best scores. It can go below "
            "1/(S + 1)",
            "p_value",
            "of_table",
        ),
        column(
            "recurrence_days",
            "Recurrence interval",
            "In a prospective scan, the days between scans over the p-value: how long it would "
            "take chance to give such a cluster",
            "amount",
            "of_table",
            unit="days",
            decimals=0,
            short_name="recur_days",
        ),
    ),
)
MEMBERS = TableSchema(
    name="members",
    title="Members",
    about="One row for each record of each circle.",
    axes=(Axis(column="cluster", role="other"), Axis(column="record_id", role="place")),
    columns=(_CLUSTER, label("record_id", "Record", "Its id: in a study of a dataset, an area's")),
)
TIMELINE = TableSchema(
    name="timeline",
    title="Timeline",
    about="One row for each circle and each interval of the whole period.",
    axes=(Axis(column="cluster", role="place"), Axis(column="start", role="period")),
    columns=(
        _CLUSTER,
        label("start", "Start", "The interval's first day"),
        label("end", "End", "Its last day"),
        shared.OBSERVED.but(meaning="The cases in the circle", disclosure="withheld"),
        shared.EXPECTED.but(meaning="Those expected with no cluster", disclosure="withheld"),
        column("in_cluster", "In the cluster", "1 between the cluster's dates", "flag", "of_table"),
    ),
)
