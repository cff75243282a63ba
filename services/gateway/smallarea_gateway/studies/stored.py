"""A study's row, definition and dataset, as the messages that services take."""

from dataclasses import dataclass

from smallarea_common.study.definition import Study
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1.common_pb2 import Level, Selection
from smallarea_common.v1.options_pb2 import StudyOptions
from smallarea_common.v1.statistics_pb2 import InvestigationCounts
from smallarea_common.wire import from_dict, to_wire
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.datasets.versions import find_dataset
from smallarea_gateway.db.tables import DatasetRow, StudyRow
from smallarea_gateway.gateway import Gateway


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
    def options(self) -> StudyOptions:
        return to_wire(self.study.options, StudyOptions)

    @property
    def study_area(self) -> Selection:
        return from_dict(self.row.outputs["study_area"], Selection)

    @property
    def comparison_area(self) -> Selection:
        return from_dict(self.row.outputs["comparison_area"], Selection)

    @property
    def level(self) -> Level:
        return self.catalogue.geography.levels[self.study_area.level]

    @property
    def counts(self) -> list[InvestigationCounts]:
        pairs = zip(self.study.investigations, self.row.outputs["counts_keys"], strict=True)
        return [InvestigationCounts(name=one.name, counts_key=key) for one, key in pairs]

    def question(self, study_area: Selection, comparison_area: Selection) -> extraction.Question:
        catalogue = self.catalogue
        return extraction.Question(
            geography=catalogue.geography,
            tables=catalogue.tables,
            study_area=study_area,
            comparison_area=comparison_area,
            options=self.options,
            comparison_rates=self.study.comparison_rates or "",
            investigations=[
                to_wire(one, extraction.Investigation) for one in self.study.investigations
            ],
        )


def open_study(gateway: Gateway, row: StudyRow) -> StoredStudy:
    study = Study.model_validate_json(b"".join(gateway.store.stream(row.study_key)))
    dataset = find_dataset(gateway, row.dataset_id) if row.dataset_id else None
    return StoredStudy(row, study, dataset)
