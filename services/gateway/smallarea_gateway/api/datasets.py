"""Routes for uploads, datasets and diagnosis codes."""

import hashlib
import secrets
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from smallarea_common.dataset import DatasetSpec
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.replies import Code, Dataset, Upload
from smallarea_common.v1.extraction_pb2 import FindCodesRequest, FindCodesResponse
from smallarea_gateway import datasets
from smallarea_gateway.api.describe import describe_dataset
from smallarea_gateway.api.downloads import PARQUET, download, served_as
from smallarea_gateway.api.parameters import (
    ANY_FILE,
    Limit,
    TheCaller,
    TheDataset,
    TheGateway,
    UploadIds,
)
from smallarea_gateway.catalogue import Catalogue
from smallarea_gateway.db.tables import UploadRow
from smallarea_gateway.uploads import add_upload

router = APIRouter(tags=["datasets"])


class DatasetSubmission(DatasetSpec):
    """What dataset.toml says, with the uploads of its files."""

    uploads: UploadIds = Field(default_factory=dict)


@router.post("/uploads", status_code=201, openapi_extra=ANY_FILE)
async def upload_file(request: Request, caller: TheCaller, gateway: TheGateway) -> Upload:
    """Store the request's body, for a dataset or a study to use within a day."""
    digest = hashlib.sha256()
    with gateway.store.scratch() as folder:
        file = Path(folder, "upload")
        with file.open("wb") as opened:
            async for piece in request.stream():
                digest.update(piece)
                opened.write(piece)
        row = UploadRow(
            id=secrets.token_hex(16),
            user_id=caller.id,
            bytes=file.stat().st_size,
            sha256=digest.hexdigest(),
        )
        await run_in_threadpool(add_upload, gateway, row, file)
    return Upload(id=row.id, bytes=row.bytes, sha256=row.sha256)


@router.post("/datasets", status_code=202)
def load_dataset(submission: DatasetSubmission, caller: TheCaller, gateway: TheGateway) -> Dataset:
    """Start loading a new version of a dataset."""
    spec = DatasetSpec.model_validate(submission.model_dump(exclude={"uploads"}))
    return describe_dataset(datasets.add_dataset(gateway, caller, spec, submission.uploads), caller)


@router.get("/datasets")
def list_datasets(
    caller: TheCaller,
    gateway: TheGateway,
    fingerprint: Annotated[
        str | None, Query(pattern="^[0-9a-f]{64}$", include_in_schema=False)
    ] = None,
) -> list[Dataset]:
    """Every load that you may see, oldest first."""
    rows = datasets.list_datasets(gateway, caller, fingerprint)
    return [describe_dataset(row, caller) for row in rows]


@router.get("/datasets/{dataset_id}")
def get_dataset(dataset: TheDataset, caller: TheCaller) -> Dataset:
    """A load's progress and, once it is ready, what it found."""
    return describe_dataset(dataset, caller)


@router.delete("/datasets/{dataset_id}", status_code=204)
def delete_dataset(dataset: TheDataset, caller: TheCaller, gateway: TheGateway) -> None:
    """Stop a load, or delete one that no study uses."""
    datasets.delete_dataset(gateway, caller, dataset.id)


@router.get("/datasets/{dataset_id}/boundaries", **served_as(PARQUET))
def get_boundaries(row: TheDataset, level: str, gateway: TheGateway) -> Response:
    """One level's areas, as GeoParquet."""
    if row.version is None:
        raise SmallAreaError(f"Dataset {row.id} has not been loaded.", Kind.CONFLICT)
    catalogue = Catalogue.of(row)
    key = catalogue.geography.levels[catalogue.level(level)].boundaries_key
    return download(gateway.store, key, PARQUET, "boundaries.parquet")


@router.get("/codes")
def find_codes(
    gateway: TheGateway,
    system: Literal["icd10", "icd9"] = "icd10",
    query: Annotated[str, Query(max_length=200)] = "",
    parent: Annotated[str, Query(max_length=50)] = "",
    limit: Limit = 100,
) -> list[Code]:
    """Search by code or words. With no query: the children of `parent`, or else the chapters."""
    request = FindCodesRequest(system=system, query=query, parent=parent, limit=limit)
    found = gateway.services.call(request, FindCodesResponse)
    return [Code.model_validate(code, from_attributes=True) for code in found.codes]
