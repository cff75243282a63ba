"""Commands that prepare grids, points and tables for a spatial filter, and crosswalks."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import smallarea
from smallarea._cli.options import Out
from smallarea._cli.terminal import progress_bar, say
from smallarea._output import check_outputs, write_table
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.study.defaults import SEED

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()
group = typer.Typer(
    no_args_is_help=True, help="Make crosswalks, and the input files of filter and scan."
)
app.add_typer(group, name="prepare")


def _file(help_text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="FILE", help=help_text)
    return option


Edges = Annotated[
    tuple[float, float, float, float] | None,
    typer.Option(metavar="SOUTH WEST NORTH EAST", help="Stay in this box, in degrees."),
]
Within = Annotated[Path | None, _file("Stay in these polygons, or a raster's cells with data.")]
IdColumn = Annotated[
    str | None, typer.Option("--id", metavar="COLUMN", help="The column of the polygons' ids.")
]
Layer = Annotated[
    str | None, typer.Option(metavar="NAME", help="The layer, in a file that has several.")
]
Crs = Annotated[
    str | None,
    typer.Option(metavar="EPSG:N", help="For x and y, and files that do not state their own."),
]
Covariates = Annotated[
    list[str] | None,
    typer.Option("--covariate", metavar="COLUMN", help="Adjust for this column. May be repeated."),
]


@group.command()
def grid(
    miles: Annotated[float, typer.Option(help="The distance between points.")],
    out: Out,
    box: Edges = None,
    within: Within = None,
    zones: Annotated[Path | None, _file("Polygons or a raster of ids, for Area_Class.")] = None,
    zone_miles: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[ID=]MILES", help="Another distance in all zones, or in one. May be repeated."
        ),
    ] = None,
    id_column: IdColumn = None,
    layer: Layer = None,
    zone_layer: Layer = None,
    crs: Crs = None,
) -> None:
    """Make a regular grid, with one spacing or several."""
    check_outputs([out], within, zones)
    with progress_bar("Grid") as progress:
        table = smallarea.regular_grid(
            miles,
            box=box,
            within=within,
            zones=zones,
            zone_miles=_spacings(zone_miles) if zone_miles else None,
            id_column=id_column,
            layer=layer,
            zone_layer=zone_layer,
            crs=crs,
            progress=progress,
        )
    _write(table, out, "grid point")


@group.command()
def default_grid(
    places: Annotated[Path, typer.Argument(help="A disease-population file, or any places.")],
    out: Out,
    crs: Crs = None,
) -> None:
    """Make the grid that filter uses when given none."""
    check_outputs([out], places)
    _write(smallarea.default_grid(places, crs=crs), out, "grid point")


@group.command()
def random_points(
    count: Annotated[int, typer.Option(help="How many points.")],
    out: Out,
    box: Edges = None,
    within: Within = None,
    weights: Annotated[Path | None, _file("A raster of each cell's relative chance.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same points.")] = SEED,
    layer: Layer = None,
    crs: Crs = None,
) -> None:
    """Scatter points at random, evenly or by weights."""
    check_outputs([out], within, weights)
    table = smallarea.random_points(
        count, box=box, within=within, weights=weights, seed=seed, layer=layer, crs=crs
    )
    _write(table, out, "point")


@group.command()
def aggregate(
    raster: Annotated[Path, typer.Argument(help="People in each cell: ESRI ASCII or GeoTIFF.")],
    cells: Annotated[int, typer.Option(metavar="N", help="Pool blocks of N × N cells.")],
    out: Out,
    weighted: Annotated[
        bool, typer.Option("--weighted", help="Put points at centres of population.")
    ] = False,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="PEOPLE", help="Keep cells with this many by themselves."),
    ] = None,
    polygons: Annotated[Path | None, _file("Polygons or a raster of ids, for Poly_ID.")] = None,
    id_column: IdColumn = None,
    centroids: Annotated[Path | None, _file("Write the polygons' centres of population.")] = None,
    layer: Layer = None,
    crs: Crs = None,
) -> None:
    """Pool a population raster into points."""
    if centroids and polygons is None:
        raise SmallAreaError("--centroids needs --polygons.")
    check_outputs([out, centroids], raster, polygons)
    with progress_bar("Aggregating") as progress:
        pooled = smallarea.aggregate_raster(
            raster,
            cells,
            weighted=weighted,
            threshold=threshold,
            polygons=polygons,
            id_column=id_column,
            layer=layer,
            crs=crs,
            progress=progress,
        )
    people = counted(pooled.points["Population"].sum(), "person", "people")
    _write(pooled.points, out, "point", f" with {people}")
    if centroids:
        _write(pooled.centroids, centroids, "centroid")


@group.command()
def locate(
    points: Annotated[Path, typer.Argument(help="Any table of latitudes and longitudes.")],
    polygons: Annotated[Path, _file("Polygons, or a raster of ids.")],
    out: Out,
    id_column: IdColumn = None,
    column: Annotated[
        str, typer.Option(metavar="NAME", help="The column to add or replace, such as Area_Class.")
    ] = "Poly_ID",
    layer: Layer = None,
    crs: Crs = None,
) -> None:
    """Give each point the id of the polygon that holds it."""
    check_outputs([out], points, polygons)
    table = smallarea.locate_points(
        points, polygons, id_column=id_column, column=column, layer=layer, crs=crs
    )
    _write(table, out, "point")


@group.command()
def case_control(
    cases: Annotated[Path, typer.Argument(help="Cases, or both with a column called case.")],
    out: Out,
    controls: Annotated[Path | None, _file("Controls, if they are in their own table.")] = None,
    covariates: Covariates = None,
    crs: Crs = None,
) -> None:
    """Make diseasepop from cases and controls."""
    check_outputs([out], cases, controls)
    table = smallarea.diseasepop_from_controls(
        cases, controls=controls, covariates=covariates or (), crs=crs
    )
    _write_records(table, out)


@group.command()
def case_population(
    cases: Annotated[Path, typer.Argument(help="The places of the cases.")],
    population: Annotated[Path, _file("Points with a population, as aggregate writes them.")],
    out: Out,
    census: Annotated[Path | None, _file("People by area, age and sex, to adjust for.")] = None,
    covariates: Covariates = None,
    crs: Crs = None,
) -> None:
    """Make diseasepop from cases and population points."""
    check_outputs([out], cases, population, census)
    table = smallarea.diseasepop_from_population(
        cases, population, census=census, covariates=covariates or (), crs=crs
    )
    _write_records(table, out)


@group.command()
def areas(
    cases: Annotated[Path, typer.Argument(help="Cases by area, and perhaps the people too.")],
    out: Out,
    population: Annotated[Path | None, _file("People by area, if in their own table.")] = None,
    places: Annotated[Path | None, _file("Boundaries, or a table of centroids.")] = None,
    id_column: IdColumn = None,
    covariates: Covariates = None,
    layer: Layer = None,
    crs: Crs = None,
) -> None:
    """Make diseasepop from counts by area."""
    check_outputs([out], cases, population, places)
    table = smallarea.diseasepop_from_areas(
        cases,
        population=population,
        places=places,
        id_column=id_column,
        covariates=covariates or (),
        layer=layer,
        crs=crs,
    )
    _write_records(table, out)


@group.command()
def crosswalk(
    old: Annotated[Path, typer.Argument(help="The earlier boundaries.")],
    new: Annotated[Path, typer.Argument(help="The later boundaries.")],
    out: Out,
    old_id: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The old areas' ids.")
    ] = None,
    new_id: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The new areas' ids.")
    ] = None,
    population: Annotated[Path | None, _file("Points with people, to weigh by.")] = None,
    sliver: Annotated[
        float, typer.Option(metavar="PERCENT", help="Drop smaller pieces of an old area.")
    ] = 1,
    old_layer: Layer = None,
    new_layer: Layer = None,
    crs: Crs = None,
) -> None:
    """Make a crosswalk from old boundaries to new ones."""
    check_outputs([out], old, new, population)
    with progress_bar("Crosswalk") as progress:
        table = smallarea.crosswalk_from_boundaries(
            old,
            new,
            old_id=old_id,
            new_id=new_id,
            population=population,
            sliver=sliver,
            old_layer=old_layer,
            new_layer=new_layer,
            crs=crs,
            progress=progress,
        )
    split = table["from"][table["from"].duplicated()].nunique()
    olds = counted(table["from"].nunique(), "old area")
    _write(table, out, "row", f" for {olds}, {split:,} of them split,")


def _spacings(given: list[str]) -> float | dict[str, float]:
    spacings = {}
    for text in given:
        zone, _, miles = (part.strip() for part in text.rpartition("="))
        try:
            spacings[zone] = float(miles)
        except ValueError:
            raise SmallAreaError(
                f"--zone-miles is {quote(text)}, but must be miles, such as 0.2, or a zone's id "
                "and miles, such as urban=0.2."
            ) from None
    if len(spacings) < len(given) or ("" in spacings and len(given) > 1):
        raise SmallAreaError("Give --zone-miles once for all zones, or once for each id.")
    return spacings.get("", spacings)


def _write(table: "pd.DataFrame", out: Path, noun: str, detail: str = "") -> None:
    write_table(table, out)
    say(f"Wrote {counted(len(table), noun)}{detail} to {out}.")


def _write_records(table: "pd.DataFrame", out: Path) -> None:
    cases = counted(table["Disease_Obs"].sum(), "case")
    people = counted(table["Population"].sum(), "person", "people")
    _write(table, out, "record", f" with {cases} and {people}")
