"""The scan of the real cases: each centre's best window."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.progress import Progress
from smallarea_simulation.compiled import inlined_kernel, inner_kernel
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.scan.scores import Score, better, may_beat
from smallarea_simulation.scan.windows import FIRST_HINT, Windows, closes, grow
from smallarea_simulation.space.neighbours import Found, room_for

_LEAST_AT_OTHER_TIMES = 1.0


class Offers(NamedTuple):
    """One window from each of some centres."""

    score: Floats
    """0 where a centre has none."""
    observed: Floats
    weight: Floats
    radius: Floats
    """Squared."""
    centre: Ints
    run: Ints
    members: Ints
    nearest: Ints
    farthest: Ints

    @classmethod
    def blank(cls, centres: Ints) -> "Offers":
        amounts = np.zeros((4, len(centres)))
        run, members, nearest, farthest = np.zeros((4, len(centres)), np.int64)
        return cls(*amounts, centres, run, members, nearest, farthest)  # type: ignore[call-arg]

    @classmethod
    def joined(cls, parts: "list[Offers]") -> "Offers":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Ints) -> "Offers":
        return Offers._make(column[rows] for column in self)


@dataclass(frozen=True, repr=False)
class Search:
    windows: Windows
    score: Score
    observed: Floats
    """In the shape of the windows' weight."""
    spans: Ints | None = None
    """The runs, counted in intervals. With these a centre also offers windows at other times."""

    def offers(self, centres: range) -> Offers:
        """Each centre's best, in order, and any of its others."""
        runs, edges = len(self.windows.runs), self.observed.shape[1]
        spans = np.empty((0, 2), np.int64) if self.spans is None else self.spans
        slots = int(spans.max(initial=0)) // 2 + 1
        offers = Offers.blank(np.repeat(np.array(centres), slots))
        room = _Room(np.empty(edges), np.empty(edges), np.empty(runs), np.empty((runs, 3)))
        found = room_for(len(self.observed))
        _offer(self.windows, self.score, self.observed, spans, slots, found, room, offers)
        return offers if self.spans is None else offers.take(np.flatnonzero(offers.score))

    def share_out(self, parts: list[range], engine: Engine, progress: Progress) -> Offers:
        done = dict(engine.run(Search.offers, self, parts, progress, "Scanning"))
        return Offers.joined([done[part] for part in parts])


class _Room(NamedTuple):
    held: Floats
    weighed: Floats
    """Both are the circle's running totals along the intervals."""
    scores: Floats
    """The best of each run."""
    circles: Floats
    """For each run, the cases, weight and last member of its best circle."""


@inner_kernel
def _offer(
    windows: Windows,
    score: Score,
    observed: Floats,
    spans: Ints,
    slots: int,
    found: Found,
    room: _Room,
    offers: Offers,
) -> None:
    last = FIRST_HINT
    for first in range(0, len(offers.centre), slots):
        last = grow(windows.circles, offers.centre[first], last, found)
        enough = _LEAST_AT_OTHER_TIMES if len(spans) else np.inf
        run = _score_runs(windows, score, observed, last[1], enough, found, room)
        row = first
        while run >= 0:
            member = int(room.circles[run, 2])
            offers.score[row], offers.run[row] = room.scores[run], run
            offers.observed[row], offers.weight[row] = room.circles[run, 0], room.circles[run, 1]
            offers.radius[row], offers.members[row] = found.ranked_distance[member], member + 1
            offers.nearest[row] = found.ranked_location[0]
            offers.farthest[row] = found.ranked_location[member]
            run, row = _best_at_another_time(spans, run, room.scores), row + 1


@inlined_kernel
def _score_runs(
    windows: Windows,
    score: Score,
    observed: Floats,
    members: int,
    enough: float,
    found: Found,
    room: _Room,
) -> int:
    """The best run, or −1. Any other run has its best circle only if that scores over `enough`."""
    circles, runs, weight = windows
    held, weighed, scores, _ = room
    for edge in range(len(held)):
        held[edge], weighed[edge] = 0, 0
    for run in range(len(runs)):
        scores[run] = 0
    # A location with no cases cannot make a high window better, unless it completes a ring.
    skip_empty = score.fewest_low == np.inf and len(circles.precedence) > 0
    best, best_run = 1e-9, -1
    for member in range(members):
        place = found.ranked_location[member]
        for edge in range(len(held)):
            held[edge] += observed[place, edge]
            weighed[edge] += weight[place, edge]
        if skip_empty and observed[place, len(held) - 1] == 0:
            continue
        for run in range(len(runs)):
            start, end = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
            cases, within = held[end] - held[start], weighed[end] - weighed[start]
            to_beat = max(scores[run], min(best, enough))
            if not may_beat(score, cases, within, to_beat):
                continue
            scored = better(score, cases, within, to_beat)
            if scored > to_beat and closes(circles, found.ranked_distance, member):
                scores[run], room.circles[run, 2] = scored, member
                room.circles[run, 0], room.circles[run, 1] = cases, within
                if scored > best:
                    best, best_run = scored, run
    return best_run


@inlined_kernel
def _best_at_another_time(spans: Ints, taken: int, scores: Floats) -> int:
    """Rule out the runs that touch the one just taken, and find the best of the rest, or −1.

    As in SaTScan, none of these may reach the end of the period.
    """
    best, best_run = _LEAST_AT_OTHER_TIMES, -1
    for run in range(len(spans)):
        apart = spans[run, 1] < spans[taken, 0] or spans[taken, 1] < spans[run, 0]
        if not apart or spans[run, 1] == spans[-1, 1]:
            scores[run] = 0
        # Of equals, the latest and then the shortest.
        later = best_run >= 0 and spans[run, 1] > spans[best_run, 1]
        if scores[run] > best or (scores[run] == best and later):
            best, best_run = scores[run], run
    return best_run
