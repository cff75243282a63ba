"""How long work reports progress and learns that it was cancelled."""

import re
import time
from collections import deque
from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and what is being done. Raises if the work was cancelled."""

_LONG_SECONDS = 5
_SAMPLE_SECONDS = 0.2
_FEWEST_ADVANCES = 4
_TOLD = re.compile(r": about [\d,.]+ \w+ left( in this step)?$")


def no_progress(fraction: float, message: str) -> None:
    """For callers that are not watching."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a stage that fills `start` to `end` of the whole."""
    return lambda fraction, message: progress(start + (end - start) * fraction, message)


def duration(seconds: float) -> str:
    """As a person would say it: '40 seconds', '3 minutes', '2.5 hours'."""
    for unit, length, most in (("second", 1, 90), ("minute", 60, 90), ("hour", 3600, 72)):
        if seconds < most * length:
            return _so_many(seconds / length, unit)
    return _so_many(seconds / 86_400, "day")


def _so_many(amount: float, unit: str) -> str:
    rounded = float(f"{amount:.2g}") if unit in ("hour", "day") else max(round(amount), 1)
    return f"{rounded:,.10g} {unit}{'' if rounded == 1 else 's'}"


def tells_time_left(message: str) -> bool:
    return _TOLD.search(message) is not None


class TimeLeft:
    """Adds the time left to the messages of one piece of long work.

    The pace is that of the later half of the time so far, which leaves out starting up.
    """

    def __init__(self, whole: bool = True, clock: Callable[[], float] = time.monotonic) -> None:
        """`whole` is false if more work follows this."""
        self._ending = "left" if whole else "left in this step"
        self._clock = clock
        self._began = clock()
        self._advances = deque([(self._began, 0.0)])

    def added_to(self, fraction: float, message: str) -> str:
        now, advances = self._clock(), self._advances
        if fraction > advances[-1][1] and now - advances[-1][0] >= _SAMPLE_SECONDS:
            advances.append((now, fraction))
        while len(advances) > _FEWEST_ADVANCES and advances[1][0] <= (self._began + now) / 2:
            advances.popleft()
        (since, start), done = advances[0], advances[-1][1]
        stalled = now - advances[-1][0] > advances[-1][0] - since
        if now - self._began < _LONG_SECONDS or len(advances) < _FEWEST_ADVANCES or stalled:
            return message
        if (left := (1 - done) * (now - since) / (done - start)) < 1:
            return message
        return f"{message}: about {duration(left)} {self._ending}"
