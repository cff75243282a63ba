"""The route that takes a user's file."""

import hashlib
from pathlib import Path

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool

from smallarea_common.errors import SmallAreaError
from smallarea_common.replies import Upload
from smallarea_gateway.api.parameters import ANY_FILE, TheCaller, TheGateway, UploadId
from smallarea_gateway.uploads import add_upload, discard_upload

router = APIRouter(tags=["datasets"])


@router.post("/uploads", status_code=201, openapi_extra=ANY_FILE)
async def upload_file(request: Request, caller: TheCaller, gateway: TheGateway) -> Upload:
    """Store the request's body, for a dataset or a study to use within a day."""
    if request.headers.get("content-type", "").startswith("multipart/form-data;"):
        raise SmallAreaError(
            "Send the file itself as the body, not in a form: with curl, --data-binary @FILE."
        )
    digest = hashlib.sha256()
    with gateway.store.scratch() as folder:
        file = Path(folder, "upload")
        with file.open("wb") as opened:
            async for piece in request.stream():
                digest.update(piece)
                opened.write(piece)
        row = await run_in_threadpool(add_upload, gateway, caller.id, file, digest.hexdigest())
    return Upload(id=row.id, bytes=row.bytes, sha256=row.sha256)


@router.delete("/uploads/{upload_id}", status_code=204)
def delete_upload(upload_id: UploadId, caller: TheCaller, gateway: TheGateway) -> None:
    """Remove an upload of yours that you will not use."""
    discard_upload(gateway, caller.id, upload_id)
