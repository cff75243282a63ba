"""A study's row, definition and dataset, as the messages that services take."""

from dataclasses import dataclass
from datetime import UTC, datetime

from smallarea_common.study import Study
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1.common_pb2 import Selection
from smallarea_common.v1.export_pb2 import FinishedStudy
from smallarea_common.wire import from_dict, to_wire
from smallarea_gateway.catalogue import Catalogue
from smallarea_gateway.datasets import find_dataset
from smallarea_gateway.db.tables import DatasetRow, StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.uploads import stored_files


@dataclass(frozen=True)
class StoredStudy:
    row: StudyRow
    study: Study
    dataset: DatasetRow | None

    @property
    def catalogue(self) -> Catalogue:
        assert self.dataset
        return Catalogue.of(self.dataset)

    @property
    def study_area(self) -> Selection:
        return from_dict(self.row.outputs["study_area"], Selection)

    @property
    def comparison_area(self) -> Selection:
        return from_dict(self.row.outputs["comparison_area"], Selection)

    def question(self, study_area: Selection, comparison_area: Selection) -> extraction.Question:
        catalogue = self.catalogue
        return extraction.Question(
            geography=catalogue.geography,
            tables=catalogue.tables,
            study_area=study_area,
            comparison_area=comparison_area,
            investigations=[
                to_wire(one, extraction.Investigation) for one in self.study.investigations
            ],
        )

    def finished(self) -> FinishedStudy:
        row = self.row
        finished_at = datetime.fromtimestamp(row.finished_at or 0, UTC)
        return FinishedStudy(
            id=row.id,
            study_key=row.study_key,
            finished_at=finished_at.isoformat(timespec="seconds"),
            warnings=row.warnings,
            tables=row.outputs["tables"],
            geography=self.catalogue.geography if self.dataset else None,
            study_area=self.study_area if self.dataset else None,
            comparison_area=self.comparison_area if self.dataset else None,
            records_key=row.outputs.get("records_key", ""),
            files=stored_files(row.files, self.study.files()),
        )


def open_study(gateway: Gateway, row: StudyRow) -> StoredStudy:
    study = Study.model_validate_json(b"".join(gateway.store.stream(row.study_key)))
    dataset = find_dataset(gateway, row.dataset_id) if row.dataset_id else None
    return StoredStudy(row, study, dataset)
