"""Loading a dataset: all of it counts, or none."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.wire import as_dict
from smallarea_gateway.datasets.reading import read_files
from smallarea_gateway.db.database import one_at_a_time
from smallarea_gateway.db.tables import DatasetRow
from smallarea_gateway.steps.attempt import Attempt, Outcome


def load_dataset(attempt: Attempt[DatasetRow]) -> Outcome[DatasetRow]:
    spec = DatasetSpec.model_validate(attempt.job.spec)
    read = read_files(attempt.call, spec, attempt.job.files, attempt.out)
    if read.problems:
        raise SmallAreaError("\n".join(read.problems), trace="The files were refused.")
    boundaries, tables = read.boundaries, read.tables
    # Last, since a fault in the tables should not have to wait for it.
    atlas = attempt.call(
        "Making tiles",
        geography.MakeAtlasRequest(out=f"{attempt.out}/atlas", geography=boundaries.geography),
        geography.MakeAtlasResponse,
        0.85,
        1,
    ).atlas

    def record(session: Session, row: DatasetRow) -> None:
        # So that two loads which end together get different versions.
        one_at_a_time(session.connection(), "numbering a dataset")
        namesakes = DatasetRow.name_key == row.name_key
        newest = session.scalar(select(func.max(DatasetRow.version)).where(namesakes))
        row.version = (newest or 0) + 1
        row.outputs = {
            "geography": as_dict(boundaries.geography),
            "atlas": as_dict(atlas),
            "tables": as_dict(tables.tables),
            "quality": [as_dict(finding) for finding in tables.quality],
        }
        row.finish()

    return record
