"""Commands that describe and check a folder of data."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from smallarea._cli.terminal import progress_bar, say, warn
from smallarea._describe import printable
from smallarea_common.errors import SmallAreaError, counted

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Holds boundaries, population and cases.")
    ],
) -> None:
    """Draft dataset.toml and a first study from a folder."""
    from smallarea._init import init_folder

    with progress_bar("Looking") as progress:
        drafted = init_folder(folder, progress)
    for kind, summary in drafted.contents:
        _show(kind, summary)
    for doubt in drafted.doubts:
        warn(doubt)
    if drafted.study is None:
        raise SmallAreaError(
            f"Found no {' and no '.join(drafted.lacking)} in {folder}. {drafted.dataset} is "
            "drafted as far as it goes. Complete it, or else add the files, delete it and run "
            "init again."
        )
    written = (drafted.dataset, drafted.study)
    dataset, study, out = (shlex.quote(str(path)) for path in (*written, folder / "results"))
    first = (
        f"Settle {counted(len(drafted.doubts), 'doubt')} marked CHECK"
        if drafted.doubts
        else "Read through"
    )
    print(printable(f"\nWrote {' and '.join(map(str, written))}. {first}, then run:"))
    print(printable(f"  smallarea check {dataset}"))
    print(printable(f"  smallarea run {study} --data {dataset} --out {out}"))


@app.command()
def check(
    dataset: Annotated[Path, typer.Argument(metavar="DATASET", help="A dataset.toml.")],
) -> None:
    """List every problem in a dataset's files. Nothing is stored."""
    from smallarea._check import check_dataset

    with progress_bar("Checking") as progress:
        report = check_dataset(dataset, progress)
    for kind, summary in report.contents:
        _show(kind, summary)
    for finding in report.quality:
        _show("quality", finding)
    for warning in report.warnings:
        warn(warning)
    for problem in report.problems:
        say(f"Problem: {problem}")
    if report.problems:
        raise SmallAreaError(f"{dataset} has {counted(len(report.problems), 'problem')}.")
    print(printable(f"\n{dataset} is ready to load."))


def _show(label: str, text: str) -> None:
    print(printable(f"{label.capitalize():<11} {text}"))
