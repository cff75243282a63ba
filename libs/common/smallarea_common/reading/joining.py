"""Ids that are spread over several columns, such as a state's code and a county's."""

from collections.abc import Collection, Sequence
from itertools import islice, product
from math import prod

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Derive, Table

_SEPARATORS = ("", "-", "_", " ", ".", ":", "/", ", ")
_MOST_TRIED = 200
_MOST_PADDINGS = 500


def joined_by(columns: Sequence[int], widths: Sequence[int], separator: str = "") -> Derive:
    """Numbers are padded with zeros to their widths. An id with a blank part is blank."""

    def derive(rows: Rows) -> tuple[list[str], Ints]:
        found, codes = rows.combinations(columns)
        return [_join(parts, widths, separator) for parts in found], codes

    return derive


def joining(table: Table, columns: Sequence[int], known: Collection[str]) -> Derive:
    """With the padding and the separator that make the most ids of `known`, if any do."""
    sample = table.sample()
    found = [parts for parts in sample.combinations(columns)[0] if all(parts)] if sample else []
    widest = [max((len(parts[at]) for parts in found), default=0) for at in range(len(columns))]
    tried, ids = found[:: 1 + len(found) // _MOST_TRIED], set(known)
    spare = max(0, max(map(len, ids), default=0) - sum(widest))
    choices = [[0, *range(least, least + min(spare, 8) + 1)] for least in widest]
    if prod(map(len, choices)) > _MOST_PADDINGS:
        choices = [choice[:3] for choice in choices]
    best: dict[frozenset[tuple[int, str]], Derive] = {}
    most = 1
    for separator, widths in product(_SEPARATORS, islice(product(*choices), _MOST_PADDINGS)):
        made = enumerate(_join(parts, widths, separator) for parts in tried)
        matches = frozenset((row, name) for row, name in made if name in ids)
        if len(matches) > most:
            best, most = {}, len(matches)
        if len(matches) == most:
            # Of paddings that agree so far, the widest also suits the rows that are yet to come.
            best[matches] = joined_by(columns, widths, separator)
    if len(best) > 1:
        one, other = sorted(set.symmetric_difference(*map(set, islice(best, 2))))[:2]
        raise SmallAreaError(
            f"{table.name}: columns {listing(table.names[at] for at in columns)} can be joined "
            f"into ids in two ways, as in {quote(one[1])} and {quote(other[1])}. Write each part "
            "with its leading zeros."
        )
    return next(iter(best.values()), joined_by(columns, widest))


def _join(parts: Sequence[str], widths: Sequence[int], separator: str) -> str:
    plain = [part.removesuffix(".0") for part in parts]
    padded = (p.zfill(w) if p.isdecimal() else p for p, w in zip(plain, widths, strict=True))
    return separator.join(padded) if all(parts) else ""
