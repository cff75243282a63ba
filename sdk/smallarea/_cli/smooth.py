"""The command that smooths a file of observed and expected counts."""

from pathlib import Path
from typing import Annotated

import typer

import smallarea
from smallarea._cli.options import Adjacency, Out, Prior
from smallarea._cli.terminal import progress_bar, say
from smallarea._output import check_outputs, write_table
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.study.defaults import SmoothModel

app = typer.Typer()


@app.command()
def smooth(
    areas: Annotated[Path, typer.Argument(help="A table of area_id, observed and expected.")],
    model: Annotated[
        SmoothModel,
        typer.Option(case_sensitive=False, help="Empirical Bayes, or a full Bayes model too."),
    ],
    out: Out,
    adjacency: Adjacency = None,
    models_out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV file for the precisions, DIC, WAIC, Moran's I."),
    ] = None,
    spatial_prior: Prior = None,
    independent_prior: Prior = None,
) -> None:
    """Smooth a table of observed and expected counts."""
    if models_out and model == "eb":
        raise SmallAreaError("--models-out describes a full Bayes fit. Choose het, car or bym.")
    check_outputs([out, models_out], areas, adjacency)
    with progress_bar("Smooth") as progress:
        smoothed = smallarea.smooth(
            areas,
            model,
            adjacency=adjacency,
            spatial_prior=spatial_prior,
            independent_prior=independent_prior,
            progress=progress,
        )
    write_table(smoothed.results, out)
    if models_out:
        write_table(smoothed.models, models_out)
    say(f"Wrote {counted(len(smoothed.results), 'row')} to {out}.")
