"""Commands for spatial filters and simulation studies of DMAP files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import smallarea
from smallarea._cli.options import Out
from smallarea._cli.terminal import progress_bar, say, warn
from smallarea._output import check_outputs, write_table
from smallarea_common.errors import counted
from smallarea_common.study.defaults import SEED, SIMULATIONS

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()

DiseasePop = Annotated[
    Path,
    typer.Argument(help="Columns: id, latitude, longitude, observed, expected, population, class."),
]
GridFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Columns: id, latitude, longitude, class, miles. Default: one is made."
    ),
]
Adaptive = Annotated[
    float | None, typer.Option(metavar="E", help="Grow each filter to this many expected cases.")
]
Fixed = Annotated[float | None, typer.Option(metavar="MILES", help="Give each filter this radius.")]
Existing = Annotated[
    bool, typer.Option("--existing", help="Take the radii from the grid, or an earlier result.")
]
Selective = Annotated[
    bool, typer.Option("--selective", help="Use only records of the grid point's area class.")
]
Sims = Annotated[int, typer.Option(metavar="N", help="Simulations under the null.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same file.")]


@app.command("filter")
def spatial_filter(
    diseasepop: DiseasePop,
    out: Out,
    grid: GridFile = None,
    adaptive: Adaptive = None,
    fixed: Fixed = None,
    existing: Existing = False,
    selective: Selective = False,
    external: Annotated[
        bool, typer.Option("--external", help="Simulate the expected total, not the observed.")
    ] = False,
    sims: Sims = SIMULATIONS,
    seed: Seed = SEED,
) -> None:
    """Test risk round each point of a grid, as DMAP does."""
    check_outputs([out], diseasepop, grid)
    with progress_bar("Filter") as progress:
        table = smallarea.spatial_filter(
            diseasepop,
            grid=grid,
            adaptive=adaptive,
            fixed=fixed,
            existing=existing,
            selective=selective,
            external=external,
            simulations=sims,
            seed=seed,
            progress=progress,
        )
    _write_rates(table, out)


@app.command()
def filter_size(
    relative_risk: Annotated[float, typer.Argument(help="The smallest SMR of interest.")],
    alpha: Annotated[float, typer.Option(metavar="P", help="The one-sided level.")] = 0.05,
    weighted: Annotated[bool, typer.Option("--weighted", help="For DMAP's WZvalue.")] = False,
) -> None:
    """Print the expected cases that an adaptive filter needs."""
    from smallarea_simulation.facade import optimal_size

    size = optimal_size(relative_risk, alpha, weighted)
    for message in size.warnings:
        warn(message)
    print(size.expected)


@app.command()
def simulate_cases(
    diseasepop: DiseasePop,
    out: Out,
    alternative: Annotated[
        bool, typer.Option("--alternative", help="Draw from the fourth column, not the fifth.")
    ] = False,
    external: Annotated[
        bool, typer.Option("--external", help="Draw that column's total, not the fifth's.")
    ] = False,
    seed: Seed = SEED,
) -> None:
    """Copy a disease-population file, with random cases in it."""
    check_outputs([out], diseasepop)
    table = smallarea.simulate_cases(
        diseasepop, alternative=alternative, external=external, seed=seed
    )
    write_table(table, out)
    cases = counted(table["Disease_Obs"].sum(), "simulated case")
    say(f"Wrote {counted(len(table), 'record')} with {cases} to {out}.")


@app.command()
def simulate_filter(
    diseasepop: Annotated[
        Path, typer.Argument(help="Its fourth column is the cases expected under the alternative.")
    ],
    out: Out,
    grid: GridFile = None,
    adaptive: Adaptive = None,
    fixed: Fixed = None,
    existing: Existing = False,
    selective: Selective = False,
    external: Annotated[
        bool, typer.Option("--external", help="Draw the fourth column's total, not the fifth's.")
    ] = False,
    draws: Annotated[
        int, typer.Option(metavar="N", help="Sets of cases to take medians over, an odd number.")
    ] = 7,
    sims: Sims = SIMULATIONS,
    seed: Seed = SEED,
) -> None:
    """See what a filter would find in a supposed pattern."""
    check_outputs([out], diseasepop, grid)
    with progress_bar("Filter") as progress:
        table = smallarea.simulate_filter(
            diseasepop,
            grid=grid,
            adaptive=adaptive,
            fixed=fixed,
            existing=existing,
            selective=selective,
            external=external,
            draws=draws,
            simulations=sims,
            seed=seed,
            progress=progress,
        )
    _write_rates(table, out)


def _write_rates(table: "pd.DataFrame", out: Path) -> None:
    write_table(table, out)
    significant = (table["Pvalue_fwer"] <= 0.05).sum()
    say(
        f"Wrote {counted(len(table), 'grid point')} to {out}: "
        f"{significant:,} with Pvalue_fwer of 0.05 or less."
    )
