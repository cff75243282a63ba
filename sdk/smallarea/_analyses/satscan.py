"""Scans from SaTScan's parameter files, once or as surveillance."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from smallarea._analyses.clusters import ClusterScan, monte_carlo
from smallarea._output import check_outputs, replacing, write_table
from smallarea._paths import File, path_of
from smallarea._warn import warn
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress, no_progress
from smallarea_common.reading import UserFile, read_text
from smallarea_common.study.options import DEFAULTS
from smallarea_simulation.facade import (
    Analysis,
    Clusters,
    History,
    beside,
    follow,
    least_recurrence,
    read_analysis,
    scan_cases,
)

_DAYS_AGO = {"today": 0, "yesterday": 1}


@dataclass(frozen=True)
class ClusterWatch:
    """What `watch_clusters` found."""

    changes: pd.DataFrame
    """A row for each signal: status (new, continuing or gone), signal, first_seen, and then the
    columns of its cluster. One that is gone is as it was last seen."""
    scan: ClusterScan
    until: str
    recurrence_days: float
    """The least recurrence interval of a signal."""


def scan_parameter_file(
    parameters: File,
    *,
    until: date | str | None = None,
    simulations: int | None = None,
    seed: int | None = None,
    progress: Progress = no_progress,
) -> ClusterScan:
    """Run the analysis in a parameter file of SaTScan 9 or 10, on the files that it names.

    Args:
        parameters: The .prm file. A setting that smallarea lacks is refused by name.
        until: Move the study period, keeping its length, to end on this day.
        simulations: Data sets drawn under the null. Default: the file's MonteCarloReps.
        seed: The same seed gives the same result. Default: the file's RandomSeed, or 1.
        progress: Called with the share done and what is being done.
    """
    analysis = analysis_in(path_of(parameters), until)
    return as_scan(analysis, run_analysis(analysis, simulations, seed, progress))


def watch_clusters(
    parameters: File,
    state: File,
    *,
    until: date | str = "yesterday",
    recurrence_days: float | None = None,
    out: File | None = None,
    simulations: int | None = None,
    seed: int | None = None,
    progress: Progress = no_progress,
) -> ClusterWatch:
    """Run a prospective scan up to a day, and compare its signals with the last run's.

    The other arguments are those of `scan_parameter_file`.

    Args:
        state: A file in which each run leaves its signals for the next. The first run makes it.
        until: The last day: a date, "yesterday" or "today". The period keeps its length.
        recurrence_days: A cluster is a signal if chance would give it no more often than this.
            Default: a year or 100 scans, whichever is longer.
        out: Write the changes here, before the state moves on.
    """
    file, kept, written = path_of(parameters), path_of(state), path_of(out) if out else None
    analysis = analysis_in(file, until)
    check_outputs([kept, written], *inputs_of(file, analysis))
    return watch_analysis(analysis, kept, recurrence_days, written, simulations, seed, progress)


def watch_analysis(
    analysis: Analysis,
    state: Path,
    recurrence_days: float | None,
    out: Path | None,
    simulations: int | None,
    seed: int | None,
    progress: Progress,
) -> ClusterWatch:
    asked = analysis.simulations if simulations is None else simulations
    days = least_recurrence(analysis.options, asked, recurrence_days)
    settings = analysis.options.model_dump(mode="json", exclude_defaults=True)
    history = _history(state) or History(format=1, settings=settings)
    earlier = history.before(analysis.last_day)
    if history.settings != settings:
        warn(f"The scan's settings have changed since the last run in {state}.")

    found = run_analysis(analysis, simulations, seed, progress)
    run, changes = follow(earlier, found, analysis.last_day, days)
    if out:
        write_table(changes, out)
    with replacing(state) as part:
        history = History(format=1, settings=settings, before_last=earlier, last=run)
        part.write_text(history.model_dump_json(indent=1), "utf-8")
    return ClusterWatch(changes, as_scan(analysis, found), run.until, days)


def analysis_in(file: Path, until: date | str | None) -> Analysis:
    if until in _DAYS_AGO:
        until = date.today() - timedelta(_DAYS_AGO[str(until)])
    analysis = read_analysis(UserFile.at(file), beside(file), None if until is None else str(until))
    warn(*analysis.warnings)
    return analysis


def inputs_of(file: Path, analysis: Analysis) -> list[Path]:
    return [file, *(read.path for read in analysis.files.values())]


def simulations_and_seed(
    analysis: Analysis, simulations: int | None, seed: int | None
) -> tuple[int, int]:
    """Those that are given, or else the file's."""
    if seed is None:
        seed = DEFAULTS.seed if analysis.seed is None else analysis.seed
    return analysis.simulations if simulations is None else simulations, seed


def run_analysis(
    analysis: Analysis, simulations: int | None, seed: int | None, progress: Progress
) -> Clusters:
    test = simulations is not None or analysis.simulations > 0
    simulations, seed = simulations_and_seed(analysis, simulations, seed)
    run = monte_carlo(simulations if test else 1, seed)
    found = scan_cases(analysis.data, analysis.options, run, progress, test)
    warn(*found.warnings)
    return found


def as_scan(analysis: Analysis, found: Clusters) -> ClusterScan:
    notes = analysis.notes
    if analysis.options.trend:
        per = "unit of time" if analysis.options.unit == "generic" else "year"
        notes += (f"Adjusted for a fitted trend of {found.trend_percent:+.3g}% a {per}.",)
    if analysis.data.places.cartesian and analysis.options.analysis != "temporal":
        notes += ("The coordinates are Cartesian, so radius_km is in their own units.",)
    return ClusterScan(found.table, found.members, found.timeline, notes)


def _history(state: Path) -> History | None:
    if not state.exists():
        return None
    try:
        return History.model_validate_json(read_text(UserFile.at(state)))
    except ValidationError:
        raise SmallAreaError(
            f"{state} is not the state that an earlier run left. Name another file, or delete it "
            "to start again."
        ) from None
