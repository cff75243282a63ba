"""Large replies, compressed if the caller takes that."""

import gzip
import re

from starlette.responses import Response


def accepted_codings(accept_encoding: str) -> list[str]:
    offers = [offer.partition(";") for offer in accept_encoding.replace(" ", "").split(",")]
    return [coding for coding, _, weight in offers if not re.fullmatch(r"q=[0.]+", weight)]


def compressed_json(body: bytes, accept_encoding: str) -> Response:
    import pyarrow as pa

    headers, accepted = {"Vary": "Accept-Encoding"}, accepted_codings(accept_encoding)
    if "zstd" in accepted:
        body, headers["Content-Encoding"] = pa.compress(body, "zstd", asbytes=True), "zstd"
    elif "gzip" in accepted:
        body, headers["Content-Encoding"] = gzip.compress(body, 1), "gzip"
    return Response(body, media_type="application/json", headers=headers)
