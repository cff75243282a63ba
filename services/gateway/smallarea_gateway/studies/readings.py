"""A finished study as one reader may see it. Every table, map, report and ZIP starts here."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime

from smallarea_common.errors import counted
from smallarea_common.results.schema import TableSchema
from smallarea_common.study.types import STUDY_TYPES
from smallarea_common.v1.common_pb2 import Basis, Disclosure
from smallarea_common.v1.export_pb2 import FinishedStudy
from smallarea_common.v1.statistics_pb2 import MaskTablesRequest, MaskTablesResponse
from smallarea_common.wire import from_dict
from smallarea_gateway.db.tables import Json, StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.studies.stored import StoredStudy, open_study
from smallarea_gateway.uploads import stored_files

MASKING = 3
"""Raise it with any change to how tables are masked: copies made earlier are then made again."""

_ASK = "Before you rely on the results, ask someone with the right to small counts to look."


@dataclass(frozen=True)
class Reading:
    gateway: Gateway
    row: StudyRow
    disclosure: Disclosure | None

    def tables(self) -> dict[str, str]:
        return dict(self._outputs()["tables"])

    def schema(self, table: str) -> TableSchema:
        declared = STUDY_TYPES[self.row.type].table(table)
        return self.gateway.store.read_schema(self.tables()[table], declared)

    def finished(self) -> FinishedStudy:
        stored, outputs = open_study(self.gateway, self.row), self._outputs()
        finished_at = datetime.fromtimestamp(self.row.finished_at or 0, UTC)
        return FinishedStudy(
            id=self.row.id,
            study_key=self.row.study_key,
            finished_at=finished_at.isoformat(timespec="seconds"),
            warnings=shown_warnings(self.row, masked=self.disclosure is not None),
            tables=outputs["tables"],
            records_key=outputs.get("records_key", ""),
            geography=stored.catalogue.geography if stored.dataset else None,
            study_area=stored.study_area if stored.dataset else None,
            comparison_area=stored.comparison_area if stored.dataset else None,
            files=stored_files(self.row.files, stored.study.files()),
            disclosure=self.disclosure,
            bases=[self._basis(stored) for stored in self.row.outputs.get("bases", ())],
        )

    def _basis(self, stored: Json) -> Basis:
        basis = from_dict(stored, Basis)
        if self.disclosure is not None:
            for doubt in basis.doubts:
                if doubt.text != doubt.open_text:
                    doubt.text = f"{doubt.open_text or 'The details are withheld.'} {_ASK}"
            for statement in basis.statements:
                statement.text = statement.open_text
        return basis

    def _outputs(self) -> Json:
        if self.disclosure is None:
            return self.row.outputs
        name = f"masked-{MASKING}-{self.disclosure.threshold}-{self.disclosure.round_to}"
        if name not in self.row.outputs:
            masked = self._mask(open_study(self.gateway, self.row), name)
            with self.gateway.database.writing() as session:
                if row := session.get(StudyRow, self.row.id, with_for_update=True):
                    row.outputs = {name: masked} | row.outputs
            self.row.outputs = {name: masked} | self.row.outputs
        outputs: Json = self.row.outputs[name]
        return outputs

    def _mask(self, stored: StoredStudy, name: str) -> Json:
        request = MaskTablesRequest(
            out=f"{self.row.prefix}/{name}-{secrets.token_hex(4)}",
            disclosure=self.disclosure,
            type=self.row.type,
            tables=self.row.outputs["tables"],
            records_key=self.row.outputs.get("records_key", ""),
            investigations=stored.counts,
            study_area=stored.study_area,
            comparison_area=stored.comparison_area,
            geography=stored.catalogue.geography,
            level=stored.level,
            options=stored.options,
        )
        masked = self.gateway.services.call(request, MaskTablesResponse)
        return {"tables": dict(masked.tables), "records_key": masked.records_key}


def shown_warnings(row: StudyRow, *, masked: bool) -> list[str]:
    """A warning may quote a count, so a masked reader sees only those known not to."""
    shown = [one for one in row.warnings if not masked or one in row.open_warnings]
    if withheld := len(row.warnings) - len(shown):
        shown.append(
            f"Withheld, for fear of giving a small count away: {counted(withheld, 'warning')}. "
            + _ASK
        )
    return shown
