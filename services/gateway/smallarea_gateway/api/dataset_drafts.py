"""Routes that take a folder from its files to a description that will load. None keeps anything."""

from fastapi import APIRouter
from pydantic import Field

from smallarea_common.dataset.draft import Corrections, sort_files
from smallarea_common.model import Model
from smallarea_common.replies import Finding, LevelSummary, Reply, TableSummary
from smallarea_common.wire import as_dict
from smallarea_gateway.api.datasets import DatasetSubmission
from smallarea_gateway.api.describe import describe_table
from smallarea_gateway.api.parameters import TheCaller, TheGateway, UploadIds
from smallarea_gateway.datasets import drafting
from smallarea_gateway.datasets.catalogue import Catalogue

router = APIRouter(tags=["datasets"])


class Folder(Model):
    names: list[str] = Field(
        default_factory=list, max_length=10_000, description="The path of each file in it."
    )


class DraftRequest(Folder):
    uploads: UploadIds
    corrections: Corrections = Field(default_factory=Corrections)


class DatasetCheck(Reply):
    problems: list[str] = Field(description="It will load if there are none.")
    warnings: list[str]
    quality: list[Finding]
    levels: list[LevelSummary]
    tables: list[TableSummary] = Field(description="Those of counts that had no problem.")


@router.post("/dataset-drafts/files")
def choose_draft_files(folder: Folder) -> list[str]:
    """Those of a folder's files that a draft would open, and that must be uploaded for it."""
    return sort_files(folder.names)[0]


@router.post("/dataset-drafts")
def draft_dataset(
    request: DraftRequest, caller: TheCaller, gateway: TheGateway
) -> drafting.DatasetDraft:
    """Draft dataset.toml from your uploads, as `smallarea init` does, with their first rows."""
    return drafting.draft_dataset(
        gateway, caller, request.names, request.uploads, request.corrections
    )


@router.post("/dataset-checks")
def check_dataset(
    submission: DatasetSubmission, caller: TheCaller, gateway: TheGateway
) -> DatasetCheck:
    """List every problem in a dataset, as `smallarea check` does. The uploads are not used up."""
    checked = drafting.check_dataset(gateway, caller, submission.spec(), submission.uploads)
    boundaries, tables = checked.read.boundaries, checked.read.tables
    levels = boundaries.geography.levels
    if len(levels) < len(submission.geography.levels):
        # Without their areas, what is said of the tables would mislead.
        return DatasetCheck(
            problems=checked.problems, warnings=[], quality=[], levels=[], tables=[]
        )
    catalogue = Catalogue(boundaries.geography, tables.tables, {})
    counts = (*tables.tables.population, *tables.tables.cases)
    return DatasetCheck(
        problems=checked.problems,
        warnings=[*boundaries.warnings, *tables.warnings],
        quality=[Finding(**{"table": ""} | as_dict(one)) for one in tables.quality],
        levels=[LevelSummary(name=level.name, areas=level.areas) for level in levels],
        tables=[describe_table(table, catalogue, True) for table in counts],
    )
