"""How long work reports progress and learns that it was cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and what is being done. Raises if the work was cancelled."""


def no_progress(fraction: float, message: str) -> None:
    """For callers that are not watching."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a stage that fills `start` to `end` of the whole."""
    return lambda fraction, message: progress(start + (end - start) * fraction, message)
