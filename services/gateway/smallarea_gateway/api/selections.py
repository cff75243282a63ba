"""Routes for choosing areas: what a choice holds, who lives there, and what a study chose."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from pydantic_core import to_json

from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.model import Model
from smallarea_common.replies import Reply
from smallarea_common.spans import year_spans
from smallarea_common.study.areas import AreaChoice
from smallarea_common.v1 import extraction_pb2 as extraction
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.v1.common_pb2 import Selection
from smallarea_common.wire import as_dict, from_dict
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.api.chosen_areas import (
    ChosenAreas,
    SelectionPreview,
    describe_preview,
    describe_selection,
)
from smallarea_gateway.api.compression import compressed_json
from smallarea_gateway.api.parameters import TheCaller, TheDataset, TheGateway, TheStudy, UploadIds
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.datasets.versions import find_dataset
from smallarea_gateway.db.tables import Json
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.scratch_storage import scratch_storage
from smallarea_gateway.studies.choosing import selection_request
from smallarea_gateway.uploads import find_uploads, stored_files

router = APIRouter(tags=["maps"])

Role = Literal["study", "comparison"]


class ChoiceWithUploads(Model):
    choice: AreaChoice
    uploads: UploadIds = Field(default_factory=dict)


class Attribute(Reply):
    name: str
    lowest: float | None = Field(default=None, description="Null unless it holds only numbers.")
    highest: float | None = None


class AreaFile(Reply):
    holds: Literal["points", "polygons", "list"]
    rows: int = Field(description="Features, or rows of the table.")
    attributes: list[Attribute]


class People(Reply):
    year: int | None = Field(description="Null if the population holds for every year.")
    people: list[float] = Field(description="For each area of the level, in order of id.")


@router.post("/datasets/{dataset_id}/selections")
def preview_selection(
    asked: ChoiceWithUploads,
    dataset: TheDataset,
    caller: TheCaller,
    gateway: TheGateway,
    of: Role = "study",
) -> SelectionPreview:
    """The areas that a study would get from a choice. Nothing is kept and no upload is used up."""
    store, places = gateway.store, Catalogue.loaded(dataset).geography
    files = _files(gateway, caller, asked)
    with scratch_storage(gateway.store, dataset.prefix) as out:
        request = selection_request(store, out, places, asked.choice, files, of)
        chosen = gateway.services.call(request, geography.SelectAreasResponse)
        return describe_preview(store, places, chosen.selection, list(chosen.warnings))


@router.post("/datasets/{dataset_id}/area-files")
def describe_area_file(
    asked: ChoiceWithUploads, dataset: TheDataset, caller: TheCaller, gateway: TheGateway
) -> AreaFile:
    """What the choice's file holds, and the attributes that its bands could be made from."""
    choice, catalogue = asked.choice, Catalogue.loaded(dataset)
    if not choice.file:
        raise SmallAreaError("The choice names no file.")
    request = geography.DescribeAreaFileRequest(
        files=stored_files(_files(gateway, caller, asked), [choice.file]),
        crs=choice.crs or "",
        level=catalogue.level_name(catalogue.level(choice.select_at or choice.level)),
    )
    found = gateway.services.call(request, geography.DescribeAreaFileResponse)
    return AreaFile.model_validate({"rows": 0, "attributes": []} | as_dict(found))


@router.get("/datasets/{dataset_id}/people")
def get_people(
    dataset: TheDataset,
    cases: str,
    level: str,
    caller: TheCaller,
    gateway: TheGateway,
    year: Annotated[int | None, Query(description="By default, the cases' last year.")] = None,
) -> People:
    """People of all ages in each area, in the population behind a table of cases."""
    # A grant brings its table's population whole. Nothing here comes from cases, so none is masked.
    whole = caller.loaded(dataset)
    catalogue = Catalogue.loaded(dataset).keeping(lambda one: whole or caller.may_use(dataset, one))
    table, position = catalogue.cases(cases), catalogue.level(level)
    population = catalogue.population(table)
    if position > population.level:
        raise SmallAreaError(
            f"Table {quote(population.name)} is by {quote(catalogue.level_name(population.level))}"
            f", so it cannot count people by {quote(level)}, which is finer."
        )
    year = _year(year, table, population)
    with scratch_storage(gateway.store, dataset.prefix) as out:
        request = extraction.CountPeopleRequest(
            out=out,
            geography=catalogue.geography,
            population=population,
            level=position,
            year=year or 0,
        )
        counted = gateway.services.call(request, extraction.CountPeopleResponse)
        people = gateway.store.read_frame(counted.people_key)["people"]
    return People(year=year, people=people.tolist())


@router.get("/studies/{study_id}/areas", response_model=ChosenAreas)
def get_study_areas(
    study: TheStudy, request: Request, gateway: TheGateway, of: Role = "study"
) -> Response:
    """A study's own areas or its comparison areas, with their bands and what chose them."""
    if study.dataset_id is None:
        raise SmallAreaError(f"Study {study.id} is of points in a file, not areas.", Kind.CONFLICT)
    if f"{of}_area" not in study.outputs:
        raise SmallAreaError(f"Study {study.id} has not had its areas chosen.", Kind.CONFLICT)
    places = Catalogue.of(find_dataset(gateway, study.dataset_id)).geography
    selection = from_dict(study.outputs[f"{of}_area"], Selection)
    chosen = describe_selection(gateway.store, places, selection)
    return compressed_json(to_json(chosen), request.headers.get("accept-encoding", ""))


def _files(gateway: Gateway, caller: Caller, asked: ChoiceWithUploads) -> Json:
    """The keys of the choice's file and its companions. Other uploads may have expired."""
    name = asked.choice.file
    if name is None:
        return {}
    named = stored_files(asked.uploads, [name]) if name in asked.uploads else []
    try:
        with gateway.database.reading() as session:
            found = find_uploads(session, caller.id, {one.name: one.key for one in named}, [name])
    except SmallAreaError as error:
        raise SmallAreaError(error.message, Kind.NOT_FOUND) from None
    return {name: upload.key for name, upload in found.items()}


def _year(
    asked: int | None, cases: extraction.CountTable, population: extraction.CountTable
) -> int | None:
    if not population.years:
        return None
    if asked is None:
        return max(set(cases.years) & set(population.years) or population.years)
    if asked not in population.years:
        raise SmallAreaError(
            f"Table {quote(population.name)} covers {year_spans(population.years)}, not {asked}."
        )
    return asked
