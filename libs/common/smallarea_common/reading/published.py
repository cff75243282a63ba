"""What is known of a table from its publisher's layout, beyond the names of its columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

CASES = frozenset({"cases"})
POPULATION = frozenset({"population"})

ABSENT = "\u2063"
"""An invisible cell, in a column that one of a stacked table's files does not have."""


@dataclass(frozen=True)
class Published:
    """Columns are given by position. A dataset's own keys overrule all of this."""

    publisher: str = ""
    holds: frozenset[str] = frozenset()
    """'cases', 'population' or both. Empty if that is not known."""
    roles: Mapping[str, int | None] = field(default_factory=dict)
    """Of area, year, sex, age, code, cases and population. None says that there is no column."""
    headings: Mapping[int, str] = field(default_factory=dict)
    """The columns of counts in wide form, in plain words such as 'Male 0-4'."""
    ignored: frozenset[int] = frozenset()
    """Such as margins of error, and the codes beside labels."""
    parts: frozenset[int] = frozenset()
    """Columns whose values do not overlap, so that their rows may be added."""
    said: Mapping[str, str] = field(default_factory=dict)
    """What a title or a note says of every row, such as {"sex": "Male"}."""
    years: tuple[int, int] | None = None
    """The years that the counts are summed over."""
    doubts: tuple[str, ...] = ()
    population_doubts: tuple[str, ...] = ()
    """Those that arise only if the table is used for its population."""

    def moved(self, places: Mapping[int, int]) -> "Published":
        """For the same columns at other positions."""
        return replace(
            self,
            roles={role: None if at is None else places[at] for role, at in self.roles.items()},
            headings={places[at]: heading for at, heading in self.headings.items()},
            ignored=frozenset(places[at] for at in self.ignored),
            parts=frozenset(places[at] for at in self.parts),
        )
