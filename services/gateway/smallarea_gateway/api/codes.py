"""The route that searches diagnosis codes."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query

from smallarea_common.replies import Code
from smallarea_common.v1.extraction_pb2 import FindCodesRequest, FindCodesResponse
from smallarea_gateway.api.parameters import Limit, TheGateway

router = APIRouter(tags=["datasets"])


@router.get("/codes")
def find_codes(
    gateway: TheGateway,
    system: Literal["icd10", "icd9", "icdo3", "seer", "iccc"] = "icd10",
    query: Annotated[str, Query(max_length=200)] = "",
    parent: Annotated[str, Query(max_length=200)] = "",
    limit: Limit = 100,
) -> list[Code]:
    """Search by code or words. With no query: the children of `parent`, or else the chapters."""
    request = FindCodesRequest(system=system, query=query, parent=parent, limit=limit)
    found = gateway.services.call(request, FindCodesResponse)
    return [Code.model_validate(code, from_attributes=True) for code in found.codes]
