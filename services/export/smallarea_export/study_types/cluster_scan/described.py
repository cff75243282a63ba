"""What a scan did, and how its clusters' places and dates are named."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

from smallarea_common.study.scan import ScanOptions
from smallarea_common.study.scan_studies import ScanDone
from smallarea_export.finished import Finished
from smallarea_export.significance import significant_clusters
from smallarea_export.wording import number

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_YEAR = 365.25
_LONGEST_YEARS = 10_000


@dataclass(frozen=True)
class Scan:
    done: ScanDone = field(default_factory=lambda: ScanDone(options=ScanOptions(model="poisson")))
    labels: pd.Series = field(default_factory=pd.Series)
    """The areas' names, by id."""

    @classmethod
    def of(cls, finished: Finished) -> "Scan":
        done = done_by(finished)
        if not finished.levels:
            return cls(done)
        return cls(done, finished.study_areas.set_index("area_id")["label"])

    @property
    def options(self) -> ScanOptions:
        return self.done.options

    @property
    def unit_of_length(self) -> str:
        return "units" if self.done.km_per_unit else "km"

    def name(self, record_id: str) -> str:
        label = self.labels.get(record_id)
        return label if isinstance(label, str) and label else record_id

    def place(self, cluster: pd.Series) -> str:
        """The name of the place at or nearest its centre."""
        return "The whole map" if is_whole_map(cluster) else self.name(cluster.centre_id)

    def dates(self, cluster: pd.Series) -> str:
        """Blank in a scan of space alone."""
        return self.span(cluster.start, cluster.end) if self.options.in_time else ""

    def span(self, start: str, end: str) -> str:
        """No finer than it need be: '1985 to 1989', 'Mar 2020', '11 Sep 2020 to 20 Sep 2020'."""
        if self.options.unit == "generic":
            return f"time {start}" if start == end else f"times {start} to {end}"
        first, last = date.fromisoformat(start), date.fromisoformat(end)
        edges = first, last + timedelta(1)
        in_months = all(day.day == 1 for day in edges)
        skipped = in_months + (in_months and all(day.month == 1 for day in edges))
        ends = ([str(day.day), _MONTHS[day.month - 1], str(day.year)] for day in (first, last))
        return " to ".join(dict.fromkeys(" ".join(parts[skipped:]) for parts in ends))

    def recurrence(self, days: float) -> str:
        """A length of time: '45 days', '2.7 years', 'over 10,000 years'."""
        if pd.isna(days):
            return ""
        if self.options.unit == "generic":
            return f"{_rough(days)} units of time" if days < 1e9 else "over 10⁹ units of time"
        if days > _LONGEST_YEARS * _YEAR:
            return f"over {_LONGEST_YEARS:,} years"
        amount, unit = (days, "day") if days < _YEAR else (days / _YEAR, "year")
        return f"{_rough(amount)} {unit}{'s' * (_rough(amount) != '1')}"


def done_by(finished: Finished) -> ScanDone:
    if len(settings := finished.table("settings")):
        return ScanDone.of_rows(settings.itertuples(index=False))
    return ScanDone(options=ScanOptions(model="poisson", max_share=finished.study.max_share))


def is_whole_map(cluster: pd.Series) -> bool:
    return bool(pd.isna(cluster.radius_km))


def are_low(clusters: pd.DataFrame, options: ScanOptions) -> pd.Series:
    """A masked reader's counts are rounded, but their scans are only for high rates."""
    return (clusters["observed"] < clusters["expected"]) & (options.direction != "high")


def worth_showing(clusters: pd.DataFrame) -> pd.DataFrame:
    """The significant ones or, where there is none, the likeliest."""
    found = significant_clusters(clusters)
    return found if len(found) else clusters.head(1)


def _rough(amount: float) -> str:
    return number(float(f"{amount:.2g}"), int(amount < 10)).removesuffix(".0")
