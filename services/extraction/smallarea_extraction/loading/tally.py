"""A table's rows summed by year, sex, age label and kind of total, and what is to be kept."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from smallarea_common.errors import counted, quote
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.loading.ages import Span, refuse_crossing
from smallarea_extraction.loading.larger_areas import LargerAreas
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.row_reader import SUBTOTAL
from smallarea_extraction.loading.splits import where_text
from smallarea_extraction.loading.staging import Staged
from smallarea_extraction.tables import UNKNOWN

Label = TypeVar("Label", bound=Hashable)

ROUNDING = 0.005
"""How far a published total may be from the sum of its parts."""
_LEAST_LISTED = 0.8
"""The share of a total that its parts must make up, where it might be something else."""


@dataclass
class Tally:
    """`kinds` has year, sex, age, totals, matched, larger, rows, count and the first line."""

    kinds: pd.DataFrame
    unit: str
    """What a row here is in the file: a row, or in wide form a cell."""
    of_cases: bool
    notes: Notes
    usual: int
    """The bits of `totals` that every row of a known area has: what the table is not split by."""
    larger: LargerAreas
    left_out: list[pd.DataFrame] = field(default_factory=list)
    """The kinds that have been taken out, each with its `fate`."""

    def amount(self, count: float) -> str:
        return counted(count, "case") if self.of_cases else counted(count, "person", "people")

    def is_total(self, total: float, parts: float) -> bool:
        """Small counts of cases may have been suppressed."""
        suppressed = self.of_cases and _LEAST_LISTED * total <= parts <= total
        return suppressed or adds_up(total, parts)

    def describe(self, which: pd.Series) -> str:
        """'3 rows (120 people, first at row 17)'."""
        part = self.kinds[which]
        return (
            f"{counted(part['rows'].sum(), self.unit)} ({self.amount(part['count'].sum())}, "
            f"first at {self.notes.row(int(part['line'].min()))})"
        )

    def leave_out(self, which: pd.Series, fate: Fate, why: str) -> None:
        """`why` follows the description of the rows."""
        if not which.any():
            return
        if which.all():
            raise self.notes.refusal(f"nothing is left without {self.describe(which)} {why}.")
        self.notes.warn(f"left out {self.describe(which)} {why}.")
        self.left_out.append(self.kinds[which].assign(fate=fate.key))
        self.kinds = self.kinds[~which]


def drop_totals(tally: Tally, staged: Staged, names: Sequence[str]) -> int:
    """Returns the bits that made a row a total.

    A column that holds nothing but totals is one that the table is not split by.
    """
    totals = tally.kinds["totals"]
    split = {name: bit for name, bit in staged.total_bits.items() if (totals & bit == 0).any()}
    pattern = totals & sum(split.values())
    over = " or ".join(name for name, bit in split.items() if (pattern & bit).any())
    tally.leave_out(pattern != 0, Fate.TOTAL, f"of totals over {over}")
    tally.leave_out(tally.kinds["totals"] & SUBTOTAL != 0, Fate.TOTAL, "marked as totals")
    words = {names[place]: labels for place, labels in staged.others.items()}
    for name, bit in staged.other_bits.items():
        marked, count = tally.kinds["totals"] & bit != 0, tally.kinds["count"]
        if marked.all() or not marked.any():
            continue
        total, parts = count[marked].sum(), count[~marked].sum()
        # ALL is also a leukaemia.
        plain = "all" not in map(str.casefold, words.get(name, ["all"]))
        if tally.is_total(total, parts) or (plain and parts <= total):
            tally.leave_out(marked, Fate.TOTAL, f"of totals over {quote(name)}")
        else:
            raise tally.notes.refusal(
                f"column {quote(name)} marks {tally.describe(marked)} as totals, but they are not "
                f"the sum of the others, which come to {parts:,.0f}. Keep either them or others "
                f"that do not overlap, with {where_text(name, ['…'])}."
            )
    return sum(split.values()) if pattern.any() else 0


def drop_age_subtotals(tally: Tally, spans: Sequence[Span]) -> None:
    """Drop a group such as 65+ in each year that also has the groups within it."""
    known = tally.kinds[tally.kinds["age"] != UNKNOWN]
    dropped = pd.Series(False, tally.kinds.index)
    names = set()
    for year, rows in known.groupby("year"):
        labels = rows["age"].map(spans.__getitem__)
        sums = rows["count"].groupby(labels).sum().to_dict()
        wide = subtotals(sums, list(sums), Span.holds, "age group", tally)
        refuse_crossing(set(sums) - wide, tally.notes)
        dropped |= (tally.kinds["year"] == year) & labels.isin(wide).reindex(
            dropped.index, fill_value=False
        )
        names |= wide
    tally.leave_out(
        dropped, Fate.TOTAL, f"of totals for ages {', '.join(map(str, sorted(names)[:8]))}"
    )


def subtotals(
    sums: Mapping[Label, float],
    ranges: Sequence[Label],
    holds: Callable[[Label, Label], bool],
    what: str,
    tally: Tally,
) -> set[Label]:
    """The `ranges` that sum other labels. Refuses one that holds others but is not their sum."""
    within = {a: [b for b in sums if a != b and holds(a, b)] for a in ranges}
    for label, inner in within.items():
        parts = sum(sums[part] for part in inner if not within.get(part))
        if inner and not tally.is_total(sums[label], parts):
            raise tally.notes.refusal(
                f"{what} {quote(label)} overlaps {quote(inner[0])}, but is not a total: it has "
                f"{tally.amount(sums[label])} and those within it have {parts:,.0f}. Keep one or "
                "the other, so that nobody is counted twice."
            )
    return {label for label, inner in within.items() if inner}


def adds_up(total: float, parts: float) -> bool:
    return bool(np.isclose(total, parts, rtol=ROUNDING, atol=0))
