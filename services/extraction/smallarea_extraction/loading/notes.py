"""What a load has to say."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from smallarea_common.errors import Kind, SmallAreaError

MOST_PROBLEMS = 25
"""For one table. Reading stops there."""


@dataclass(frozen=True)
class Finding:
    """One line of the data quality report."""

    table: str
    check: str
    message: str


@dataclass
class Notes:
    """Gathers what is said about one file."""

    file: str
    warnings: list[str] = field(default_factory=list)
    problems: list[SmallAreaError] = field(default_factory=list)

    def warn(self, what: str) -> None:
        self.warnings.append(f"{self.file}: {what}")

    def refusal(self, why: str) -> SmallAreaError:
        return SmallAreaError(f"{self.file}: {why}")

    def record(self, problem: SmallAreaError) -> None:
        if len(self.problems) < MOST_PROBLEMS and str(problem) not in map(str, self.problems):
            self.problems.append(problem)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Record a fault of the file, and go on after the block."""
        try:
            yield
        except SmallAreaError as error:
            if error.kind not in (Kind.INVALID, Kind.TOO_LARGE, Kind.NOT_FOUND):
                raise
            self.record(error)
