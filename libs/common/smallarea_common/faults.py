"""What is wrong with a study, field by field, so that a form can show each fault in its place."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from smallarea_common.errors import Kind, SmallAreaError

FieldPath = tuple[str | int, ...]
"""Keys and positions, from the outside in: ("investigations", 0, "years")."""


@dataclass(frozen=True)
class Fault:
    path: FieldPath
    message: str
    kind: Kind = Kind.INVALID


class FieldError(ValueError):
    """For a check of a whole model to raise, when one of its fields is the one to change."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


@dataclass(frozen=True)
class Faults:
    """Gathers refusals, where raising would tell of the first alone."""

    found: list[Fault] = field(default_factory=list)
    path: FieldPath = ()

    def within(self, *path: str | int) -> "Faults":
        return Faults(self.found, self.path + path)

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """A refusal ends the block, and is kept as a fault of this field."""
        try:
            yield
        except SmallAreaError as error:
            if error.kind not in (Kind.INVALID, Kind.FORBIDDEN):
                raise
            self.found.append(Fault(self.path + path, error.message, error.kind))
