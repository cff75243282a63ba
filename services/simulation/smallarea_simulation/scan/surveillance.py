"""Follows the signals of a prospective scan from one run to the next.

A signal is a cluster that chance would give less often than some recurrence interval. It continues
one of the last run's if they share a place and no day lies between their dates.
"""

from typing import Literal

import pandas as pd
from pydantic import BaseModel

from smallarea_common.errors import SmallAreaError
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.scan.data import day_number
from smallarea_simulation.scan.found import Clusters
from smallarea_simulation.scan.inference import days_between_scans

_CHANGE = ("status", "signal", "first_seen")


class Signal(BaseModel):
    number: int
    first_seen: str
    start: str
    end: str
    places: list[str]
    row: dict[str, str | int | float | None]
    """Of the table of clusters."""


class Run(BaseModel):
    until: str = ""
    signals: list[Signal] = []
    numbered: int = 0
    """How many signals there have ever been."""


class History(BaseModel):
    """The run before the last is kept so that the last can be repeated, with the same answer."""

    format: Literal[1]
    settings: dict[str, object]
    before_last: Run = Run()
    last: Run = Run()

    def before(self, until: str) -> Run:
        if self.last.until and _day(until) < _day(self.last.until):
            raise SmallAreaError(
                f"The last run was up to {self.last.until}, which is after {until}. To go back in "
                "time, use another state file."
            )
        return self.before_last if until == self.last.until else self.last


def least_recurrence(options: ScanOptions, simulations: int, asked: float | None) -> float:
    """In days. As in SaTScan, the default is a year or 100 scans, whichever is longer."""
    if not options.prospective:
        raise SmallAreaError("Surveillance needs a prospective scan: AnalysisType 4 or 6.")
    between = days_between_scans(options)
    days = max(365, 100 * between) if asked is None else asked
    if not 0 < days < float("inf"):
        raise SmallAreaError(f"The recurrence interval is {days:g} days, but must be above 0.")
    ranked = options.recurrence_from == "monte_carlo"
    if simulations < 2 or (ranked and days > between * (simulations + 1)):
        raise SmallAreaError(
            f"With {simulations:,} simulations no cluster could have a recurrence interval of "
            f"{days:,.0f} days, so nothing would ever be signalled. Use more simulations."
        )
    return days


def follow(earlier: Run, found: Clusters, until: str, days: float) -> tuple[Run, pd.DataFrame]:
    """This run, and its signals as new or continuing, followed by those that are gone."""
    run, rows = Run(until=until, numbered=earlier.numbered), []
    table = found.table[found.table["recurrence_days"] >= days]
    for row in table.astype(object).where(table.notna(), None).to_dict("records"):
        places = found.members["record_id"][found.members["cluster"] == row["cluster"]].tolist()
        same = _continued(earlier, set(places), row["start"])
        run.numbered += same is None
        signal = Signal(
            number=same.number if same else run.numbered,
            first_seen=same.first_seen if same else until,
            start=row["start"],
            end=row["end"],
            places=places,
            row=row,
        )
        run.signals.append(signal)
        rows.append(_row("continuing" if same else "new", signal))
    for signal in earlier.signals:
        if not any(_continues(signal, set(now.places), now.start) for now in run.signals):
            rows.append(_row("gone", signal) | {"cluster": None})
    changes = pd.DataFrame(rows, columns=[*_CHANGE, *table.columns])
    words = {"status": "str", "signal": "int64", "first_seen": "str", "cluster": "Int64"}
    return run, changes.astype(table.dtypes.to_dict() | words)


def _continued(earlier: Run, places: set[str], start: str) -> Signal | None:
    """Of several, the one that shares most places."""
    continued = [signal for signal in earlier.signals if _continues(signal, places, start)]
    return max(continued, key=lambda one: len(places.intersection(one.places)), default=None)


def _continues(signal: Signal, places: set[str], start: str) -> bool:
    return _day(start) <= _day(signal.end) + 1 and not places.isdisjoint(signal.places)


def _row(status: str, signal: Signal) -> dict[str, object]:
    return dict(zip(_CHANGE, (status, signal.number, signal.first_seen), strict=True)) | signal.row


def _day(text: str) -> int:
    return int(text) if text.lstrip("-").isdecimal() else day_number(text)
