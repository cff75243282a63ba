"""Counts of cases as programs with a Poisson likelihood need them, and a record of each change."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from smallarea_common.arrays import Floats
from smallarea_common.errors import counted
from smallarea_export.files.archive import Archive

SEE_CHANGES = "Some counts are not those of the study: read changes.txt."


@dataclass(frozen=True, repr=False)
class Cases:
    """A count for each record, with a sentence or two for each kind of change made to them."""

    counts: Floats
    changes: tuple[str, ...] = ()


def own_cases(records: pd.DataFrame) -> Cases:
    return Cases(records["observed"].to_numpy(float))


def moved_to_people(cases: Cases, records: pd.DataFrame) -> Cases:
    """Cases where none are expected go to the nearest record where some are."""
    peopled = records["expected"].to_numpy() > 0
    stranded = ~peopled & (cases.counts > 0)
    if not (stranded.any() and peopled.any()):
        return cases
    points = _directions(records)
    nearest = np.flatnonzero(peopled)[KDTree(points[peopled]).query(points[stranded])[1]]
    counts = cases.counts * peopled + np.bincount(nearest, cases.counts[stranded], len(records))
    change = (
        f"Cases must be where there are people. {_described(cases.counts[stranded])} had no "
        "expected count. Each was moved to the nearest record that has one."
    )
    return Cases(counts, (*cases.changes, change))


def left_out_unexpected(cases: Cases, records: pd.DataFrame) -> Cases:
    stranded = (records["expected"].to_numpy() == 0) & (cases.counts > 0)
    if not stranded.any():
        return cases
    change = (
        f"{_described(cases.counts[stranded])} had no expected count. They are left out, as they "
        "are from smallarea's own smoothing."
    )
    return Cases(cases.counts * ~stranded, (*cases.changes, change))


def made_whole(cases: Cases, records: pd.DataFrame) -> Cases:
    """Rounds a running total that passes from neighbour to neighbour.

    Rounding each count alone would lose every case that is spread thinly, and rounding up the
    largest fractions would gather cases in the largest areas. Either could make a false cluster.
    """
    counts = np.floor(cases.counts)
    split = np.flatnonzero(counts != cases.counts)
    if not len(split):
        return cases
    split = split[KDTree(_directions(records)[split], leafsize=1).indices]
    running = np.floor(np.cumsum(cases.counts[split] - counts[split]) + 0.5)
    counts[split] += np.diff(running, prepend=0)
    change = (
        f"Counts must be whole, and {counted(len(split), 'record')} had a fraction of a case. "
        "Each was rounded up or down, carrying the remainder to a neighbour, so that no count "
        "moved by 1 or more and the total is kept to the nearest case: it was "
        f"{cases.counts.sum():,.10g} and is {counts.sum():,.0f}."
    )
    return Cases(counts, (*cases.changes, change))


def add_changes(archive: Archive, folder: str, cases: Cases, records: pd.DataFrame) -> None:
    if not cases.changes:
        return
    ending = "changes.csv lists every count that changed. Results may differ from the study's."
    archive.add_text(f"{folder}/changes.txt", _paragraphs([*cases.changes, ending]))
    table = pd.DataFrame(
        {"id": records["record_id"], "in_study": records["observed"], "exported": cases.counts}
    )
    archive.add_table(f"{folder}/changes.csv", table[table["in_study"] != table["exported"]])


def _described(counts: Floats) -> str:
    return f"{counted(len(counts), 'record')} with cases ({counts.sum():,.10g} in all)"


def _paragraphs(texts: Sequence[str]) -> str:
    return "\n\n".join(textwrap.fill(text, 90) for text in texts) + "\n"


def _directions(records: pd.DataFrame) -> Floats:
    north, east = np.radians(records[["latitude", "longitude"]].to_numpy(float).T)
    across = np.cos(north)
    return np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])
