"""Arguments and options that commands of more than one module take."""

from pathlib import Path
from typing import Annotated

import typer

from smallarea_common.study.defaults import PRIOR_RATE, PRIOR_SHAPE

StudyId = Annotated[int, typer.Argument(metavar="ID", help="As `smallarea status` lists it.")]
Out = Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")]
Adjacency = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Neighbours: boundaries, a table, a matrix or a graph."),
]
Prior = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="SHAPE RATE",
        help=f"Gamma prior on this precision. Default: {PRIOR_SHAPE} {PRIOR_RATE}.",
    ),
]
PoolSexes = Annotated[
    bool, typer.Option("--pool-sexes", help="Standardise both sexes as one, as the RIF does.")
]
