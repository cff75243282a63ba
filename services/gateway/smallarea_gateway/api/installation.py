"""Routes for what this installation offers a browser."""

from importlib.metadata import version

from fastapi import APIRouter
from pydantic import Field

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.replies import Dataset, Reply
from smallarea_gateway.api.describe import describe_dataset
from smallarea_gateway.api.parameters import TheCaller, TheGateway

router = APIRouter(tags=["site"])


class BaseMap(Reply):
    url: str = Field(description="Of raster tiles, with {z}, {x} and {y}.")
    credit: str = Field(description="Plain text.")


class Site(Reply):
    version: str
    demo: bool = Field(description="Whether you may load the demo country.")
    base_map: BaseMap | None
    geocoder_url: str | None = Field(description="With {query}. It answers in GeoJSON.")


@router.get("/site")
def get_site(caller: TheCaller, gateway: TheGateway) -> Site:
    """The release, and the optional parts that are set up."""
    settings = gateway.settings
    tiles = settings.base_map_url
    return Site(
        version=version("smallarea"),
        demo=caller.is_owner and gateway.load_demo is not None,
        base_map=BaseMap(url=tiles, credit=settings.base_map_credit) if tiles else None,
        geocoder_url=settings.geocoder_url,
    )


@router.post("/demo", status_code=202)
def load_demo(caller: TheCaller, gateway: TheGateway) -> Dataset:
    """Load the demo country, and then run its four studies. What is there already is kept."""
    if gateway.load_demo is None:
        message = "Only `smallarea serve` offers the demo. Run `smallarea demo` to load it here."
        raise SmallAreaError(message, Kind.CONFLICT)
    return describe_dataset(gateway.load_demo(gateway, caller), caller)
