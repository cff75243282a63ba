"""Warnings for the program that called smallarea."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from smallarea_common.errors import SmallAreaWarning


def warn(*messages: str) -> None:
    """Each is shown at the caller's own line, however deep in smallarea it arose."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("smallarea"):
        frame, depth = frame.f_back, depth + 1
    for message in messages:
        warnings.warn(message, SmallAreaWarning, stacklevel=depth)


@contextmanager
def also_listed() -> Iterator[list[str]]:
    """Once the block ends, the list holds its warnings. For a command: it is not thread-safe."""
    said: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield said
    finally:
        said += [str(one.message) for one in caught if one.category is SmallAreaWarning]
        for one in caught:
            warnings.showwarning(one.message, one.category, one.filename, one.lineno)
