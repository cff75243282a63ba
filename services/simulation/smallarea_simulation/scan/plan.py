"""A model's cases and weights on the windows that the options ask for."""

from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_simulation.scan.layout import Layout
from smallarea_simulation.scan.maxima import Rescan
from smallarea_simulation.scan.model import Model, sets_of
from smallarea_simulation.scan.search import Search
from smallarea_simulation.scan.simulation import SeparateDraws, Simulation, prepare_rescan
from smallarea_simulation.scan.windows import Circles, Windows, before_each, exactly_summed
from smallarea_simulation.space.locations import tree_of

MOST_CELLS = 10_000_000


@dataclass(frozen=True, repr=False)
class Plan:
    """Intervals that no window tells apart are one column, and those in no window are left out."""

    model: Model
    layout: Layout
    circles: Circles
    runs: Ints
    """Of intervals."""
    column_of: Ints
    column_runs: Ints
    observed: Floats
    weight: Floats
    """Both are running totals along the columns."""

    @classmethod
    def of(cls, model: Model, layout: Layout, share: float, radius: float | None) -> "Plan":
        runs, total = model.intervals.runs, model.score.weight
        cuts = np.unique(runs)
        column_of = np.searchsorted(cuts, np.arange(len(model.intervals)), side="right") - 1
        locations, columns = layout.points.shape[1], len(cuts) - 1
        if locations * columns > MOST_CELLS:
            raise SmallAreaError(
                f"The scan has {locations:,} places by {columns:,} intervals, and the most is "
                f"{MOST_CELLS:,} in all. Use longer intervals or fewer places.",
                Kind.TOO_LARGE,
            )
        by_location, by_column = sets_of(layout.of_place, locations), sets_of(column_of, columns).T
        size = exactly_summed(by_location @ model.weight.of_places(), total)
        return cls(
            model,
            layout,
            layout.circles(size, share * total, radius),
            runs,
            column_of,
            np.searchsorted(cuts, runs),
            before_each(model.observed.summed(by_location, by_column)),
            before_each(exactly_summed(model.weight.summed(by_location, by_column), total)),
        )

    def search(self, share: float | None = None, radius: float | None = None) -> Search:
        """Of the real cases, in circles that may be limited further."""
        circles = self.circles
        smaller = self.layout.circles(circles.size, (share or 1) * self.model.score.weight, radius)
        circles = circles._replace(
            limit=min(circles.limit, smaller.limit), reach=min(circles.reach, smaller.reach)
        )
        windows = Windows(circles, self.column_runs, self.weight)
        retrospective = np.ptp(self.runs[:, 1]) > 0
        return Search(
            windows, self.model.score, self.observed, self.runs if retrospective else None
        )

    def rescan(self) -> Rescan:
        """Locations where no case can fall are left out, though they remain centres."""
        circles, used = self.circles, self.circles.size > 0
        circles = circles._replace(
            tree=tree_of(np.ascontiguousarray(circles.tree.points[:, used])),
            size=circles.size[used],
            precedence=circles.precedence[used],
        )
        windows = Windows(circles, self.column_runs, self.weight[used])
        return prepare_rescan(windows, self.model.score)

    def simulation(self, seed: int, whole_map: "Plan | None" = None) -> Simulation:
        rescan, score = self.rescan(), self.model.score
        weight = rescan.windows.weight
        location_of = (np.cumsum(self.circles.size > 0) - 1)[self.layout.of_place]
        null = self.model.null(np.diff(weight), location_of, self.column_of)
        expected = weight[:, -1] * (score.cases / score.weight)
        draws = SeparateDraws(null, seed, expected, weight.shape[1] - 1)
        return Simulation(rescan, draws, whole_map.rescan() if whole_map else None)
