"""The tables that describe a scan's clusters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.scan.baseline import tally
from smallarea_simulation.scan.data import ScanData, day_text
from smallarea_simulation.scan.found import WHOLE_MAP, Clusters, relative_risk
from smallarea_simulation.scan.inference import gumbel_p, rank_p, recurrence_days
from smallarea_simulation.scan.model import Model
from smallarea_simulation.scan.plan import Plan
from smallarea_simulation.scan.search import Offers
from smallarea_simulation.scan.secondary import members_of


@dataclass(frozen=True, repr=False)
class Listed:
    """One cluster."""

    score: float
    observed: float
    weight: float
    radius: float
    first: int
    after: int
    """Its first interval, and the one after its last."""
    locations: int
    places: Ints
    central: Ints | None
    """The places nearest its centre. None for the whole map."""
    centre: Floats

    @property
    def window(self) -> tuple[int, int, bytes]:
        return self.first, self.after, self.places.tobytes()


def listed_from(plan: Plan, offers: Offers, whole_map: bool) -> list[Listed]:
    layout, listed = plan.layout, []
    for row, locations in enumerate(members_of(offers, plan.circles)):
        inside = np.zeros(len(plan.circles.size), np.bool_)
        inside[locations] = True
        listed.append(
            Listed(
                score=offers.score[row],
                observed=offers.observed[row],
                weight=offers.weight[row],
                radius=np.nan if whole_map else float(layout.radius(offers.radius[row])),
                first=plan.runs[offers.run[row], 0],
                after=plan.runs[offers.run[row], 1],
                locations=len(locations),
                places=np.flatnonzero(inside[layout.of_place]),
                central=None
                if whole_map
                else np.flatnonzero(layout.of_place == offers.nearest[row]),
                centre=layout.centre_coordinates[offers.centre[row]],
            )
        )
    return listed


def describe(
    listed: list[Listed],
    data: ScanData,
    model: Model,
    options: ScanOptions,
    maxima: Floats,
    warnings: tuple[str, ...],
) -> Clusters:
    score, observed, weight, radius = (
        np.array([getattr(one, name) for one in listed], np.float64)
        for name in ("score", "observed", "weight", "radius")
    )
    ids, cases = data.places.ids, model.score.cases
    expected = weight * (cases / model.score.weight)
    held = [[WHOLE_MAP] if one.central is None else ids[one.places] for one in listed]
    names = [WHOLE_MAP if one.central is None else min(ids[one.central]) for one in listed]
    sizes = np.array([len(each) for each in held], np.int64)
    points = [one.locations for one in listed]
    # With no population there is no risk to compare, and SaTScan gives none.
    risk = np.nan if model.name == "permutation" else relative_risk(observed, expected, cases)
    table = pd.DataFrame(
        {
            "cluster": np.arange(1, len(listed) + 1),
            "centre_id": pd.array(names, dtype="str"),
            "radius_km": radius,
            "locations": np.array(points, np.int64) if data.as_satscan else sizes,
            "observed": observed,
            "expected": expected,
            "relative_risk": risk,
            "llr": score,
            "p_value": rank_p(score, maxima),
        }
    )
    members = pd.DataFrame(
        {
            "cluster": np.repeat(table["cluster"].to_numpy(), sizes),
            "record_id": pd.array([name for each in held for name in each], dtype="str"),
        }
    )
    timeline = None
    if data.period:
        generic, edges = options.unit == "generic", model.intervals.edges
        starts = pd.array([day_text(day, generic) for day in edges[:-1]], dtype="str")
        ends = pd.array([day_text(day - 1, generic) for day in edges[1:]], dtype="str")
        table["start"] = starts.take(np.array([one.first for one in listed], np.int64))
        table["end"] = ends.take(np.array([one.after - 1 for one in listed], np.int64))
        table["p_gumbel"] = gumbel_p(score, maxima)
        table["recurrence_days"] = recurrence_days(score, maxima, options)
        timeline = _timeline(listed, model, len(ids), pd.DataFrame({"start": starts, "end": ends}))
    dimensions = data.places.coordinates.shape[1]
    centres = np.array([one.centre for one in listed]).reshape(-1, dimensions)
    return Clusters(table, members, warnings, timeline, centres, model.trend_percent)


def _timeline(listed: list[Listed], model: Model, places: int, dates: pd.DataFrame) -> pd.DataFrame:
    clusters, intervals = np.arange(len(listed)), np.arange(len(dates))
    place = np.concatenate([np.empty(0, np.int64), *(one.places for one in listed)])
    cluster = np.repeat(clusters, np.array([len(one.places) for one in listed], np.int64))
    held = tally(np.ones(len(place)), cluster, place, (len(listed), places))
    during = [(one.first <= intervals) & (intervals < one.after) for one in listed]
    timeline = dates.take(np.tile(intervals, len(listed))).reset_index(drop=True)
    timeline.insert(0, "cluster", np.repeat(clusters + 1, len(intervals)))
    return timeline.assign(
        observed=model.observed.summed(held).ravel(),
        expected=model.weight.summed(held).ravel() * (model.score.cases / model.score.weight),
        in_cluster=np.array(during, np.int64).ravel(),
    )
