"""Notices areas that are numbered in two ways, so that every link would join the wrong pair.

Ids are never shifted to fit: such numbers are often positions in a file whose order is not known.
Only a format that has nothing but positions is matched by position.
"""

import re
from collections.abc import Sequence

import numpy as np

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, counted, listing

_WHOLE = re.compile(r"[0-9]{1,15}(\.0+)?")


def check_numbering(name: str, own_ids: Sequence[str], area_ids: Sequence[str]) -> list[str]:
    """Compare the ids of a file of neighbours with the table's. Returns any warning."""
    own, wanted = _numbers(own_ids), _numbers(area_ids)
    if own is None or wanted is None or np.isin(own, wanted).all():
        return []
    own, wanted = np.unique(own), np.unique(wanted)
    shift = wanted[0] - own[0]
    exact = own.size > 2 and np.array_equal(own + shift, wanted)
    if not exact:
        shift = int(own[0] == 0) - int(wanted[0] == 0)
    clash = (
        f"{name} numbers its areas from {own[0]} to {own[-1]}, but the table's ids run from "
        f"{wanted[0]} to {wanted[-1]}"
    )
    remedy = "Write the neighbours with the table's own ids."
    if np.isin(wanted, own + shift).sum() > np.isin(wanted, own).sum():
        raise SmallAreaError(f"{clash}, so links would join the wrong areas. {remedy}")
    if own[0] == 0 < wanted[0] and own[-1] == own.size - 1 and wanted[-1] <= own.size:
        return [f"{clash}. If its area 0 is the table's area 1, every link is wrong. {remedy}"]
    return []


def check_lists(name: str, ids: Sequence[str], first: Ints, second: Ints) -> None:
    """Refuse lists of neighbours that hold row numbers, or that agree only once shifted by 1."""
    named = _numbers([ids[place] for place in np.unique(second)])
    owning = [ids[place] for place in np.unique(first)]
    # Links that are given once each can look like this, but then the areas are small numbers too.
    unlike = (own := _numbers(owning)) is None or own.min() > len(ids)
    if (
        unlike
        and named is not None
        and named.max() <= len(ids)
        and not np.isin(second, first).any()
    ):
        raise SmallAreaError(
            f"{name} has areas such as {listing(owning[:3])}, but neighbours from "
            f"{named.min()} to {named.max()}, which seem to be row numbers. Use the areas' "
            "own ids for both."
        )
    if (numbers := _numbers(ids)) is None:
        return
    owners, members = numbers[first], numbers[second]
    as_written = _mutual(owners, members)
    for shift, start, other in ((1, 0, 1), (-1, 1, 0)):
        if _mutual(owners, members + shift) > max(0.9, as_written + 0.25):
            raise SmallAreaError(
                f"{name} seems to number the neighbours from {start} but the areas from {other}, "
                "so links would join the wrong areas. Use the areas' own ids for both."
            )


def _mutual(owners: Ints, members: Ints) -> float:
    """The share of links that are given by both of two areas."""
    distinct, places = np.unique(np.concatenate([owners, members]), return_inverse=True)
    one, other = np.split(places, 2)
    returned = np.isin(other * distinct.size + one, one * distinct.size + other)
    return float((returned & (one != other)).mean())


def _numbers(ids: Sequence[str]) -> Ints | None:
    """None unless all are whole numbers."""
    if not ids or not all(map(_WHOLE.fullmatch, ids)):
        return None
    return np.array([int(one.partition(".")[0]) for one in ids], np.int64)


def ids_by_position(
    name: str,
    size: int,
    base: int,
    area_ids: Sequence[str],
    warnings: list[str],
    *,
    numbered: bool = False,
) -> list[str]:
    """The id of each area of a file that knows its `size` areas only by their order.

    It is `numbered` if it writes each area's number, from `base`, as against leaving it implied.
    """
    numbers = _numbers(area_ids)
    own = [str(base + place) for place in range(size)]
    table = f"the table has {counted(len(area_ids), 'area')}, such as {listing(area_ids[:3])}"
    if len(area_ids) != size:
        # A table from 1 may be the rest of a file from 0, or the same areas counted from 1.
        start = None if numbers is None else min(int(numbers.min()), 1)
        if numbers is not None and start == base and numbers.max() < base + max(size, len(numbers)):
            return own
        raise SmallAreaError(
            f"{name} knows its {counted(size, 'area')} only by their order, from {base}, and "
            f"{table}. Give the table the same areas, with the ids {own[0]} to {own[-1]}."
        )
    counts = numbers is not None and numbers.min() <= 1 and np.ptp(numbers) == size - 1
    if numbers is None or not counts or len(np.unique(numbers)) < size:
        warnings.append(
            f"{name} has no ids, so its areas are taken to be in the table's order: "
            f"{listing(area_ids, 3)}. If the file was made in another order, every link is wrong."
        )
        return list(area_ids)
    if (np.diff(numbers) < 0).any() and not numbered:
        raise SmallAreaError(
            f"{name} has no ids, and {table}. Its first area could be the table's first row or its "
            f"area {numbers.min()}. Sort the table by id, or number its rows in the file's order."
        )
    return [area_ids[row] for row in np.argsort(numbers)]
