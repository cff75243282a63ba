"""Scans in space, in time, or in both (Kulldorff, 1997 and 2001; Kulldorff et al., 2005).

A scan has three parts. A window (`windows`, `intervals`) is a circle for a run of intervals. A
score (`scores`) says how unusual its cases are. A null model (`nulls`) says how cases fall by
chance, and so how high the best score of all the windows gets without a cluster.
"""

from collections.abc import Iterator

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.progress import Progress, part_of
from smallarea_common.study import cost
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.monte_carlo import MonteCarlo
from smallarea_simulation.scan import secondary
from smallarea_simulation.scan.data import ScanData
from smallarea_simulation.scan.found import Clusters
from smallarea_simulation.scan.inference import rank_p
from smallarea_simulation.scan.intervals import cut_period
from smallarea_simulation.scan.layout import as_one_location, lay_out_places
from smallarea_simulation.scan.model import build_model
from smallarea_simulation.scan.plan import Plan
from smallarea_simulation.scan.search import Offers
from smallarea_simulation.scan.tables import Listed, describe, listed_from
from smallarea_simulation.scan.workload import search_parts, search_seconds


def scan_cases(
    data: ScanData, options: ScanOptions, run: MonteCarlo, progress: Progress, test: bool = True
) -> Clusters:
    """Without `test`, nothing is simulated and there are no p-values."""
    plan, whole_map = plan_scan(data, options)
    gini_shares = sorted(
        share
        for share in options.gini_shares
        if share <= (options.report_share or options.max_share)
    )
    # With Gini clusters, SaTScan takes the others from the largest of their shares too.
    shares = gini_shares or [options.report_share or 1.0]
    searches = [plan.search(share, options.report_radius) for share in shares]
    simulation = plan.simulation(run.seed, whole_map)
    searching = [search_seconds(search.windows) for search in searches]
    seconds = sum(searching) + (simulation.seconds(run.simulations) if test else 0)
    cost.check_scan(len(plan.circles.size), run.simulations, seconds, run.max_core_hours)

    # Progress that keeps step with the time is what makes the time left true.
    done = np.cumsum([0, *searching]) / seconds
    name_order = _name_order(data, plan)
    offers = []
    for step, search in enumerate(searches):
        parts, showing = search_parts(search.windows), part_of(progress, *done[step : step + 2])
        offers.append(
            secondary.best_first(search.share_out(parts, run.engine, showing), name_order)
        )
    chosen = secondary.choose(offers[-1], plan.circles, plan.runs, options.secondary)
    listed = listed_from(plan, chosen, options.analysis == "temporal")
    if whole_map:
        best = whole_map.search().offers(range(1))
        listed = listed_from(whole_map, best.take(np.flatnonzero(best.score)), True) + listed

    maxima = np.empty(0)
    if listed and test:
        maxima = simulation.maxima(run.simulations, run.engine, part_of(progress, done[-1], 1))
    if gini_shares:
        listed = _with_gini(listed, plan, offers, maxima, options)
    listed.sort(key=lambda cluster: -round(cluster.score, 8))
    if options.secondary == "none" and not gini_shares:
        listed = listed[:1]
    warnings = tuple(_warnings(data, plan, options, len(listed)))
    return describe(listed, data, plan.model, options, maxima, warnings)


def plan_scan(data: ScanData, options: ScanOptions) -> tuple[Plan, Plan | None]:
    """The circles, and the whole map if it is scanned beside them."""
    if options.in_time and data.period is None:
        raise SmallAreaError(f"A {options.analysis} scan needs cases with dates.")
    model = build_model(data, options, cut_period(data.period or (0, 0), options))
    if options.analysis == "temporal":
        return Plan.of(model, as_one_location(data.places), 1, None), None
    layout = lay_out_places(data.places, data.centres)
    plan = Plan.of(model, layout, options.max_share, options.max_radius)
    if options.include_temporal:
        return plan, Plan.of(model, as_one_location(data.places), 1, None)
    return plan, None


def _name_order(data: ScanData, plan: Plan) -> Ints:
    """Each location's first name, as its position in the alphabet."""
    by_name = plan.layout.of_place[np.argsort(data.places.ids)]
    return np.unique(by_name, return_index=True)[1]


def _with_gini(
    listed: list[Listed], plan: Plan, offers: list[Offers], maxima: Floats, options: ScanOptions
) -> list[Listed]:
    """Adds the clusters of the share whose significant ones are the most unequal."""
    score = plan.model.score
    best, greatest = None, 0.0
    for offered in offers:
        chosen = secondary.choose(offered, plan.circles, plan.runs, "no_overlap")
        counts = chosen.take(np.flatnonzero(~(rank_p(chosen.score, maxima) >= options.gini_p)))
        expected = counts.weight * (score.cases / score.weight)
        gini = secondary.gini_coefficient(counts.observed, expected, score.cases)
        if gini > greatest + 1e-12:
            best, greatest = chosen, gini
    more = listed_from(plan, chosen if best is None else best, False)
    if options.secondary == "none":
        return more
    known = {one.window for one in listed}
    return listed + [one for one in more if one.window not in known]


def _warnings(data: ScanData, plan: Plan, options: ScanOptions, clusters: int) -> Iterator[str]:
    if data.as_satscan and options.weekday and plan.model.name == "poisson":
        yield (
            "As in SaTScan, the Poisson model blends each weekday with the days either side, which "
            "removes only part of a weekly pattern. The permutation model removes all of it."
        )
    if stranded := np.diff(plan.observed)[np.diff(plan.weight) == 0].sum():
        yield (
            f"There are {counted(stranded, 'case')} where or when none are expected. No simulated "
            "case can fall there, so the p-values of small clusters may be too low."
        )
    if crowded := int((plan.circles.size > plan.circles.limit).sum()):
        yield f"No circle can hold {counted(crowded, 'place')} whose own share is over the limit."
    if not clusters:
        rates = {"high": "more", "low": "fewer", "both": "more or fewer"}[options.direction]
        yield f"There are no clusters: no window within the limits has {rates} cases than expected."
