"""The cases, and for a stratum the people, that an investigation's `where` takes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smallarea_common.arrays import Flags
from smallarea_common.dataset.files import Condition
from smallarea_common.study.subgroup import in_words, values_taken
from smallarea_extraction.counting.question import Question
from smallarea_extraction.tables import CountTable, read_labels


@dataclass(frozen=True)
class Test:
    """One condition, for the labels of one table."""

    stored_as: str
    taken: Flags
    blank: Flags


@dataclass(frozen=True)
class Subgroup:
    conditions: tuple[Condition, ...]
    """As the table of cases spells them."""
    strata: tuple[str, ...]
    """The columns that choose the people too."""

    @property
    def words(self) -> str:
        return in_words(self.conditions)

    def tests(self, table: CountTable) -> list[Test]:
        """For the cases or their population."""
        tests = []
        for k, (name, labels) in enumerate(_labels(table).items() if self.conditions else ()):
            for condition in self.conditions:
                if condition.column == name:
                    wanted = set(map(str.casefold, condition.values))
                    taken = np.array([label.casefold() in wanted for label in labels], bool)
                    tests.append(Test(f"stratum_{k}", taken, np.array(labels) == ""))
        return tests

    def has_one_value(self, name: str) -> bool:
        """If so, adjusting for it changes nothing."""
        return any(
            one.column.casefold() == name.casefold() and len(one.values) == 1
            for one in self.conditions
        )

    def statements(self, investigation: str) -> Iterator[str]:
        of_people = [one for one in self.conditions if one.column in self.strata]
        if of_people:
            yield (
                f"For “{investigation}”, both the cases and the people at risk were limited to "
                f"{in_words(of_people, 30)}."
            )
        if of_cases := [one for one in self.conditions if one not in of_people]:
            yield (
                f"For “{investigation}”, the cases were limited to {in_words(of_cases, 30)}, "
                "which does not narrow the people at risk."
            )


def subgroup_of(question: Question) -> Subgroup:
    where, cases = question.investigation.where, question.cases
    if not where:
        return Subgroup((), ())
    conditions = values_taken(where, cases.name, _labels(cases), question.population.strata)
    return Subgroup(conditions, tuple(c.column for c in conditions if c.column in cases.strata))


def _labels(table: CountTable) -> dict[str, list[str]]:
    names = [choice.column for choice in table.choices] or table.strata
    return dict(zip(names, read_labels(table.file).strata, strict=True))
