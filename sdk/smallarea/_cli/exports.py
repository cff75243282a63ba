"""Commands that make a finished study's map and ZIP."""

from pathlib import Path
from typing import Annotated, Any

import typer

from smallarea._cli.gateway import client
from smallarea._cli.options import StudyId
from smallarea._cli.terminal import progress_bar
from smallarea._describe import printable
from smallarea_common.errors import SmallAreaError, quote

app = typer.Typer()


def _text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, show_default=False)


Field = Annotated[str | None, _text("COLUMN", "The column of the results to map.")]
Investigation = Annotated[str | None, _text("NAME", "Default: the first.")]
Sex = Annotated[str | None, _text("TEXT", "male, female or both.")]
Method = Annotated[
    str | None,
    _text(
        "NAME",
        "quantile, equal_interval, jenks, standard_deviation, atlas_relative_risk, "
        "atlas_probability or manual.",
    ),
]
Classes = Annotated[int | None, _text("N", "How many classes.")]
Breaks = Annotated[str | None, _text("A,B,...", "Your own class breaks.")]
Scale = Annotated[str | None, _text("NAME", "A ColorBrewer scale, such as PuOr.")]
Reverse = Annotated[bool | None, typer.Option(help="Turn the scale round.", show_default=False)]
Width = Annotated[int | None, _text("PIXELS", "Up to 7480.")]
Title = Annotated[str | None, _text("TEXT", "In place of the study's name.")]
Graticule = Annotated[bool | None, typer.Option(help="Lines of degrees.", show_default=False)]
Outline = Annotated[str | None, _text("LEVEL", "A coarser level to draw on top.")]
Period = Annotated[int | None, _text("YEAR", "In a study with periods: a year of the one to map.")]


@app.command("map")
def draw_map(
    context: typer.Context,
    study_id: StudyId,
    out: Annotated[Path, _text("FILE", "Ends in .png, .jpg, .svg, .pdf, .eps, .ps or .tif.")],
    field: Field = None,
    investigation: Investigation = None,
    sex: Sex = None,
    method: Method = None,
    classes: Classes = None,
    breaks: Breaks = None,
    scale: Scale = None,
    reverse: Reverse = None,
    width: Width = None,
    title: Title = None,
    graticule: Graticule = None,
    outline: Outline = None,
    period: Period = None,
) -> None:
    """Draw a map of a finished study."""
    options = _map_options(context)
    with client(dispatch=False) as gateway:
        gateway.map(study_id, out, **options)
    print(printable(f"Map: {out}"))


@app.command()
def export(
    context: typer.Context,
    study_id: StudyId,
    out: Annotated[Path, _text("FILE", "The ZIP to write.")],
    detail_metres: Annotated[
        float | None, _text("M", "How far boundaries in GeoJSON may stray from the true ones.")
    ] = None,
    format: Annotated[str | None, _text("NAME", "png, jpeg, svg, pdf, eps, ps or geotiff.")] = None,
    field: Field = None,
    investigation: Investigation = None,
    sex: Sex = None,
    method: Method = None,
    classes: Classes = None,
    breaks: Breaks = None,
    scale: Scale = None,
    reverse: Reverse = None,
    width: Width = None,
    title: Title = None,
    graticule: Graticule = None,
    outline: Outline = None,
    period: Period = None,
) -> None:
    """Pack a study's report, maps and data into one ZIP."""
    from smallarea._output import check_folder

    check_folder(out.parent)
    options = _map_options(context)
    with client() as gateway, progress_bar("Exporting") as progress:
        gateway.export(study_id, out, detail_metres=detail_metres, progress=progress, **options)
    print(printable(f"Export: {out}"))


def _map_options(context: typer.Context) -> dict[str, Any]:
    """The command's parameters that are options of a map, and were given."""
    from smallarea_common.study.map_options import MapOptions

    given = context.params
    options = {name: given[name] for name in MapOptions.model_fields if given.get(name) is not None}
    if breaks := options.get("breaks"):
        try:
            options["breaks"] = [float(value) for value in breaks.split(",")]
        except ValueError:
            raise SmallAreaError(f"--breaks {quote(breaks)} should look like 0.8,1,1.25.") from None
    return options
