"""What a study may ask of a scan, and the record of what its scan did."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

from smallarea_common.errors import quote
from smallarea_common.faults import FieldError
from smallarea_common.model import Model
from smallarea_common.study.scan import ScanOptions

UNMASKABLE = (
    "clusters that have dates, few cases or shared places give them away. A scan that sets only "
    "max_share does not"
)
_IN_TIME = ("unit", "interval", "min_duration", "max_duration_share")
_OF_CIRCLES = ("max_share", "max_radius", "secondary", "report_share", "report_radius")


def changed(options: ScanOptions) -> dict[str, Any]:
    """Those that are not at their defaults. A stored study has them all written out."""
    return options.model_dump(mode="json", exclude_defaults=True)


def is_plain(options: ScanOptions) -> bool:
    """Whether it is the Poisson scan of space for high rates, with no limit but the share."""
    return options.model in (None, "poisson") and changed(options).keys() <= {"max_share", "model"}


def check_scan(options: ScanOptions, *, of_dataset: bool) -> None:
    """Refuses what the data cannot give, and any key that would change nothing."""
    given = changed(options)
    for names, needs in _idle(options):
        for name in filter(given.__contains__, names):
            raise FieldError(f"{name} needs {needs}", "scan", name)
    if options.in_time and not of_dataset:
        message = "a diseasepop file has no dates. Scan a dataset or SaTScan's files in time"
        raise FieldError(message, "scan", "analysis")
    if options.model == "bernoulli" and of_dataset:
        message = "a dataset has no controls. The Bernoulli model takes diseasepop or satscan files"
        raise FieldError(message, "scan", "model")
    if options.unit == "generic":
        raise FieldError("a dataset is scanned by 'day', 'month' or 'year'", "scan", "unit")


def _idle(options: ScanOptions) -> Iterator[tuple[Sequence[str], str]]:
    if not options.in_time:
        yield _IN_TIME, "the analysis 'temporal' or 'space_time'"
    if options.analysis == "temporal":
        yield _OF_CIRCLES, "the analysis 'spatial' or 'space_time'"
    if not options.prospective:
        yield ("recurrence_from", "scan_every_days"), "a prospective scan"
    if options.max_duration:
        yield ("max_duration_share",), "max_duration to be left out"
    if options.direction == "high":
        yield ("min_cases_low", "max_relative_risk"), "the direction 'low' or 'both'"
    if options.direction == "low":
        yield ("min_cases", "min_relative_risk"), "the direction 'high' or 'both'"
    if not options.gini_shares:
        yield ("gini_p",), "gini_shares"


def own_name(path: str) -> str:
    """Without its owner's folders."""
    return path.replace("\\", "/").rpartition("/")[2]


def check_satscan_files(paths: Sequence[str]) -> None:
    """A parameter file finds its data by their own names, which the ZIP therefore keeps."""
    seen = set()
    for name in map(own_name, paths):
        if not name.strip(". ") or ":" in name or len(name.encode()) > 200:
            raise FieldError(f"{quote(name)} cannot be a file's name. Rename it", "satscan")
        if name.casefold() in seen:
            raise FieldError(f"two files are named {quote(name)}. Rename one", "satscan")
        seen.add(name.casefold())


class ScanDone(Model):
    """A study's `settings` table, from which its report is worded. A plain scan has none."""

    options: ScanOptions
    """With the model that was used."""
    first_day: str = ""
    last_day: str = ""
    fitted_trend: float | None = None
    """In percent a year."""
    on_grid: bool = False
    """Whether the circles' centres came from a file of their own."""
    strata: int = 1
    """The classes of covariates that the cases fall in."""
    km_per_unit: float | None = None
    """Cartesian places are drawn at this scale on a patch of the equator, where it is flat."""

    def rows(self) -> list[tuple[str, str]]:
        own = self.model_dump(mode="json", exclude={"options"}, exclude_defaults=True)
        said = self.options.model_dump(mode="json", exclude_none=True) | own
        said["gini_shares"] = " ".join(map(str, self.options.gini_shares))
        texts = {k: str(v).lower() if isinstance(v, bool) else str(v) for k, v in said.items()}
        return [(name, text) for name, text in texts.items() if text]

    @classmethod
    def of_rows(cls, rows: Iterable[tuple[str, str]]) -> Self:
        said: dict[str, Any] = dict(rows)
        said["gini_shares"] = said.get("gini_shares", "").split()
        options = {name: said.pop(name) for name in ScanOptions.model_fields if name in said}
        return cls(options=ScanOptions(**options), **said)
