"""An operator's commands. They open the database and the store, with the gateway's settings."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smallarea._cli.terminal import progress_bar, say, warn
from smallarea._output import private, replacing
from smallarea_common.errors import SmallAreaError, counted

if TYPE_CHECKING:
    from smallarea_common.store import Store
    from smallarea_gateway.facade import Database, Manifest

app = typer.Typer()


@app.command()
def backup(file: Annotated[Path, typer.Argument(metavar="FILE", help="To write.")]) -> None:
    """Write every dataset, study and account to one file. Studies may go on running."""
    from smallarea_gateway.facade import back_up

    with (
        _install() as (database, store),
        progress_bar("Backing up") as progress,
        replacing(file) as part,
        open(part, "wb", opener=private) as out,
    ):
        done = back_up(database, store, out, progress)
    for warning in done.warnings:
        warn(warning)
    say(f"Backed up {_contents(done.manifest)} to {file}. It holds health records, unencrypted.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Written by `smallarea backup`.")],
) -> None:
    """Fill an empty install from a backup."""
    from smallarea_gateway.facade import restore as restore_from

    with _install() as (database, store), progress_bar("Restoring") as progress:
        manifest = restore_from(database, store, file, progress)
    say(f"Restored {_contents(manifest)}.")


@app.command()
def tidy(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List them, and keep them.")] = False,
) -> None:
    """Remove day-old artifacts that nothing refers to."""
    from smallarea_gateway.facade import tidy as remove_unused

    with _install() as (database, store):
        unused = remove_unused(database, store, dry_run=dry_run)
    for one in unused:
        print(one.key)
    size = _megabytes(sum(one.bytes for one in unused))
    say(f"{'Would remove' if dry_run else 'Removed'} {counted(len(unused), 'artifact')} ({size}).")


@contextmanager
def _install() -> Iterator[tuple["Database", "Store"]]:
    from smallarea_common.runtime.settings import read_settings
    from smallarea_common.store import open_store
    from smallarea_gateway.facade import Database

    settings = read_settings()
    if settings.url:
        raise SmallAreaError(
            "This command works on the database and the store themselves, not through "
            "SMALLAREA_URL. Run it with the gateway's own settings, and without that one."
        )
    with closing(Database(settings)) as database:
        yield database, open_store(settings)


def _contents(manifest: "Manifest") -> str:
    studies = counted(manifest.tables["studies"].rows, "study", "studies")
    size = _megabytes(sum(one.bytes for one in manifest.objects.values()))
    return f"{studies} and {counted(len(manifest.objects), 'artifact')} ({size})"


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.1f} MB"
