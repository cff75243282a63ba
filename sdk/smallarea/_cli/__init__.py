"""The `smallarea` command.

Commands import what they need when they run, so that `--help` answers at once.
"""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from smallarea._cli import (
    access,
    clusters,
    datafiles,
    demo,
    exports,
    prepare,
    rerun,
    scan,
    servers,
    smooth,
    stored,
    upkeep,
)
from smallarea._cli.terminal import say, warn
from smallarea_common.errors import SmallAreaError, SmallAreaWarning

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    # Typer's own tracebacks print local variables, which may hold health records.
    pretty_exceptions_enable=False,
)
for commands in (
    demo,
    datafiles,
    stored,
    exports,
    smooth,
    rerun,
    clusters,
    scan,
    prepare,
    servers,
    access,
    upkeep,
):
    app.add_typer(commands.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"smallarea {version('smallarea')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Is disease higher here, and is it chance?"""


def main() -> None:
    warnings.simplefilter("always", SmallAreaWarning)
    warnings.showwarning = lambda message, *_, **__: warn(str(message))
    try:
        app(prog_name="smallarea")
    except Exception as error:
        if (message := _explained(error)) is None:
            raise
        say(f"Error: {message}")
        sys.exit(1)


def _explained(error: Exception) -> str | None:
    from smallarea_common.runtime.disk import as_disk_full

    file = getattr(error, "filename", None)
    if full := as_disk_full(error, Path(file) if isinstance(file, str | Path) else None):
        return full.message
    if isinstance(error, OSError):
        place = f"{file}: " if file else ""
        return f"{place}{error.strerror or error}."
    return error.message if isinstance(error, SmallAreaError) else None
