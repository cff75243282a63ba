"""Puts the routes together, behind the guard."""

from importlib.metadata import version

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, PlainTextResponse, Response

from smallarea_common.errors import SmallAreaError
from smallarea_common.model import describe_faults
from smallarea_common.replies import Problem
from smallarea_common.runtime.disk import as_disk_full
from smallarea_gateway.api import (
    accounts,
    administration,
    atlas,
    codes,
    dataset_drafts,
    dataset_files,
    datasets,
    drafts,
    installation,
    previews,
    products,
    reports,
    selections,
    studies,
    study_types,
    uploads,
)
from smallarea_gateway.api.client import make_client
from smallarea_gateway.api.guard import HEALTH, SCHEMA, Guard, refusal
from smallarea_gateway.api.identity import PREFIX
from smallarea_gateway.api.permissions import authorise
from smallarea_gateway.gateway import Gateway

_ROUTES = (
    uploads,
    datasets,
    dataset_files,
    dataset_drafts,
    codes,
    atlas,
    selections,
    drafts,
    previews,
    studies,
    study_types,
    products,
    reports,
    accounts,
    administration,
    installation,
)


def make_app(gateway: Gateway) -> Guard:
    app = make_api()
    app.state.gateway = gateway
    return Guard(app, make_client(gateway.settings), gateway)


def make_api() -> FastAPI:
    app = FastAPI(
        title="smallarea",
        version=version("smallarea"),
        summary="Disease mapping, risk analysis and cluster detection for small areas.",
        openapi_url=SCHEMA,
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    for routes in _ROUTES:
        app.include_router(
            routes.router,
            prefix=PREFIX,
            # The first only documents the token. The guard checks it, before any body is read.
            dependencies=[Depends(HTTPBearer(auto_error=False)), Depends(authorise)],
            responses={"4XX": {"model": Problem}, "5XX": {"model": Problem}},
        )

    @app.get(HEALTH, include_in_schema=False)
    async def health() -> Response:
        return PlainTextResponse("ok")

    @app.exception_handler(SmallAreaError)
    async def refused(request: Request, error: SmallAreaError) -> Response:
        return refusal(error)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        # FastAPI leaves a body of any other type as bytes.
        if isinstance(error.body, bytes):
            return refusal(SmallAreaError("Send JSON, with 'Content-Type: application/json'."))
        faults = [fault | {"loc": fault["loc"][1:] or fault["loc"]} for fault in error.errors()]
        return refusal(SmallAreaError(describe_faults(faults)))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        if isinstance(error.__cause__, SmallAreaError):
            return refusal(error.__cause__)
        return JSONResponse({"detail": error.detail}, error.status_code, error.headers)

    @app.exception_handler(Exception)
    async def broken(request: Request, error: Exception) -> Response:
        # Starlette raises the exception again afterwards, and the guard logs it.
        if full := as_disk_full(error):
            return refusal(full)
        return JSONResponse({"detail": "The gateway met an unexpected error. See its log."}, 500)

    return app
