"""Parameters that several routes take."""

from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from pydantic import Field, StringConstraints

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.model import Name
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.access.grants import disclosure_for
from smallarea_gateway.db.tables import DatasetRow, StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.studies.readings import Reading

_LARGEST_ID = 2**31 - 1
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}

ANY_FILE = {"requestBody": {"content": _BYTES}}
"""For `openapi_extra`, where the route reads the body itself."""

Id = Annotated[int, Path(ge=0, le=_LARGEST_ID)]
Limit = Annotated[int, Query(ge=1, le=1000)]
Before = Annotated[int | None, Query(ge=1, le=_LARGEST_ID, description="Only ids below this.")]
UploadId = Annotated[str, StringConstraints(pattern="^[0-9a-f]{32}$")]
UploadIds = Annotated[
    dict[Name, UploadId],
    Field(max_length=1000, description="For each file that is named, the id of its upload."),
]


async def _body(request: Request) -> bytes:
    return await request.body()


async def _gateway(request: Request) -> Any:
    return request.app.state.gateway


async def _caller(request: Request) -> Any:
    return request.state.caller


async def _study(request: Request, study_id: Id) -> Any:
    return request.state.study


async def _dataset(request: Request, dataset_id: Id) -> Any:
    return request.state.dataset


Body = Annotated[bytes, Depends(_body)]
TheGateway = Annotated[Gateway, Depends(_gateway)]
TheCaller = Annotated[Caller, Depends(_caller)]
# These two come from `authorise`, and so only if the caller may see them.
TheStudy = Annotated[StudyRow, Depends(_study)]
TheDataset = Annotated[DatasetRow, Depends(_dataset)]


def _reading(study: TheStudy, caller: TheCaller, gateway: TheGateway) -> Reading:
    if study.state != "S":
        why = f"it failed. {study.error}" if study.error else "it has not finished."
        raise SmallAreaError(f"Study {study.id} has no results: {why}", Kind.CONFLICT)
    return Reading(gateway, study, disclosure_for(gateway, caller, study))


TheReading = Annotated[Reading, Depends(_reading)]
