"""Artifacts as responses. File names are ours alone, never made of users' text."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

from starlette.responses import Response, StreamingResponse

from smallarea_common.store import Store
from smallarea_gateway.api.table_parts import columns_reply

if TYPE_CHECKING:
    import pandas as pd

TableFormat = Literal["csv", "json", "columns", "parquet"]
PARQUET = "application/vnd.apache.parquet"


def served_as(*media_types: str) -> dict[str, Any]:
    """The arguments that document a route which returns a file."""
    content: dict[str, Any] = {media_type: {} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


def download(
    store: Store, key: str, media_type: str, name: str, then_delete: str | None = None
) -> Response:
    pieces = store.stream(key)

    def send() -> Iterator[bytes]:
        try:
            yield from pieces
        finally:
            if then_delete:
                store.delete(then_delete)

    return StreamingResponse(send(), media_type=media_type, headers=_named(name))


def download_table(
    frame: "pd.DataFrame", form: TableFormat, stem: str, accept_encoding: str
) -> Response:
    import pandas as pd
    from pydantic_core import to_json

    from smallarea_common.csv_out import write_csv

    if form == "columns":
        return columns_reply(frame, accept_encoding)
    if form == "parquet":
        body = frame.to_parquet(index=False, compression="zstd")
        return Response(body, media_type=PARQUET, headers=_named(f"{stem}.parquet"))
    if form == "json":
        # Not pandas's own writer, which rounds.
        rows = frame.astype(object).where(pd.notna(frame), None).to_dict("records")
        return Response(to_json(rows, inf_nan_mode="null"), media_type="application/json")
    text = io.BytesIO()
    write_csv(frame, text)
    return Response(text.getvalue(), media_type="text/csv", headers=_named(f"{stem}.csv"))


def _named(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"'}
