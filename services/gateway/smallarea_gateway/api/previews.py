"""Routes that help to set up a spatial filter. They keep nothing."""

import math
from typing import Annotated, Self

from fastapi import APIRouter, Query
from pydantic import Field, model_validator

from smallarea_common.model import Model, Name
from smallarea_common.replies import Reply
from smallarea_common.store import Store
from smallarea_common.study.areas import AreaChoice
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.v1 import simulation_pb2 as simulation
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.api.parameters import TheCaller, TheGateway, UploadIds
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.datasets.versions import find_version
from smallarea_gateway.db.tables import Json
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.scratch_storage import scratch_storage
from smallarea_gateway.studies.choosing import selection_request
from smallarea_gateway.uploads import find_uploads, stored_files

router = APIRouter(tags=["studies"])

MOST_POINTS_SHOWN = 100_000


class GridQuestion(Model):
    """The keys of a spatial filter that decide its grid."""

    geography: Name | None = None
    dataset_version: int | None = Field(default=None, ge=1, lt=2**31)
    study_area: AreaChoice | None = None
    diseasepop: Name | None = None
    grid: Name | None = Field(default=None, description="A grid file. Default: one is made.")
    uploads: UploadIds = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = bool(self.geography), bool(self.study_area), bool(self.diseasepop)
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError("give either a geography and a study_area, or a diseasepop file")
        return self


class PointSample(Reply):
    count: int = Field(description="Of more than 100,000 points, an even sample is listed.")
    latitudes: list[float]
    longitudes: list[float]


class GridPreview(Reply):
    grid: PointSample
    records: PointSample = Field(description="The file's records, or the centroids of the areas.")
    warnings: list[str]


class FilterSize(Reply):
    expected: int = Field(description="The value for a filter's `adaptive`.")
    warnings: list[str]


@router.post("/grids")
def preview_grid(asked: GridQuestion, caller: TheCaller, gateway: TheGateway) -> GridPreview:
    """Where a spatial filter's grid points and its records would lie."""
    named = (asked.diseasepop, asked.grid, asked.study_area.file if asked.study_area else None)
    with gateway.database.reading() as session:
        uploads = find_uploads(session, caller.id, asked.uploads, [name for name in named if name])
    files = {name: upload.key for name, upload in uploads.items()}
    store = gateway.store
    with scratch_storage(store, "uploads") as out:
        records_key, of_records = _records(gateway, caller, asked, files, out)
        grid_key, of_grid = _grid(gateway, asked.grid, files, records_key, out)
        grid, records = _points(store, grid_key), _points(store, records_key)
    return GridPreview(grid=grid, records=records, warnings=of_records + of_grid)


@router.get("/filter-size")
def get_filter_size(
    gateway: TheGateway,
    relative_risk: Annotated[float, Query(description="The smallest SMR of interest, above 1.")],
    alpha: Annotated[float, Query(description="One-sided, for one filter alone.")] = 0.05,
    weighted: Annotated[bool, Query(description="Size the filter for WZvalue.")] = False,
) -> FilterSize:
    """The expected cases that an adaptive filter needs for an SMR to be significant."""
    request = simulation.SizeFilterRequest(
        relative_risk=relative_risk, alpha=alpha, weighted=weighted
    )
    size = gateway.services.call(request, simulation.SizeFilterResponse)
    return FilterSize(expected=int(size.expected), warnings=list(size.warnings))


def _records(
    gateway: Gateway, caller: Caller, asked: GridQuestion, files: Json, out: str
) -> tuple[str, list[str]]:
    if asked.diseasepop:
        file = stored_files(files, [asked.diseasepop])[0]
        reading = simulation.ReadRecordsRequest(out=f"{out}/records", diseasepop=file)
        read = gateway.services.call(reading, simulation.ReadRecordsResponse)
        return read.locations_key, list(read.warnings)
    assert asked.geography and asked.study_area
    dataset = find_version(gateway, caller, asked.geography, asked.dataset_version)
    places = Catalogue.of(dataset).geography
    choosing = selection_request(
        gateway.store, f"{out}/study", places, asked.study_area, files, "study"
    )
    chosen = gateway.services.call(choosing, geography.SelectAreasResponse)
    return chosen.selection.areas_key, list(chosen.warnings)


def _grid(
    gateway: Gateway, name: str | None, files: Json, records_key: str, out: str
) -> tuple[str, list[str]]:
    if name:
        reading = simulation.ReadGridRequest(out=f"{out}/grid", grid=stored_files(files, [name])[0])
        read = gateway.services.call(reading, simulation.ReadGridResponse)
        return read.locations_key, list(read.warnings)
    making = geography.MakeGridRequest(out=f"{out}/grid", locations_key=records_key)
    made = gateway.services.call(making, geography.MakeGridResponse)
    return made.grid_key, list(made.warnings)


def _points(store: Store, key: str) -> PointSample:
    places = store.read_frame(key, ["latitude", "longitude"])
    shown = places.iloc[:: math.ceil(len(places) / MOST_POINTS_SHOWN) or 1].round(6)
    return PointSample(
        count=len(places),
        latitudes=shown["latitude"].tolist(),
        longitudes=shown["longitude"].tolist(),
    )
