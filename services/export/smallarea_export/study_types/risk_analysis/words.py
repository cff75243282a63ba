"""A risk analysis's methods, cautions and tables."""

from collections.abc import Iterator

from smallarea_common.errors import counted
from smallarea_common.results.columns import (
    GENDERS,
    RISKS,
)
from smallarea_common.study.map_options import MapOptions
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.periods import periods_of
from smallarea_export.report.cautions import peopled_places, untested_outcomes
from smallarea_export.report.over_time import METHOD, time_tables
from smallarea_export.report.table import Table
from smallarea_export.report.tables import (
    RATES_NOTE,
    both_sexes_first,
    columns_of,
    printed,
    rate_columns,
)
from smallarea_export.study_types.interface import Words
from smallarea_export.study_types.risk_analysis.band_tests import is_dispersed, tests_run
from smallarea_export.study_types.risk_analysis.finding import finding
from smallarea_export.view import View, choose_view
from smallarea_export.wording import monte_carlo

_CAUTIOUS = ("p_homogeneity_cautious", "p_trend_cautious", "p_value_cautious")
_UNSHOWN = ("dispersion_df", "p_homogeneity_adjusted", "p_trend_adjusted", "band_id", "simulations")


def _methods(finished: Finished) -> Iterator[str]:
    choice = finished.study.study_area
    assert choice
    bands = finished.study_areas["band_id"].nunique()
    if (radii := [f"{radius:g}" for radius in choice.radii_km]) and not choice.areas:
        whose = f"the centroids of their “{choice.select_at}”" if choice.select_at else ""
        yield (
            f"Areas were assigned by {whose or 'their centroids'} to "
            f"{'bands' if len(radii) > 1 else 'a band'} that reached {wording.joined(radii)} km "
            "from the nearest source."
        )
    elif len(finished.study_areas) > 1:
        yield f"Areas were grouped into {counted(bands, 'band')}."
    # An earlier release did not allow for dispersion, and pooled sites in another way.
    is_current = "dispersion" in finished.table("homogeneity")
    if tests := tests_run(finished):
        exposure = finished.results[finished.results["areas"] > 0]["exposure"]
        scale = "mean exposure" if exposure.notna().all() and exposure.nunique() > 1 else ""
        yield (
            "With expected counts scaled to the observed total, we tested the bands for "
            f"homogeneity and for linear trend in {scale or 'band number'} by χ² tests, and for "
            "risk falling away from the first band by Stone's test, with "
            f"{monte_carlo(finished.study)}."
        )
        if is_current and (finished.disclosure or is_dispersed(finished.table("homogeneity"))):
            yield (
                "Where the areas of a band varied more than Poisson counts would, the χ² "
                "statistics were divided by the areas' Pearson dispersion and referred to the F "
                "distribution, and the normal deviate of Stone's p-value by its square root. "
                "Any great inequality in the areas' sizes was allowed for too."
            )
        yield f"A Bonferroni correction allowed for the {tests} tests."
    if finished.study.periods:
        yield f"The bands were compared with all the periods together. {METHOD}"
    if len(finished.table("meta_analysis")):
        pooling = "a Poisson model with a normal random effect, with profile likelihood limits"
        yield (
            "Each area counted once, for its nearest site, and the sites' relative risks were "
            f"pooled by {pooling if is_current else 'the method of DerSimonian and Laird'}."
        )


def _comparisons(finished: Finished) -> Iterator[str]:
    outcomes = len(finished.study.investigations)
    if tests := tests_run(finished):
        of_all = f" of its {outcomes} outcomes" * (outcomes > 1)
        yield f"The summary allows for all {tests} tests across the bands{of_all}."
    else:
        yield from untested_outcomes(finished)
    parts = {
        "bands": peopled_places(finished) > 1,
        "sites": "sites" in finished.tables,
        "periods": bool(finished.study.periods),
        "sexes": finished.results["genders"].nunique() > 1,
    }
    if single := [name for name in parts if parts[name]]:
        yield (
            f"The results for single {wording.joined(single)} do not allow for there being "
            "several, and some may stand out by chance."
        )


def _tables(finished: Finished, view: View) -> Iterator[Table]:
    first = ("genders", "band_id", "areas", "distance_km", "exposure")
    columns = columns_of(finished, view.table, first, ("area_id", "smoothed_relative_risk"))
    rows = both_sexes_first(finished.rows(view.table, **view.across_sexes))
    yield printed(finished, "Risk in each band", rows, columns)
    yield from _of_tests(finished, view)
    yield from time_tables(finished, view)
    when = ""
    if periods := periods_of(finished, view.investigation):
        # Direct rates are only by period.
        view = choose_view(
            finished, MapOptions(investigation=view.name, period=periods[-1].first_year)
        )
        when = f" in {periods[-1].label}"
    if rates := rate_columns(finished, view):
        columns = [finished.schema("rates").column("band_id"), *rates]
        yield printed(finished, f"Rates in each band{when}", view.rows, columns, RATES_NOTE)


def _of_tests(finished: Finished, view: View) -> Iterator[Table]:
    tests, stone = (finished.rows(name, **view.across_sexes) for name in ("homogeneity", "stone"))
    if tests.empty or stone.empty or not (finished.disclosure or tests["df"].any()):
        return
    tests = both_sexes_first(tests.merge(stone, on=list(view.at)))
    columns = columns_of(finished, "homogeneity", ["genders", "chi2_homogeneity"], _UNSHOWN)
    columns += columns_of(finished, "stone", without=_UNSHOWN)
    allowing = [column for column in columns if column.name in ("dispersion", *_CAUTIOUS)]
    plain = [column for column in columns if column not in allowing]
    note = (
        "These take the areas of a band to have one risk, and do not allow for making several "
        "tests. The degrees of freedom are those of homogeneity: the trend has 1."
    )
    yield printed(finished, "Homogeneity and trend tests", tests, plain, note)
    if is_dispersed(tests):
        note = (
            "The summary rests on these. A dispersion of 1 is the variation between the areas of a "
            "band that chance alone would give."
        )
        caption = "The same tests, allowing for areas that differ"
        yield printed(finished, caption, tests, [GENDERS, *allowing], note)


def _unused_fields(finished: Finished) -> set[str]:
    """Such as distances, where bands were chosen by exposure."""
    blank = finished.results.columns[finished.results.isna().all()]
    return set(blank) - {risk.name for risk in RISKS}


WORDS = Words(
    unit="band",
    usual_fields=("band_id",),
    finding=finding,
    methods=_methods,
    comparisons=_comparisons,
    tables=_tables,
    unused_fields=_unused_fields,
)
