"""Kulldorff's (1997) circular Poisson scan of DMAP records, for clusters of high risk.

It runs the same kernels as `analysis`. But records may hold fractions of cases, those at one
distance enter a circle together, and every cluster is listed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.earth import KM_PER_MILE
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.progress import Progress, part_of
from smallarea_common.study import cost
from smallarea_simulation.case_totals import require_expected, whole_cases
from smallarea_simulation.draws import Batch, NullModel, batches, drawing_seconds
from smallarea_simulation.monte_carlo import MonteCarlo
from smallarea_simulation.records import Records
from smallarea_simulation.scan.case_control import LITTLE_POWER, are_cases_and_controls
from smallarea_simulation.scan.found import Clusters, relative_risk
from smallarea_simulation.scan.inference import rank_p
from smallarea_simulation.scan.scores import Score
from smallarea_simulation.scan.search import Offers, Search
from smallarea_simulation.scan.secondary import separate_circles
from smallarea_simulation.scan.simulated import Counter, Simulated
from smallarea_simulation.scan.simulation import Simulation, prepare_rescan
from smallarea_simulation.scan.windows import Circles, Windows, before_each, exactly_summed
from smallarea_simulation.scan.workload import search_parts, search_seconds
from smallarea_simulation.space.locations import Locations, index_locations
from smallarea_simulation.space.neighbours import room_for
from smallarea_simulation.space.sphere import WHOLE_EARTH, to_miles


@dataclass(frozen=True, repr=False)
class _SharedDraws:
    """The simulations of a batch share a random stream, as those of a filter do."""

    null: NullModel

    @property
    def seconds(self) -> float:
        return drawing_seconds(len(self.null.expected), self.null.cases)

    def batches(self, simulations: int) -> list[Batch]:
        return batches(simulations, len(self.null.expected), cost.SCAN_LANES)

    def draw(self, batch: Batch, kind: Counter) -> Simulated:
        counts = self.null.draw(batch, kind)
        return Simulated.of_counts(counts, counts.shape[1])


def scan_records(
    records: Records, max_share: float, run: MonteCarlo, progress: Progress
) -> Clusters:
    """Circles grow around each record until they would hold over `max_share` of the expected."""
    check_share(max_share)
    require_expected(records)
    thrown, cases = whole_cases(records.observed, "observed"), float(records.observed.sum())
    locations = index_locations(records.latitude, records.longitude)
    search = Search(
        scaled_windows(locations, records, cases, max_share),
        Score(cases, cases),
        before_each(locations.total(records.observed)[:, None]),
    )
    simulation = simulation_of(
        scaled_windows(locations, records, float(thrown), max_share), thrown, run.seed
    )
    searching = search_seconds(search.windows)
    seconds = searching + simulation.seconds(run.simulations)
    cost.check_scan(len(locations), run.simulations, seconds, run.max_core_hours)
    # Progress that keeps step with the time is what makes the time left true.
    searched = searching / seconds
    parts = search_parts(search.windows)
    offers = search.share_out(parts, run.engine, part_of(progress, 0, 0.95 * searched))
    reported, cluster_of = _separate(
        locations, offers, part_of(progress, 0.95 * searched, searched)
    )

    maxima = np.empty(0)
    if len(reported):
        maxima = simulation.maxima(run.simulations, run.engine, part_of(progress, searched, 1))
    cluster, best = cluster_of[locations.of_record], offers.take(reported)
    table = pd.DataFrame(
        {
            "cluster": np.arange(1, len(reported) + 1),
            "centre_id": pd.array(records.ids[locations.first_record[reported]], dtype="str"),
            "radius_km": to_miles(best.radius) * KM_PER_MILE,
            "locations": np.bincount(cluster)[1:],
            "observed": best.observed,
            "expected": best.weight,
            "relative_risk": relative_risk(best.observed, best.weight, cases),
            "llr": best.score,
            "p_value": rank_p(best.score, maxima),
        }
    )
    inside = np.argsort(cluster, kind="stable")[np.count_nonzero(cluster == 0) :]
    ids = pd.array(records.ids[inside], dtype="str")
    members = pd.DataFrame({"cluster": cluster[inside], "record_id": ids})
    return Clusters(table, members, tuple(_warnings(records, search, len(reported))))


def check_share(max_share: float) -> None:
    if not 0 < max_share <= 0.5:
        raise SmallAreaError(
            f"The largest share is {max_share:g}, but must be above 0 and at most 0.5 (for 50%)."
        )


def simulation_of(windows: Windows, cases: int, seed: int) -> Simulation:
    null = NullModel.from_expected(windows.circles.size, cases, seed)
    return Simulation(
        prepare_rescan(windows, Score(float(cases), float(cases))), _SharedDraws(null)
    )


def scaled_windows(
    locations: Locations, records: Records, cases: float, max_share: float
) -> Windows:
    scaled = locations.total(records.expected) * (cases / records.expected.sum())
    expected, tree = exactly_summed(scaled, cases), locations.tree
    limit, together = max_share * cases * (1 + 1e-9), np.empty(0, np.int64)
    circles = Circles(tree, tree.points, expected, limit, WHOLE_EARTH, together)
    return Windows(circles, np.array([[0, 1]]), before_each(expected[:, None]))


def _separate(locations: Locations, offers: Offers, progress: Progress) -> tuple[Ints, Ints]:
    """The centres to report, best first, and each location's cluster or 0."""
    score, radius = offers.score, offers.radius
    order = np.lexsort((locations.first_record, -score))[: np.count_nonzero(score)]
    cluster_of, kept = np.zeros(len(locations), np.int64), np.zeros(len(order), np.bool_)
    found = room_for(len(locations))
    for start in range(0, len(order), 2000):
        progress(start / len(order), "Choosing clusters")
        part = slice(start, start + 2000)
        separate_circles(
            locations.tree, order[part], radius[order[part]], cluster_of, kept[part], found
        )
    return order[kept], cluster_of


def _warnings(records: Records, search: Search, clusters: int) -> Iterator[str]:
    if are_cases_and_controls(records):
        yield LITTLE_POWER
    expected = search.windows.circles.size
    if stranded := search.observed[expected == 0].sum():
        yield (
            f"The records have {counted(stranded, 'case')} at places where none are expected. "
            "No simulated case can fall there, so the p-values of small clusters may be too low."
        )
    if crowded := int((expected > search.windows.circles.limit).sum()):
        yield (
            f"No circle can hold {counted(crowded, 'place')} whose own expected count is above "
            "the largest share."
        )
    if not clusters:
        yield "There are no clusters: no circle has at least two cases and more than expected."
