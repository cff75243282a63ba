"""The command that makes a country and studies it."""

import shlex
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from smallarea._cli.terminal import progress_bar, say, warn
from smallarea._describe import printable
from smallarea._output import check_folder
from smallarea_common.progress import part_of

app = typer.Typer()


@app.command()
def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For the country's files and the reports.")
    ] = Path("smallarea-demo"),
) -> None:
    """Invent a country, load it, and run studies of every type."""
    from smallarea._connect import connect
    from smallarea._demo.demoland import AREAS, write_demoland
    from smallarea._demo.findings import finding
    from smallarea._demo.folder import check_free, deliver

    check_folder(out)
    summary = []
    with TemporaryDirectory() as scratch:
        made = Path(scratch)
        with progress_bar("Inventing a country") as progress:
            country = write_demoland(made, progress)
        check_free(made, out)
        (first, last), studies = country.years, country.demo_studies
        say(f"Invented {country.name}: {AREAS:,} areas, {country.cases:,} cancers, {first}–{last}.")
        with connect() as client:
            with progress_bar("Loading") as progress:
                dataset = client.load(country.dataset, reuse=True, progress=progress)
            for number, (kind, path) in enumerate(studies.items(), 1):
                say(f"Study {number} of {len(studies)}: {kind.replace('_', ' ')}.")
                with progress_bar("Running") as progress:
                    study = client.run(path, dataset=dataset, progress=part_of(progress, 0, 0.7))
                    folder = made / "reports" / kind
                    report = client.save(study.id, folder, progress=part_of(progress, 0.7, 1))
                found = textwrap.wrap(finding(client, study, country), 76)
                lines = [study.name, *found, str(out / report.relative_to(made))]
                summary.append("\n  ".join(lines))
        for edited in deliver(made, out):
            warn(f"{edited} has been edited, so it is left as it is. The demo ran its own copy.")
    print(printable("\n\n".join(["", *summary, _next_steps(out, study.id)])[1:]))


def _next_steps(out: Path, study_id: int) -> str:
    def within(name: str) -> str:
        return shlex.quote(str(out / name))

    return f"""Open the reports in a browser. Then try:
  Explore the maps and define studies of your own, in the browser, at the link that this prints
    smallarea serve
  Edit a study and run it again
    smallarea run {within("studies/disease_mapping.json5")} --out {within("mine")}
  Get a study's tables, maps and GIS files as one ZIP
    smallarea export {study_id} --out {within("study.zip")}
  Describe a folder of your own files, as {out / "dataset.toml"} describes these
    smallarea init FOLDER"""
