"""Kulldorff's (1997) circular scan for clusters of high risk, under the Poisson model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.earth import KM_PER_MILE
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.progress import Progress, part_of
from smallarea_common.study import cost
from smallarea_simulation.case_totals import require_expected, whole_cases
from smallarea_simulation.dask.engine import TASK_SECONDS
from smallarea_simulation.draws import Batch, NullModel, batches, drawing_seconds, largest_excess
from smallarea_simulation.monte_carlo import MonteCarlo, monte_carlo_p
from smallarea_simulation.records import Records
from smallarea_simulation.scan import windows as scan_windows
from smallarea_simulation.scan.case_control import LITTLE_POWER, are_cases_and_controls
from smallarea_simulation.scan.windows import Windows
from smallarea_simulation.space.locations import Locations, index_locations
from smallarea_simulation.space.neighbours import room_for
from smallarea_simulation.space.sphere import to_miles

_CIRCLES_PER_TASK = 1 << 24
_SAMPLED_CENTRES = 64
_SAMPLED_LOCATIONS = 5_000
_TIE = 1e-7


@dataclass(frozen=True, repr=False)
class Clusters:
    table: pd.DataFrame
    members: pd.DataFrame
    """cluster, record_id."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class ObservedJob:
    windows: Windows
    observed: Floats

    def search(self, centres: range) -> Floats:
        found = room_for(len(self.observed))
        return scan_windows.best_circles(self.windows, self.observed, np.array(centres), found)


@dataclass(frozen=True, repr=False)
class NullJob:
    windows: Windows
    null: NullModel

    def simulate(self, task: tuple[Batch, range]) -> Floats:
        batch, centres = task
        most = min(largest_excess(self.windows.limit), self.null.cases)
        counts = self.null.draw(batch, np.int16 if most < 2**15 else np.int32)
        found = room_for(len(self.null.expected))
        return scan_windows.largest_scores(
            self.windows, counts, batch.size, np.array(centres), found
        )


def scan_records(
    records: Records, max_share: float, run: MonteCarlo, progress: Progress
) -> Clusters:
    """Circles grow around each record until they would hold over `max_share` of the expected."""
    if not 0 < max_share <= 0.5:
        raise SmallAreaError(
            f"The largest share is {max_share:g}, but must be above 0 and at most 0.5 (for 50%)."
        )
    require_expected(records)
    thrown, cases = whole_cases(records.observed, "observed"), float(records.observed.sum())
    locations = index_locations(records.latitude, records.longitude)
    job = ObservedJob(
        scaled_windows(locations, records, cases, max_share), locations.total(records.observed)
    )
    search, simulation = estimate_seconds(job.windows, max_share, run.simulations)
    cost.check_scan(len(locations), run.simulations, search + simulation, run.max_core_hours)
    # Progress that keeps step with the time is what makes the time left true.
    searched = search / (search + simulation)
    circles = np.empty((len(locations), 4))
    tasks = _centres(len(locations), max_share, _CIRCLES_PER_TASK // 4)
    searching = part_of(progress, 0, 0.95 * searched)
    for centres, best in run.engine.run(ObservedJob.search, job, tasks, searching, "Scanning"):
        circles[centres] = best
    reported, cluster_of = _separate(
        locations, circles, part_of(progress, 0.95 * searched, searched)
    )

    maxima = np.empty(0)
    if len(reported):
        windows = scaled_windows(locations, records, float(thrown), max_share)
        maxima = simulate_maxima(windows, max_share, run, part_of(progress, searched, 1))
    cluster = cluster_of[locations.of_record]
    score, radius, observed, expected = circles[reported].T
    outside = np.where(observed < cases * (1 - 1e-12), cases - observed, np.nan)
    table = pd.DataFrame(
        {
            "cluster": np.arange(1, len(reported) + 1),
            "centre_id": pd.array(records.ids[locations.first_record[reported]], dtype="str"),
            "radius_km": to_miles(radius) * KM_PER_MILE,
            "locations": np.bincount(cluster)[1:],
            "observed": observed,
            "expected": expected,
            "relative_risk": (observed / expected) / (outside / (cases - expected)),
            "llr": score,
            "p_value": monte_carlo_p(score, maxima, _TIE),
        }
    )
    inside = np.argsort(cluster, kind="stable")[np.count_nonzero(cluster == 0) :]
    ids = pd.array(records.ids[inside], dtype="str")
    members = pd.DataFrame({"cluster": cluster[inside], "record_id": ids})
    return Clusters(table, members, tuple(_warnings(records, job, len(reported))))


def simulate_maxima(
    windows: Windows, max_share: float, run: MonteCarlo, progress: Progress
) -> Floats:
    """The best score of each simulation under the null."""
    locations, cases = len(windows.expected), round(windows.cases)
    job = NullJob(windows, NullModel.from_expected(windows.expected, cases, run.seed))
    parts = _parts_of_a_batch(locations, cases, max_share)
    tasks = [
        (batch, part)
        for batch in batches(run.simulations, locations, cost.SCAN_LANES)
        for part in parts
    ]
    maxima = np.zeros(run.simulations)
    for (batch, _), best in run.engine.run(NullJob.simulate, job, tasks, progress, "Simulating"):
        maxima[batch.simulations] = np.maximum(maxima[batch.simulations], best)
    return maxima


def estimate_seconds(windows: Windows, max_share: float, simulations: int) -> tuple[float, float]:
    """The processor time of scanning the real cases, and of the simulations."""
    locations, share, cases = (
        len(windows.expected),
        _share_of_locations(windows),
        round(windows.cases),
    )
    planned = batches(simulations, locations, cost.SCAN_LANES)
    drawing = simulations * drawing_seconds(locations, cases) + len(planned) * TASK_SECONDS
    return (
        cost.search_seconds(locations, share),
        cost.rescan_seconds(locations, share, simulations, planned[0].size)
        + drawing * len(_parts_of_a_batch(locations, cases, max_share)),
    )


def _share_of_locations(windows: Windows) -> float:
    """In the average centre's largest circle: far from `max_share` if a few places expect most."""
    locations = len(windows.expected)
    firsts = np.arange(0, locations, -(-locations // _SAMPLED_LOCATIONS))
    points, expected = windows.tree.points[:, firsts].T, np.add.reduceat(windows.expected, firsts)
    centres = points[:: -(-len(points) // _SAMPLED_CENTRES)]
    running = expected[np.argsort(-centres @ points.T, axis=1)].cumsum(axis=1)
    # The group of locations that passes the limit is partly inside.
    inside = [np.interp(windows.limit, np.r_[0, row], np.arange(len(row) + 1)) for row in running]
    return float(np.mean(inside)) / len(points)


def _parts_of_a_batch(locations: int, cases: int, max_share: float) -> list[range]:
    """Tasks of one batch each draw its cases again, which must stay a small part of their work."""
    circles = min(max(_CIRCLES_PER_TASK, 100 * min(cases, 16 * locations)), 8 * _CIRCLES_PER_TASK)
    return _centres(locations, max_share, circles)


def scaled_windows(
    locations: Locations, records: Records, cases: float, max_share: float
) -> Windows:
    scaled = locations.total(records.expected) * (cases / records.expected.sum())
    # Multiples of one power of two add up exactly, so a set scores the same from any centre.
    unit = np.spacing(2 * cases)
    expected = np.maximum(np.rint(scaled / unit), scaled > 0) * unit
    return Windows(locations.tree, expected, cases, max_share * cases * (1 + 1e-9))


def _centres(locations: int, max_share: float, circles: int) -> list[range]:
    """The locations in equal parts of about so many circles."""
    parts = min(int(locations * locations * max_share / circles) + 1, locations)
    return [
        range(locations * part // parts, locations * (part + 1) // parts) for part in range(parts)
    ]


def _separate(locations: Locations, circles: Floats, progress: Progress) -> tuple[Ints, Ints]:
    """The centres to report, best first, and each location's cluster or 0."""
    score, radius = circles[:, 0], circles[:, 1]
    order = np.lexsort((locations.first_record, -score))[: np.count_nonzero(score)]
    cluster_of, kept = np.zeros(len(locations), np.int64), np.zeros(len(order), np.bool_)
    found = room_for(len(locations))
    for start in range(0, len(order), 2000):
        progress(start / len(order), "Choosing clusters")
        part = slice(start, start + 2000)
        scan_windows.separate_circles(
            locations.tree, order[part], radius[order[part]], cluster_of, kept[part], found
        )
    return order[kept], cluster_of


def _warnings(records: Records, job: ObservedJob, clusters: int) -> Iterator[str]:
    if are_cases_and_controls(records):
        yield LITTLE_POWER
    expected = job.windows.expected
    if stranded := job.observed[expected == 0].sum():
        yield (
            f"The records have {counted(stranded, 'case')} at places where none are expected. "
            "No simulated case can fall there, so the p-values of small clusters may be too low."
        )
    if crowded := int((expected > job.windows.limit).sum()):
        yield (
            f"No circle can hold {counted(crowded, 'place')} whose own expected count is above "
            "the largest share."
        )
    if not clusters:
        yield "There are no clusters: no circle has at least two cases and more than expected."
