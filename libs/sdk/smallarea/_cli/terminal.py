"""What commands write to standard error: messages, warnings and progress bars."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from smallarea._describe import printable
from smallarea_common.progress import Progress, no_progress


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(message: str) -> None:
    say(f"Warning: {message}")


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal, and nothing in a log file or a pipe."""
    if not sys.stderr.isatty():
        yield no_progress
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
        yield lambda done, doing: display.update(task, completed=done, doing=printable(doing))
