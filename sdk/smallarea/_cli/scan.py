"""Commands that scan for clusters: in a DMAP file, from a SaTScan file, or day after day."""

import atexit
import gc
from operator import methodcaller
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import smallarea
from smallarea._cli.options import Out
from smallarea._cli.terminal import progress_bar, say
from smallarea._describe import printable
from smallarea._output import check_outputs, write_table
from smallarea._warn import also_listed
from smallarea_common.errors import SmallAreaError, counted
from smallarea_common.study.defaults import MAX_SHARE, SEED, SIMULATIONS

if TYPE_CHECKING:
    from smallarea import ClusterScan

app = typer.Typer()

NEW_SIGNAL = 3
"""The exit status of `watch`. An error's is 1, and a mistake in the command's is 2."""

_SIMS = "Simulations under the null. A parameter file sets its own default."
_SEED = "The same seed gives the same file."
Members = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also list the records of each cluster.")
]


@app.command()
def scan(
    context: typer.Context,
    diseasepop: Annotated[
        Path,
        typer.Argument(
            help="A SaTScan parameter file (.prm), or a table of id, latitude, longitude, "
            "observed, expected and population."
        ),
    ],
    out: Out,
    max_share: Annotated[
        float, typer.Option(metavar="SHARE", help="The largest circle's share of expected cases.")
    ] = MAX_SHARE,
    members: Members = None,
    sims: Annotated[int, typer.Option(metavar="N", help=_SIMS)] = SIMULATIONS,
    seed: Annotated[int, typer.Option(metavar="N", help=_SEED)] = SEED,
    model: Annotated[
        Literal["poisson", "bernoulli"],
        typer.Option(help="For a table. Bernoulli is for cases and controls."),
    ] = "poisson",
    until: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Move a parameter file's period to end on this day."),
    ] = None,
    timeline: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write each cluster's counts in every interval."),
    ] = None,
    map_file: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Also draw the clusters: .png, .pdf or .svg."),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report, as one HTML page.")
    ] = None,
) -> None:
    """Find clusters in space and time with Kulldorff's scan."""
    _collect_less()
    from smallarea._analyses.clusters import is_parameter_file

    outputs = [out, members, timeline, map_file, report]
    check_outputs(outputs, diseasepop)
    pictures = None
    if map_file or report:
        from smallarea._analyses.scan_pictures import Pictures

        pictures = Pictures(map_file, report, diseasepop)
    with progress_bar("Scan") as progress:
        if is_parameter_file(diseasepop):
            from smallarea._analyses import satscan

            _refuse(context, ("max_share", "model"), "a table. Set it in the parameter file")
            analysis = satscan.analysis_in(diseasepop, until)
            check_outputs(outputs, *satscan.inputs_of(diseasepop, analysis))
            if map_file and analysis.options.analysis == "temporal":
                raise SmallAreaError("A scan of time alone has no map. --report charts its cases.")
            simulations = sims if _given(context, "sims") else None
            chosen_seed = seed if _given(context, "seed") else None
            clusters = satscan.run_analysis(analysis, simulations, chosen_seed, progress)
            found = satscan.as_scan(analysis, clusters)
            run = satscan.simulations_and_seed(analysis, simulations, chosen_seed)
            draw = methodcaller("of_analysis", analysis, clusters, *run)
        else:
            _refuse(context, ("until", "timeline"), "a parameter file, whose cases have dates")
            with also_listed() as said:
                found = smallarea.cluster_scan(
                    diseasepop,
                    max_share=max_share,
                    simulations=sims,
                    seed=seed,
                    progress=progress,
                    model=model,
                )
            draw = methodcaller("of_table", found, max_share, model, sims, seed, said)
    write_table(found.clusters, out)
    _write_more(found, members, timeline)
    if pictures:
        draw(pictures)
    p = found.clusters["p_value"]
    tested = f"{(p <= 0.05).sum():,} with p_value of 0.05 or less"
    say(
        f"Wrote {counted(len(p), 'possible cluster')} to {out}: "
        f"{'with no simulations, none has a p-value' if p.isna().any() else tested}."
    )


@app.command()
def watch(
    parameters: Annotated[Path, typer.Argument(help="A prospective SaTScan parameter file.")],
    state: Annotated[
        Path, typer.Option(metavar="FILE", help="Where each run leaves its signals for the next.")
    ],
    out: Out,
    until: Annotated[
        str, typer.Option(metavar="DATE", help="The last day: a date, yesterday or today.")
    ] = "yesterday",
    recurrence: Annotated[
        float | None,
        typer.Option(
            metavar="DAYS",
            help="Signal what chance would give no more often. Default: a year or 100 scans.",
        ),
    ] = None,
    members: Members = None,
    sims: Annotated[int | None, typer.Option(metavar="N", help=_SIMS)] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help=_SEED)] = None,
) -> None:
    """Say which clusters are new, continuing or gone. Exits with 3 if any is new."""
    _collect_less()
    from smallarea._analyses import satscan

    analysis = satscan.analysis_in(parameters, until)
    check_outputs([out, members, state], *satscan.inputs_of(parameters, analysis))
    with progress_bar("Scan") as progress:
        watched = satscan.watch_analysis(analysis, state, recurrence, out, sims, seed, progress)
    _write_more(watched.scan, members, None)
    for row in watched.changes.itertuples():
        print(
            printable(
                f"{row.status.capitalize()}: signal {row.signal} at {row.centre_id}, "
                f"{counted(row.locations, 'place')}, {row.start} to {row.end}, "
                f"{counted(row.observed, 'case')} where {row.expected:,.1f} were expected."
            )
        )
    statuses = watched.changes["status"].tolist()
    counts = ", ".join(f"{statuses.count(one)} {one}" for one in ("new", "continuing", "gone"))
    say(
        f"Wrote the signals up to {watched.until} to {out}: {counts}. A signal has a recurrence "
        f"interval of {watched.recurrence_days:,.0f} days or more."
    )
    if "new" in statuses:
        raise typer.Exit(NEW_SIGNAL)


def _collect_less() -> None:
    """Looking for garbage among the libraries, as they load and at exit, is most of a second."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def _refuse(context: typer.Context, names: tuple[str, ...], meant_for: str) -> None:
    for name in names:
        if _given(context, name):
            raise SmallAreaError(f"--{name.replace('_', '-')} is for {meant_for}.")


def _write_more(found: "ClusterScan", members: Path | None, timeline: Path | None) -> None:
    if members:
        write_table(found.members, members)
    if timeline:
        write_table(found.timeline, timeline)
    if found.notes:
        say(f"Note: {' '.join(found.notes)}")
