"""Loading a dataset: all of it counts, or none."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.wire import as_dict, to_wire
from smallarea_gateway.db.database import one_at_a_time
from smallarea_gateway.db.tables import DatasetRow
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.uploads import stored_files


def load_dataset(attempt: Attempt[DatasetRow]) -> Outcome[DatasetRow]:
    spec = DatasetSpec.model_validate(attempt.job.spec)
    boundaries = attempt.call(
        "Loading boundaries",
        geography.LoadGeographyRequest(
            out=f"{attempt.out}/geography",
            spec=to_wire(spec.geography, geography.GeographySpec),
            files=stored_files(attempt.job.files, spec.boundary_files()),
        ),
        geography.LoadGeographyResponse,
        0,
        0.4,
    )
    tables = attempt.call(
        "Loading tables",
        extraction.LoadTablesRequest(
            out=f"{attempt.out}/tables",
            geography=boundaries.geography,
            population=[to_wire(table, extraction.TableSpec) for table in spec.population],
            cases=[to_wire(table, extraction.TableSpec) for table in spec.cases],
            covariates=[to_wire(table, extraction.TableSpec) for table in spec.covariates],
            files=stored_files(attempt.job.files, spec.table_files()),
        ),
        extraction.LoadTablesResponse,
        0.4,
        0.85,
    )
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
