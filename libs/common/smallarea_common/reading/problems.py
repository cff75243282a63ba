"""Lets one piece of loading code either stop at the first problem or gather them all."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.reading.rows import BadRowsError, Rows

Result = TypeVar("Result")
_MOST_ROUNDS = 100
_NOT_THE_FILES = (Kind.CANCELLED, Kind.UNAVAILABLE, Kind.FULL, Kind.INTERNAL)


class Problems:
    """Raises each problem as it comes or, with `gather`, keeps its message and goes on."""

    def __init__(self, *, gather: bool = False) -> None:
        self.messages: list[str] = []
        self._gather = gather

    def add(self, error: SmallAreaError) -> None:
        if not self._gather or error.kind in _NOT_THE_FILES:
            raise error
        self.messages += error.each if isinstance(error, BadRowsError) else [error.message]

    @contextmanager
    def step(self) -> Iterator[None]:
        """A problem ends this step, but not the steps after it."""
        try:
            yield
        except SmallAreaError as error:
            self.add(error)

    def convert(self, rows: Rows, work: Callable[[Rows], Result]) -> Result | None:
        """`work(rows)`, tried again without the rows that it refuses. None if none are left."""
        for _ in range(_MOST_ROUNDS):
            try:
                return work(rows)
            except BadRowsError as error:
                self.add(error)
                rows = rows.take(~np.isin(rows.lines, error.lines))
            if not len(rows):
                break
        return None
