"""Years and age groups as messages write them."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from smallarea_common.study.options import OLDEST


def year_spans(years: Iterable[int], most: int = 8) -> str:
    """'1989-1992, 1995'."""
    spans = []
    for _, run in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0]):
        first, *rest = (year for _, year in run)
        spans.append(f"{first}-{rest[-1]}" if rest else str(first))
    return ", ".join(spans[:most]) + (" and more" if len(spans) > most else "")


def age_span(lower: int, upper: int) -> str:
    return f"{lower}+" if upper >= OLDEST else str(lower) if lower == upper else f"{lower}-{upper}"


def upper_limits(age_groups: Sequence[int], oldest: int) -> list[int]:
    return [*(lower - 1 for lower in age_groups[1:]), oldest]
