"""What commands write to standard error: messages, warnings and progress bars."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from smallarea._describe import printable
from smallarea_common.progress import Progress, TimeLeft, tells_time_left

_FIRST_LINE_SECONDS = 30
_LONGEST_PAUSE_SECONDS = 600


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(message: str) -> None:
    say(f"Warning: {message}")


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal. A log file or a pipe gets a line now and then, if the work is long."""
    if not sys.stderr.isatty():
        yield with_time_left(occasional_lines(title))
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False, style="bold"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[doing]}", markup=False),
        console=Console(stderr=True),
        transient=True,
    ) as display:
        task = display.add_task(title, total=1, doing="")
        yield with_time_left(
            lambda done, doing: display.update(task, completed=done, doing=printable(doing))
        )


def with_time_left(show: Progress, clock: Callable[[], float] = time.monotonic) -> Progress:
    time_left, told = TimeLeft(clock=clock), False

    def progress(done: float, doing: str) -> None:
        nonlocal told
        # A gateway knows its job's steps, so once it has told the time left that is left to it.
        told = told or tells_time_left(doing)
        show(done, doing if told else time_left.added_to(done, doing))

    return progress


def occasional_lines(title: str, clock: Callable[[], float] = time.monotonic) -> Progress:
    """Says the time left, with ever longer pauses."""
    began = clock()
    due = began + _FIRST_LINE_SECONDS

    def progress(done: float, doing: str) -> None:
        nonlocal due
        if (now := clock()) >= due and tells_time_left(doing):
            say(f"{title}: {done:.0%}. {doing}.")
            due = now + min(now - began, _LONGEST_PAUSE_SECONDS)

    return progress
