"""Where the rows of each year belong, in a level whose boundaries have changed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.errors import listing
from smallarea_common.spans import FOR_EVER
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.notes import Notes

BEYOND, UNLISTED = -1, -2
"""As an area: beyond the map, and not known in those years."""


def with_old_ids(levels: Sequence[Level]) -> list[Level]:
    """The last level gains rows for the ids that it no longer has, so that tables can be read."""
    *above, level = levels
    if level.crosswalk is None:
        return list(levels)
    moves = level.crosswalk()
    old = moves[(moves["area"] >= 0) & ~moves["old_id"].isin(level.ids)]
    old = old.sort_values("weight", ascending=False, kind="stable").drop_duplicates("old_id")
    wider = replace(
        level,
        ids=level.ids.append(pd.Index(old["old_id"])),
        ancestors=tuple(np.append(rows, rows[old["area"]]) for rows in level.ancestors),
        crosswalk=lambda: moves,
        old_ids=len(old),
    )
    return [*above, wider]


def unchanged(level: Level) -> Flags:
    """The rows of a level with old ids that neither give nor are given counts in any year."""
    same = np.ones(len(level.ids), bool)
    for period in Periods(level, current_ids=False).all if level.crosswalk else ():
        given = period.areas[np.repeat(period.moved, period.parts)]
        same[period.moved] = same[given[given >= 0]] = False
    return same


@dataclass(frozen=True, eq=False)
class Period:
    """The years up to `until`. Arrays are by a row of the level with old ids, or by a part."""

    until: int
    starts: Ints
    parts: Ints
    """How many each row has, and `starts` where they begin."""
    areas: Ints
    weights: Floats
    listed: Flags

    def spread(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """For each part of these rows: its position among them, its area and its weight."""
        parts = self.parts[rows]
        source = np.repeat(np.arange(len(rows)), parts)
        at = np.repeat(self.starts[rows] - np.cumsum(parts) + parts, parts) + np.arange(len(source))
        return source, self.areas[at], self.weights[at]

    @cached_property
    def moved(self) -> Flags:
        moved: Flags = (self.parts > 1) | (self.areas[self.starts] != np.arange(len(self.parts)))
        return moved

    @cached_property
    def unknown(self) -> Flags:
        unknown: Flags = self.areas[self.starts] == UNLISTED
        return unknown

    @cached_property
    def only_new(self) -> Flags:
        """The areas that are given parts of others, and are not listed as old ones."""
        given = np.zeros(len(self.parts), bool)
        given[self.areas[np.repeat(self.listed, self.parts) & (self.areas >= 0)]] = True
        return given & ~self.listed


class Periods:
    """In order of time. The last is today's, in which only merged areas move."""

    def __init__(self, level: Level, current_ids: bool) -> None:
        assert level.crosswalk is not None
        self._level = level
        moves = level.crosswalk()
        moves = moves.assign(row=level.ids.get_indexer(moves["old_id"])).query("row >= 0")
        self.merged = moves[moves["until"] == FOR_EVER]
        limits = sorted({FOR_EVER, *(() if current_ids else moves["until"].tolist())})
        self.all = [self._period(until, moves[moves["until"] == until]) for until in limits]

    def of_year(self, year: int) -> Period:
        return next(period for period in self.all if year <= period.until)

    def latest_knowing(self, row: int) -> Period:
        """For a case whose year is not known."""
        return next((period for period in self.all[::-1] if not period.unknown[row]), self.all[-1])

    def of_undated(self, years: Sequence[int], used: Ints, notes: Notes) -> Period:
        """The period of `years` if they lie in one. Otherwise the latest that best fits the ids."""
        first, last = (self.of_year(years[0]), self.of_year(years[-1])) if years else (None, None)
        if first is not None and first is last:
            return first
        best = min(self.all[::-1], key=lambda p: (p.unknown[used].sum(), self._lacks(p, used)))
        if any((period.moved != self.all[-1].moved)[used].any() for period in self.all):
            whose = "today's areas" if best is self.all[-1] else f"the areas up to {best.until}"
            notes.warn(f"its rows have no year, so by their ids they are taken to be of {whose}.")
        return best

    def check(self, period: Period, used: Ints, notes: Notes) -> None:
        """Says if the rows of an earlier period have ids that its crosswalk knows only as new."""
        reused = (period.moved & ~self.all[-1].moved & ~self.all[-1].unknown)[used].any()
        if not len(new := self._level.ids[used[period.only_new[used]]]):
            return
        what = (
            f"its rows up to {period.until} have ids that the crosswalk gives only as new ones: "
            f"{listing(new)}. Those areas keep their counts, and add their parts of others. If all "
            "its years are on today's boundaries, give it current_ids = true."
        )
        if reused and not self.all[-1].unknown[used].any():
            notes.doubt("A table may already be on today's boundaries", what)
        elif period.moved[used].any():
            notes.warn(what)

    def _lacks(self, period: Period, used: Ints) -> int:
        """Ids that should not be there in an earlier period, or in today's that none is there."""
        if period is not self.all[-1]:
            return int(period.only_new[used].any())
        new = np.any([one.only_new for one in self.all], axis=0)
        return int(new.any() and not new[used].any())

    def _period(self, until: int, moves: pd.DataFrame) -> Period:
        count = len(self._level.ids)
        listed = np.isin(np.arange(count), moves["row"])
        rest = np.flatnonzero(~listed)
        stays = np.where(rest < count - self._level.old_ids, rest, UNLISTED)
        rows = np.append(moves["row"], rest)
        order, parts = np.argsort(rows, kind="stable"), np.bincount(rows)
        weights = np.append(moves["weight"], np.ones(len(rest)))[order]
        areas = np.append(moves["area"], stays)[order]
        return Period(until, np.cumsum(parts) - parts, parts, areas, weights, listed)
