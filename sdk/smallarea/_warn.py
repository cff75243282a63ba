"""Warnings for the program that called smallarea."""

import sys
import warnings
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
