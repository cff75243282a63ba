"""The command that smooths a file of observed and expected counts."""

from pathlib import Path
from typing import Annotated, Literal, cast

import typer

import smallarea
from smallarea._cli.options import Adjacency, Out, Prior
from smallarea._cli.terminal import progress_bar, say
from smallarea._output import check_outputs, write_table
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.study.defaults import Interaction, SmoothModel

app = typer.Typer()

_SdPrior = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="VALUE PROBABILITY",
        help="Prior chance that this standard deviation is above the value. Default: 1 0.01.",
    ),
]


@app.command()
def smooth(
    areas: Annotated[
        Path, typer.Argument(help="A table of area_id, observed, expected, and perhaps period.")
    ],
    model: Annotated[
        SmoothModel,
        typer.Option(
            case_sensitive=False,
            help="Empirical Bayes, or a full Bayes model too. bym2 is recommended.",
        ),
    ],
    out: Out,
    adjacency: Adjacency = None,
    models_out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV file for the precisions, DIC, WAIC, Moran's I."),
    ] = None,
    spatial_prior: Prior = None,
    independent_prior: Prior = None,
    covariate: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A column to regress on. Repeat for more."),
    ] = None,
    categorical: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A covariate whose numbers are categories."),
    ] = None,
    interaction: Annotated[
        Literal["none", "1", "2", "3", "4"] | None,
        typer.Option(
            case_sensitive=False,
            help="How areas may depart from the overall trend: 1 freely, 2 smoothly in time, 3 "
            "like their neighbours, 4 both. Default: 4.",
        ),
    ] = None,
    terms_out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV file for BYM2's terms and covariates' effects."),
    ] = None,
    trends_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV file for each area's trend.")
    ] = None,
    curve_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV file for the overall trend.")
    ] = None,
    spatial_sd_prior: _SdPrior = None,
    spatial_share_prior: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="A B", help="Beta prior on BYM2's spatial share. Default: 1 1."),
    ] = None,
    temporal_sd_prior: _SdPrior = None,
    interaction_sd_prior: _SdPrior = None,
) -> None:
    """Smooth a table of observed and expected counts, over space and time."""
    if models_out and model == "eb":
        raise SmallAreaError(
            "--models-out describes a full Bayes fit. Choose het, car, bym or bym2."
        )
    of_bym2 = {"terms": terms_out, "trends": trends_out, "curve": curve_out}
    wanted = {name: path for name, path in of_bym2.items() if path}
    if wanted and model != "bym2":
        raise SmallAreaError(f"--{next(iter(wanted))}-out needs --model bym2.")
    check_outputs([out, models_out, *wanted.values()], areas, adjacency)
    with progress_bar("Smooth") as progress:
        smoothed = smallarea.smooth(
            areas,
            model,
            adjacency=adjacency,
            spatial_prior=spatial_prior,
            independent_prior=independent_prior,
            progress=progress,
            covariates=covariate or (),
            categorical=categorical or (),
            interaction=cast("Interaction | None", interaction),
            spatial_sd_prior=spatial_sd_prior,
            spatial_share_prior=spatial_share_prior,
            temporal_sd_prior=temporal_sd_prior,
            interaction_sd_prior=interaction_sd_prior,
        )
    for name in wanted:
        if getattr(smoothed, name) is None:
            raise SmallAreaError(
                f"--{name}-out needs two periods or more. Give each area a row for each, with the "
                "year in a column called period."
            )
    write_table(smoothed.results, out)
    for name, path in ({"models": models_out} | wanted).items():
        if path:
            write_table(getattr(smoothed, name), path)
    say(f"Wrote {counted(len(smoothed.results), 'row')} to {out}.")
