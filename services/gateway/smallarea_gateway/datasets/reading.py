"""Has the services read a dataset's files, for a load or for a check, and gathers the problems."""

from dataclasses import dataclass
from typing import Protocol, TypeVar

from google.protobuf.message import Message

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.dataset.problems import in_reading_order
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.wire import to_wire
from smallarea_gateway.db.tables import Json
from smallarea_gateway.uploads import stored_files

R = TypeVar("R", bound=Message)


class Call(Protocol):
    def __call__(
        self, doing: str, request: Message, response: type[R], start: float, end: float
    ) -> R: ...


@dataclass(frozen=True)
class Read:
    """Where there are problems, it holds only what had none."""

    boundaries: geography.LoadGeographyResponse
    tables: extraction.LoadTablesResponse

    @property
    def problems(self) -> list[str]:
        return in_reading_order([*self.boundaries.problems, *self.tables.problems])


def read_files(call: Call, spec: DatasetSpec, files: Json, out: str) -> Read:
    """`files` holds each file's key, by its name."""
    boundaries = call(
        "Loading boundaries",
        geography.LoadGeographyRequest(
            out=f"{out}/geography",
            spec=to_wire(spec.geography, geography.GeographySpec),
            files=stored_files(files, spec.boundary_files()),
            crosswalks=[to_wire(one, geography.CrosswalkSpec) for one in spec.crosswalks],
            postcode_levels=spec.postcode_levels(),
            gather=True,
        ),
        geography.LoadGeographyResponse,
        0,
        0.4,
    )
    levels = [level.name for level in spec.geography.levels]
    tables = call(
        "Loading tables",
        extraction.LoadTablesRequest(
            out=f"{out}/tables",
            geography=boundaries.geography,
            population=[to_wire(table, extraction.TableSpec) for table in spec.population],
            cases=[to_wire(table, extraction.TableSpec) for table in spec.cases],
            covariates=[to_wire(table, extraction.TableSpec) for table in spec.covariates],
            rates=[to_wire(table, extraction.TableSpec) for table in spec.rates],
            files=stored_files(files, spec.table_files()),
            gather=True,
            unread_levels=levels if len(boundaries.geography.levels) < len(levels) else [],
        ),
        extraction.LoadTablesResponse,
        0.4,
        0.85,
    )
    return Read(boundaries, tables)
