"""Commands that load data and run studies, through a gateway here or elsewhere."""

import warnings
from pathlib import Path
from typing import Annotated, Literal

import typer

from smallarea._cli.gateway import client
from smallarea._cli.options import PoolSexes, StudyId
from smallarea._cli.terminal import progress_bar, say
from smallarea._describe import (
    columns,
    describe_dataset,
    describe_studies,
    describe_study,
    printable,
)

app = typer.Typer()


@app.command()
def load(dataset: Annotated[Path, typer.Argument(help="A dataset.toml.")]) -> None:
    """Load a new version of a dataset."""
    with client() as gateway, progress_bar("Loading") as progress:
        loaded = gateway.load(dataset, progress=progress)
    print(describe_dataset(loaded))


@app.command()
def run(
    study: Annotated[Path, typer.Argument(help="A study of ours, or one saved by the RIF.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the tables, map and report.")],
    data: Annotated[
        Path | None, typer.Option(help="A dataset.toml to use. It is loaded unless it already is.")
    ] = None,
    pool_sexes: PoolSexes = False,
    project: Annotated[
        str | None, typer.Option(metavar="NAME", help="Share the study with this project.")
    ] = None,
) -> None:
    """Run a study, and write its results, a map and a report."""
    from smallarea._output import check_folder
    from smallarea._study_file import read_study

    # A slip in either should not wait behind a long load.
    with warnings.catch_warnings(action="ignore"):
        read_study(study)
    check_folder(out)
    with client() as gateway:
        with progress_bar("Loading") as progress:
            dataset = gateway.load(data, reuse=True, progress=progress) if data else None
        with progress_bar("Running") as progress:
            done = gateway.run(
                study, dataset=dataset, pool_sexes=pool_sexes, project=project, progress=progress
            )
        with progress_bar("Saving") as progress:
            report = gateway.save(done.id, out, progress=progress)
        findings = gateway._findings(done.id)
    files = [f"Results: {out / 'results.csv'}", f"Report: {report}"]
    print(printable("\n".join([f"Study {done.id} succeeded.", *findings, *files])))


@app.command()
def status(
    study_id: Annotated[int | None, typer.Argument(metavar="[ID]", show_default=False)] = None,
) -> None:
    """List the newest studies, or show one in full."""
    with client(dispatch=False) as gateway:
        if study_id is not None:
            print(describe_study(gateway.status(study_id)))
        elif studies := gateway.studies():
            print(describe_studies(studies))
        else:
            print("There are no studies yet.")


@app.command()
def cancel(study_id: StudyId) -> None:
    """Stop a study that has not finished."""
    with client(dispatch=False) as gateway:
        gateway.cancel(study_id)
    print(f"Study {study_id} was cancelled.")


@app.command()
def delete(study_id: StudyId) -> None:
    """Delete a study, with its results and exports."""
    with client(dispatch=False) as gateway:
        gateway.delete(study_id)
    print(f"Study {study_id} was deleted.")


@app.command()
def codes(
    words: Annotated[list[str] | None, typer.Argument(help="Words or a code to look for.")] = None,
    parent: Annotated[str, typer.Option(metavar="CODE", help="List what lies under it.")] = "",
    system: Annotated[Literal["icd10", "icd9", "icdo3", "seer", "iccc"], typer.Option()] = "icd10",
) -> None:
    """Search or browse diagnosis codes. With no words, list the chapters."""
    with client(dispatch=False) as gateway:
        found = gateway.codes(" ".join(words or ()), parent=parent, system=system)
    if found:
        print(columns([(code.code, code.title) for code in found]))
    else:
        say("No code matches.")
