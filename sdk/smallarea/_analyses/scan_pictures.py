"""The map and the report of the `scan` command, which are those of a study of the same files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from smallarea._analyses.clusters import ClusterScan
from smallarea._output import replacing
from smallarea_common.reading import UserFile
from smallarea_common.study.definition import Study
from smallarea_common.study.scan import ScanModel, ScanOptions
from smallarea_common.study.scan_studies import ScanDone
from smallarea_export.facade import FileStudy, map_format
from smallarea_simulation.facade import Analysis, Clusters, of_files, read_records


@dataclass(frozen=True)
class Pictures:
    """Where they are to go, and the file that was scanned."""

    map: Path | None
    report: Path | None
    scanned: Path

    def __post_init__(self) -> None:
        if self.map:
            map_format(self.map)

    def of_analysis(self, analysis: Analysis, found: Clusters, simulations: int, seed: int) -> None:
        names = (self.scanned.name, *(file.name for file in analysis.files.values()))
        study = self._study(simulations, seed).model_copy(update={"satscan": names})
        scan = of_files(analysis.data, analysis.options)
        said = (*analysis.warnings, *found.warnings)
        self._write(FileStudy(study, scan.tables(found), scan.records, said))

    def of_table(
        self,
        found: ClusterScan,
        max_share: float,
        model: ScanModel,
        simulations: int,
        seed: int,
        warnings: Sequence[str],
    ) -> None:
        records = read_records(UserFile.at(self.scanned)).content.to_frame()
        options = ScanOptions(max_share=max_share, model=model)
        settings = pd.DataFrame(ScanDone(options=options).rows(), columns=["setting", "value"])
        tables = {"results": found.clusters, "members": found.members, "settings": settings}
        study = self._study(simulations, seed).model_copy(update={"diseasepop": self.scanned.name})
        self._write(FileStudy(study, tables, records, warnings))

    def _study(self, simulations: int, seed: int) -> Study:
        # The files have been read already, so their names need not pass as those of uploads.
        name = f"Scan of {self.scanned.name}"
        return Study.model_construct(
            name=name, type="cluster_scan", simulations=simulations, seed=seed
        )

    def _write(self, study: FileStudy) -> None:
        for target, write in ((self.map, study.write_map), (self.report, study.write_report)):
            if target:
                with replacing(target) as part:
                    write(part)
