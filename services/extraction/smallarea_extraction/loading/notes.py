"""What a load has to say."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import Problems
from smallarea_common.study.basis import Doubt, Statement

MOST_FAULTS = 25
"""For one table, when problems are gathered. Reading stops there."""


@dataclass
class Notes:
    """Gathers what is said about one file."""

    file: str
    problems: Problems
    faults: int = 0
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    row: Callable[[int], str] = field(default="row {:,}".format)
    """Words the number of a row. In a stacked table it also says of which file."""

    def warn(self, what: str) -> None:
        self.warnings.append(f"{self.file}: {what}")

    def doubt(self, topic: str, what: str, *, open_to_all: bool = False) -> None:
        """A warning that stays with the table, and stands beside the conclusion of its studies.

        It is `open_to_all` only if it quotes no count of cases and no cell of the file.
        """
        self.warn(what)
        text = self.warnings[-1]
        self.doubts.append(Doubt(topic=topic, text=text, open_text=text if open_to_all else ""))

    def state(self, sentence: str, without_counts: str = "") -> None:
        """For the methods of the table's studies. If it quotes a count, word it also without."""
        self.statements.append(Statement(text=sentence, open_text=without_counts or sentence))

    def refusal(self, why: str) -> SmallAreaError:
        return SmallAreaError(f"{self.file}: {why}")

    def record(self, problem: SmallAreaError) -> None:
        """Raises it, unless problems are being gathered."""
        self.faults += 1
        self.problems.add(problem)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except SmallAreaError as error:
            self.record(error)
