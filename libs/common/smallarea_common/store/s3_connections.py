"""Connections to an S3 server that repeat a failed request, and notice every failure."""

import time
from typing import Any
from xml.etree import ElementTree

import urllib3

TRIES = 3
PAUSE_SECONDS = 0.2


class Connections(urllib3.PoolManager):
    def __init__(self) -> None:
        super().__init__(
            # The client's own default waits five minutes for a server that is gone.
            timeout=urllib3.Timeout(connect=5, read=60),
            maxsize=16,
            retries=urllib3.Retry(
                TRIES - 1,
                backoff_factor=PAUSE_SECONDS,
                status_forcelist=[429, 500, 502, 503, 504],
                # POST too, which starts and completes a multipart upload.
                allowed_methods=None,
            ),
        )

    def urlopen(  # type: ignore[override]
        self, method: str, url: str, redirect: bool = True, **how: Any
    ) -> urllib3.BaseHTTPResponse:
        """S3 may send "200 OK" before it has done the work, and then an error as the body.

        The client would take that for success, so it is given the status that it should have had.
        """
        for tried in range(TRIES):
            time.sleep(tried * PAUSE_SECONDS)
            reply = super().urlopen(method, url, redirect, **how)
            # What is not preloaded is an object, which may hold anything.
            if reply.status != 200 or not how.get("preload_content", True):
                return reply
            if not _is_error(method, reply.data):
                return reply
        reply.status = 500
        reply.headers["Content-Type"] = "application/xml"
        return reply


def _is_error(method: str, body: bytes) -> bool:
    if method != "POST" and not body.strip():
        return False
    try:
        return ElementTree.fromstring(body.lstrip()).tag.rpartition("}")[2] == "Error"
    except ElementTree.ParseError:
        # Cut short.
        return True
