"""Routes for loading, listing and deleting datasets."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.replies import Dataset
from smallarea_gateway.api.describe import describe_dataset
from smallarea_gateway.api.downloads import PARQUET, download, served_as
from smallarea_gateway.api.parameters import TheCaller, TheDataset, TheGateway, UploadIds
from smallarea_gateway.datasets import versions
from smallarea_gateway.datasets.catalogue import Catalogue

router = APIRouter(tags=["datasets"])


class DatasetSubmission(DatasetSpec):
    """What dataset.toml says, with the uploads of its files."""

    uploads: UploadIds = Field(default_factory=dict)

    def spec(self) -> DatasetSpec:
        return DatasetSpec.model_validate(self.model_dump(exclude={"uploads"}))


@router.post("/datasets", status_code=202)
def load_dataset(submission: DatasetSubmission, caller: TheCaller, gateway: TheGateway) -> Dataset:
    """Start loading a new version of a dataset. While it loads, asking again changes nothing."""
    row = versions.add_dataset(gateway, caller, submission.spec(), submission.uploads)
    return describe_dataset(row, caller)


@router.get("/datasets")
def list_datasets(
    caller: TheCaller,
    gateway: TheGateway,
    fingerprint: Annotated[
        str | None, Query(pattern="^[0-9a-f]{64}$", include_in_schema=False)
    ] = None,
) -> list[Dataset]:
    """Every load that you may see, oldest first."""
    rows = versions.list_datasets(gateway, caller, fingerprint)
    return [describe_dataset(row, caller) for row in rows]


@router.get("/datasets/{dataset_id}")
def get_dataset(dataset: TheDataset, caller: TheCaller) -> Dataset:
    """A load's progress and, once it is ready, what it found."""
    return describe_dataset(dataset, caller)


@router.delete("/datasets/{dataset_id}", status_code=204)
def delete_dataset(dataset: TheDataset, caller: TheCaller, gateway: TheGateway) -> None:
    """Stop a load, or delete one that no study uses."""
    versions.delete_dataset(gateway, caller, dataset.id)


@router.get("/datasets/{dataset_id}/boundaries", **served_as(PARQUET))
def get_boundaries(row: TheDataset, level: str, gateway: TheGateway) -> Response:
    """One level's areas, as GeoParquet."""
    catalogue = Catalogue.loaded(row)
    key = catalogue.geography.levels[catalogue.level(level)].boundaries_key
    return download(gateway.store, key, PARQUET, "boundaries.parquet")
