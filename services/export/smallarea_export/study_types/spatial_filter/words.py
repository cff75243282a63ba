"""What is said of a spatial filter."""

from collections.abc import Iterator

import pandas as pd

from smallarea_common.errors import counted
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.report.findings import (
    ABSENCE,
    Finding,
    in_all,
)
from smallarea_export.report.table import Table
from smallarea_export.report.tables import (
    AT_EACH_END,
    columns_of,
    printed,
)
from smallarea_export.significance import (
    LEVEL,
    TOO_FEW_SIMULATIONS,
    can_reach_level,
)
from smallarea_export.study_types.interface import Words
from smallarea_export.view import View
from smallarea_export.wording import monte_carlo, number, p_equals

_COMPARISONS = (
    "Only the columns Pvalue_fwer and WPvalue_fwer allow for searching the whole map, and this "
    "report uses no others. DMAP's own p-values and flags often mark a place where there is "
    "nothing. Trying several filter sizes is a further search."
)
_UNCORRECTED = ("CrudeRate", "Zvalue", "Pvalue", "Pvalue_sim", "FDRp05", "RFTp05")
_UNSHOWN = (
    "Area_Class",
    "Num_pop",
    "WZvalue_exact",
    *_UNCORRECTED,
    *(f"W{name}" for name in _UNCORRECTED),
)


def finding_of(rows: pd.DataFrame, records: pd.DataFrame, simulations: int) -> Finding:
    """`rows` are the grid rates. The weighted test decides, since two tests would be two tries."""
    tested = rows[rows["Num_exp"] > 0]
    weighted, plain = tested["WPvalue_fwer"], tested["Pvalue_fwer"]
    best = tested.loc[tested["WZvalue_exact"].idxmax()]
    sentences = (
        in_all(records),
        f"The most unusual of {counted(len(tested), 'filter')} is at grid point {best.GridID}, "
        f"with {counted(best.Num_obs, 'case')} within {number(best.Filter_miles, 1)} miles where "
        f"{number(best.Num_exp, 1)} were expected.",
        "Allowing for the search of the whole map, the main test, which gives most weight to the "
        f"nearest cases, finds an excess at {counted((weighted <= LEVEL).sum(), 'grid point')} "
        f"(smallest {p_equals(weighted.min())}). The unweighted test finds one at "
        f"{(plain <= LEVEL).sum():,} (smallest {p_equals(plain.min())}).",
    )
    if not can_reach_level(simulations):
        return Finding(TOO_FEW_SIMULATIONS, sentences)
    if weighted.min() <= LEVEL:
        overlap = "Neighbouring filters share their cases, so they are not separate findings."
        headline = "Part of the map has more cases than chance would explain."
        return Finding(headline, (*sentences, overlap), True)
    if plain.min() <= LEVEL:
        headline = "The evidence is mixed: the main test finds no excess, but a second one does."
        return Finding(headline, sentences)
    headline = "No part of the map has more cases than chance can explain."
    return Finding(headline, (*sentences, ABSENCE))


def _methods(finished: Finished) -> Iterator[str]:
    options = finished.study.filter
    assert options
    yield (
        "Ratios of observed to expected cases were estimated by spatial filtering at "
        f"{counted(len(finished.results), 'grid point')}, in circles of "
        f"{'at least ' * bool(options.adaptive)}{wording.filter_size(options)}, with weights of "
        "4, 2 and 1 falling from the centre. Unweighted ratios were a second analysis."
    )
    if options.selective:
        yield "Each filter took only the records in its grid point's class of area."
    total = "expected" if options.external else "observed"
    yield (
        "The family-wise error rate was controlled at 5% by comparing each point's Z score with "
        f"the largest over the grid in {monte_carlo(finished.study)}, each of which spread the "
        f"{total} total of cases in proportion to the expected counts. Maps were interpolated by "
        "inverse squared distance from the 12 nearest grid points."
    )


def _tables(finished: Finished, view: View) -> Iterator[Table]:
    first = ("GridID", "Latitude", "Longitude", "Filter_miles", *WORDS.counts, "SMR", "Pvalue_fwer")
    columns = columns_of(finished, "results", first, _UNSHOWN)
    rows = view.rows.dropna(subset="WZvalue_exact").nlargest(AT_EACH_END, "WZvalue_exact")
    note = "Filters overlap, so these may all hold the same cases."
    yield printed(finished, "The most unusual filters", rows, columns, note)


WORDS = Words(
    unit="filter",
    usual_fields=("WSMR",),
    finding=lambda one, view: finding_of(view.rows, one.records, one.study.simulations),
    methods=_methods,
    comparisons=lambda finished: [_COMPARISONS],
    tables=_tables,
    counts=("Num_obs", "Num_exp"),
)
