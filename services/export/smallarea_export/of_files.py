"""The map and report of a scan that a file command ran, with no gateway or store."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from smallarea_common.errors import SmallAreaError, listing
from smallarea_common.progress import no_progress
from smallarea_common.study.definition import Study
from smallarea_common.study.map_options import Format, MapOptions
from smallarea_export.finished import Finished, Selection, Table
from smallarea_export.maps.maker import FILE_TYPES, MapMaker
from smallarea_export.report.page import write_report
from smallarea_export.view import choose_view

_FORMATS = {f".{ending}": form for form, (ending, _) in FILE_TYPES.items()}


def map_format(target: Path) -> Format:
    known: dict[str, Format] = {**_FORMATS, ".jpeg": "jpeg", ".tiff": "geotiff"}
    if (ending := target.suffix.lower()) not in known:
        raise SmallAreaError(f"{target} must end with one of {listing(_FORMATS, 10)}.")
    return known[ending]


class FileStudy:
    def __init__(
        self,
        study: Study,
        tables: Mapping[str, pd.DataFrame],
        records: pd.DataFrame,
        warnings: Sequence[str],
    ) -> None:
        def table(name: str, frame: pd.DataFrame) -> Table:
            schema = study.kind.table(name).of(frame)
            return Table(lambda: schema, lambda: frame, lambda: frame[:0], frame.filter)

        nowhere = Selection(0, pd.DataFrame, pd.DataFrame)
        self._finished = Finished(
            id=0,
            study=study,
            finished_at=date.today().isoformat(),
            warnings=tuple(warnings),
            tables={name: table(name, frame) for name, frame in tables.items()},
            read_records=lambda: records,
            geography=(),
            map_crs="",
            studied=nowhere,
            compared=nowhere,
            disclosure=None,
            bases=(),
        )

    def write_map(self, target: Path) -> None:
        maker, view = (
            MapMaker(self._finished, MapOptions()),
            choose_view(self._finished, MapOptions()),
        )
        maker.write(maker.scene(view), target, map_format(target))

    def write_report(self, target: Path) -> None:
        target.write_text(write_report(self._finished, no_progress), "utf-8")
