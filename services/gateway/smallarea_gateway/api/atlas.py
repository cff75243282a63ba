"""Routes for drawing a dataset's boundaries, and finding places among them."""

import gzip
import hashlib
from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field
from pydantic_core import to_json

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.replies import Reply
from smallarea_common.v1 import geography_pb2 as geography
from smallarea_common.wire import as_dict
from smallarea_gateway.api.compression import accepted_codings, compressed_json
from smallarea_gateway.api.downloads import served_as
from smallarea_gateway.api.identity import PREFIX
from smallarea_gateway.api.parameters import TheDataset, TheGateway
from smallarea_gateway.datasets.atlas import atlas_of, tileset_of
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.datasets.tiles import read_tile

router = APIRouter(tags=["maps"])

_TILE = "application/vnd.mapbox-vector-tile"
_BOUNDS = "West, south, east and north. Across the 180th meridian, east is over 180."

TileNumber = Annotated[int, Path(ge=0, lt=2**24)]


class Tileset(Reply):
    tiles: list[str] = Field(description="The path of a tile, with {z}, {x} and {y} to fill in.")
    maxzoom: int
    bounds: list[float] = Field(description=_BOUNDS)


class AreaColumns(Reply):
    """Each list has an item for each area, in order of id. An area's position is its `row`."""

    ids: list[str]
    labels: list[str]
    longitudes: list[float] = Field(description="Of the centroids, to five decimal places.")
    latitudes: list[float]
    reaches: list[float] = Field(
        description="How far north, south, east or west of its centroid an area goes at most, in "
        "degrees of latitude."
    )
    ancestors: dict[str, list[int]] = Field(description="For each coarser level, rows in it.")


class FoundPlace(Reply):
    kind: Literal["area", "postcode"]
    name: str
    level: str | None = None
    id: str | None = None
    within: str | None = Field(default=None, description="The name of the area's parent.")
    longitude: float
    latitude: float
    bounds: list[float] = Field(description=_BOUNDS)


@router.get("/datasets/{dataset_id}/tileset")
def get_tileset(dataset: TheDataset, level: str, gateway: TheGateway) -> Tileset:
    """Where a level's vector tiles are, and what they cover."""
    tileset = tileset_of(gateway, dataset, level)
    # Another server's dataset of the same id must not be met in a browser's cache.
    query = urlencode({"level": level, "v": hashlib.sha256(tileset.key.encode()).hexdigest()[:12]})
    return Tileset(
        tiles=[f"{PREFIX}/datasets/{dataset.id}/tiles/{{z}}/{{x}}/{{y}}?{query}"],
        maxzoom=tileset.deepest_zoom,
        bounds=list(tileset.bounds),
    )


@router.get("/datasets/{dataset_id}/tiles/{z}/{x}/{y}", **served_as(_TILE))
def get_tile(
    dataset: TheDataset,
    z: Annotated[int, Path(ge=0, le=24)],
    x: TileNumber,
    y: TileNumber,
    level: str,
    request: Request,
    gateway: TheGateway,
) -> Response:
    """The layer `areas`, whose features have an area's row as their id. Empty if it shows none.

    A feature's one property, `zoom`, is the zoom at which the area is a pixel across.
    """
    if max(x, y) >= 2**z:
        raise SmallAreaError(f"At zoom {z}, x and y are at most {2**z - 1}.", Kind.NOT_FOUND)
    tile = read_tile(gateway.store, tileset_of(gateway, dataset, level).key, z, x, y)
    headers = {"Vary": "Accept-Encoding"}
    if "v" in request.query_params:
        headers["Cache-Control"] = "private, max-age=86400, immutable"
    if tile and "gzip" in accepted_codings(request.headers.get("accept-encoding", "")):
        return Response(tile, media_type=_TILE, headers=headers | {"Content-Encoding": "gzip"})
    return Response(gzip.decompress(tile), media_type=_TILE, headers=headers)


@router.get("/datasets/{dataset_id}/areas", response_model=AreaColumns)
def get_areas(dataset: TheDataset, level: str, request: Request, gateway: TheGateway) -> Response:
    """A level's ids, names, centroids and ancestors."""
    catalogue = Catalogue.loaded(dataset)
    position = catalogue.level(level)
    areas = gateway.store.read_frame(catalogue.geography.levels[position].areas_key)
    index = gateway.store.read_frame(atlas_of(gateway, dataset).gazetteer_key, ["level", "reach"])
    columns = AreaColumns.model_construct(
        ids=areas["area_id"].to_numpy().tolist(),
        labels=areas["label"].to_numpy().tolist(),
        longitudes=areas["longitude"].round(5).tolist(),
        latitudes=areas["latitude"].round(5).tolist(),
        reaches=index["reach"][index["level"] == catalogue.level_name(position)].tolist(),
        ancestors={
            catalogue.level_name(above): areas[f"ancestor_{above}"].tolist()
            for above in range(position)
        },
    )
    return compressed_json(to_json(columns), request.headers.get("accept-encoding", ""))


@router.get("/datasets/{dataset_id}/places")
def find_places(
    dataset: TheDataset,
    query: Annotated[str, Query(max_length=200)],
    gateway: TheGateway,
    limit: Annotated[int, Query(ge=1, le=100)] = 8,
) -> list[FoundPlace]:
    """Areas of any level by name or id, and postcodes. Case, accents and spaces do not matter."""
    request = geography.FindPlacesRequest(
        gazetteer_key=atlas_of(gateway, dataset).gazetteer_key,
        postcodes_key=Catalogue.loaded(dataset).geography.postcodes_key,
        query=query,
        limit=limit,
    )
    found = gateway.services.call(request, geography.FindPlacesResponse).places
    return [FoundPlace(kind="area" if one.level else "postcode", **as_dict(one)) for one in found]
