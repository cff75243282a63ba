"""Turns the age labels of a table into age groups, and fits cases' groups to a population's."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from smallarea_common.errors import listing, quote
from smallarea_common.reading.values import AgeRange
from smallarea_common.spans import age_span, upper_limits
from smallarea_common.study.options import OLDEST
from smallarea_extraction.loading.notes import Notes

_OPEN_FROM = 85
"""A population whose single years of age end here or later has put everyone older in the last."""
_AS_GOOD_AS_OPEN = 99


@dataclass(frozen=True, order=True)
class Span:
    """Completed years, both ends included."""

    lower: int
    upper: int

    def __str__(self) -> str:
        return age_span(self.lower, self.upper)

    def holds(self, other: "Span") -> bool:
        return self.lower <= other.lower and other.upper <= self.upper

    def crosses(self, other: "Span") -> bool:
        """Whether they overlap, and neither holds the other."""
        overlap = self.lower <= other.upper and other.lower <= self.upper
        return overlap and not self.holds(other) and not other.holds(self)


EVERYONE = Span(0, OLDEST)


@dataclass(frozen=True)
class AgeGroups:
    lowers: tuple[int, ...]
    oldest: int = OLDEST

    @property
    def whole(self) -> Span:
        return Span(self.lowers[0], self.oldest)

    def spans(self) -> list[Span]:
        return list(map(Span, self.lowers, upper_limits(self.lowers, self.oldest)))

    def position(self, span: Span) -> int | None:
        """The group that holds `span`, if one does."""
        if span == EVERYONE and len(self.lowers) == 1:
            return 0
        if not self.whole.holds(span):
            return None
        return int(np.searchsorted(self.lowers, span.lower, side="right")) - 1


def read_spans(
    labels: Sequence[AgeRange], declared: Sequence[int], of_people: bool, notes: Notes
) -> list[Span]:
    """The ages that each label stands for. The first label is "all ages"."""
    spans = [Span(age.low, OLDEST if age.high is None else age.high) for age in labels]
    spans = _from_lower_limits(spans, declared, of_people, notes)
    last = max(spans[1:], key=lambda span: span.upper, default=EVERYONE)
    if not of_people or last.upper == OLDEST:
        return spans
    if last.upper < _AS_GOOD_AS_OPEN:
        if last.lower < last.upper or (last.lower < _OPEN_FROM and last.lower not in declared[-1:]):
            return spans
        notes.warn(f"read its oldest age, {last}, as {last}+.")
    return [Span(span.lower, OLDEST) if span.upper == last.upper else span for span in spans]


def _from_lower_limits(
    spans: list[Span], declared: Sequence[int], of_people: bool, notes: Notes
) -> list[Span]:
    """Widen ages 0, 5, 10 ... into the groups that they start."""
    given = sorted(spans[1:])
    single = [span.lower for span in given if span.lower == span.upper]
    if not single or any(span.lower < span.upper < OLDEST for span in given):
        return spans
    lowers = sorted({span.lower for span in given})
    gaps = np.diff(lowers)
    if declared and set(lowers) <= set(declared) and len(lowers) > 2:
        lowers = list(declared)
    elif (of_people and len(gaps) and np.median(gaps) >= 4) or (
        len(lowers) >= 6 and all(age % 5 == 0 or age == 1 for age in lowers)
    ):
        # Cases may skip a group. People do not.
        if not of_people:
            step = int(np.gcd.reduce([age for age in lowers if age > 1]))
            lowers = sorted({*lowers, *range(lowers[0] + -lowers[0] % step, lowers[-1], step)})
            lowers += [lowers[-1] + step] if lowers[-1] < _OPEN_FROM else []
        notes.warn(f"read ages {listing(single)} as the lower limits of age groups.")
    else:
        return spans
    groups = {span.lower: span for span in AgeGroups(tuple(lowers)).spans()}
    return [groups[span.lower] if span.lower == span.upper else span for span in spans]


def refuse_crossing(spans: Collection[Span], notes: Notes) -> None:
    for one in sorted(spans):
        if other := next((other for other in sorted(spans) if one.crosses(other)), None):
            raise notes.refusal(
                f"age groups {quote(one)} and {quote(other)} overlap, so some people are in both. "
                "Both ends of a range are included: write 0-4, 5-9, and remove broad groups that "
                "cut across the others."
            )


def own_groups(spans: Collection[Span]) -> AgeGroups:
    """The finest groups that split none of `spans`. A gap between them is a group too."""
    oldest = max(span.upper for span in spans)
    edges = {edge for span in spans for edge in (span.lower, span.upper + 1) if edge <= oldest}
    return AgeGroups(_unsplit(edges, spans), oldest)


def fitted_groups(
    spans: Collection[Span], groups: AgeGroups, whose: str, notes: Notes
) -> AgeGroups:
    """`groups`, merged wherever one of `spans` covers several of them."""
    for span in sorted(set(spans) - {EVERYONE}):
        crossed = [group for group in groups.spans() if span.crosses(group)]
        if span.holds(groups.whole) or span.crosses(groups.whole):
            crossed += [] if groups.whole.holds(span) else [groups.whole]
        if crossed:
            raise notes.refusal(
                f"age group {quote(span)} cuts across {quote(crossed[0])} of {whose}. Regroup one "
                "so that each group lies inside, or is made of, groups of the other."
            )
    first = groups.lowers[0]
    fitted = AgeGroups((first, *_unsplit(groups.lowers[1:], spans)), groups.oldest)
    if fitted != groups and set(spans) != {EVERYONE}:
        merged = [span for span in fitted.spans() if span not in groups.spans()]
        notes.warn(f"its age groups are wider than those of {whose}: using {listing(merged)}.")
    return fitted


def _unsplit(edges: Collection[int], spans: Collection[Span]) -> tuple[int, ...]:
    return tuple(
        edge for edge in sorted(edges) if not any(s.lower < edge <= s.upper for s in spans)
    )
