"""Parameters that several routes take."""

from typing import Annotated

from fastapi import Depends, Path, Request
from pydantic import Field, StringConstraints

from smallarea_common.model import Name
from smallarea_gateway.gateway import Gateway


async def _gateway(request: Request) -> Gateway:
    gateway: Gateway = request.app.state.gateway
    return gateway


TheGateway = Annotated[Gateway, Depends(_gateway)]
Id = Annotated[int, Path(ge=0, le=2**31 - 1)]
UploadIds = Annotated[
    dict[Name, Annotated[str, StringConstraints(pattern="^[0-9a-f]{32}$")]],
    Field(max_length=1000, description="For each file that is named, the id of its upload."),
]
