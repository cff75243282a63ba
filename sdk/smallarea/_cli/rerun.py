"""The command that repeats a study's statistics from its extract."""

from pathlib import Path
from typing import Annotated

import typer

import smallarea
from smallarea._cli.options import Adjacency, PoolSexes, Prior
from smallarea._cli.terminal import progress_bar, say
from smallarea._output import check_folder, check_outputs, write_table
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.study.defaults import SEED, SIMULATIONS, RerunType, Smoothing

app = typer.Typer()


@app.command()
def rerun(
    extract: Annotated[Path, typer.Argument(help="A study's extract, the RIF's or ours.")],
    outcome: Annotated[str, typer.Option(metavar="COLUMN", help="The column of cases.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the tables.")],
    covariate: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Adjust for this column too. May be repeated."),
    ] = None,
    pool_sexes: PoolSexes = False,
    study_type: Annotated[
        RerunType | None,
        typer.Option("--type", help="Default: told from the extract's bands."),
    ] = None,
    investigation: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its name. Default: the outcome.")
    ] = None,
    smoothing: Annotated[
        Smoothing | None, typer.Option(help="A full Bayes model for a map.")
    ] = None,
    adjacency: Adjacency = None,
    spatial_prior: Prior = None,
    independent_prior: Prior = None,
    standard: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="For direct rates: european2013, who, us2000, or a table of from_age and weight.",
        ),
    ] = None,
    age_groups: Annotated[
        str | None,
        typer.Option(metavar="0,5,...", help="Lower limits of the age groups of a RIF extract."),
    ] = None,
    sims: Annotated[int, typer.Option(help="Simulations for Stone's test.")] = SIMULATIONS,
    seed: Annotated[int, typer.Option(help="The seed for Stone's test.")] = SEED,
    periods: Annotated[
        int | None, typer.Option(metavar="YEARS", help="Give results by periods of this length.")
    ] = None,
    reference_years: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="FIRST LAST", help="Whose rates hold for every period."),
    ] = None,
    standardise_each: Annotated[
        bool, typer.Option("--standardise-each", help="Give each period its own rates.")
    ] = False,
    regression: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="With bym2, estimate its effect. May be repeated."),
    ] = None,
    interaction: Annotated[
        str | None, typer.Option(metavar="none|1|2|3|4", help="With bym2 and periods. Default: 4.")
    ] = None,
) -> None:
    """Repeat a study's statistics from its extract."""
    check_folder(out)
    if periods is None and (reference_years or standardise_each):
        raise SmallAreaError("--reference-years and --standardise-each need --periods.")
    rates = {"reference_years": reference_years, "standardise_each": standardise_each}
    with progress_bar("Rerun") as progress:
        tables = smallarea.rerun(
            extract,
            outcome,
            covariates=covariate or (),
            type=study_type,
            investigation=investigation,
            pool_sexes=pool_sexes,
            smoothing=smoothing,
            adjacency=adjacency,
            spatial_prior=spatial_prior,
            independent_prior=independent_prior,
            standard=standard,
            age_groups=None if age_groups is None else _ages(age_groups),
            simulations=sims,
            seed=seed,
            progress=progress,
            periods=None if periods is None else {"years": periods, **rates},
            regression=regression or None,
            interaction=interaction,
        )
    files = {out / f"{name}.csv": table for name, table in tables.named().items()}
    check_outputs(files, extract, adjacency, standard)
    for file, table in files.items():
        write_table(table, file)
    kind = "disease map" if tables.homogeneity is None else "risk analysis"
    say(f"Wrote the {kind} to {out}: {', '.join(file.name for file in files)}.")


def _ages(text: str) -> list[int]:
    try:
        return [int(age) for age in text.replace(",", " ").split()]
    except ValueError:
        raise SmallAreaError(
            f"--age-groups is {quote(text)}, but must be lower limits such as 0,5,10."
        ) from None
