"""Serves the web client: its bundled files, and its one page at every other path."""

import gzip
import secrets
from functools import lru_cache
from pathlib import Path
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route, Router

from smallarea_common.runtime.settings import Settings
from smallarea_gateway.api.compression import accepted_codings

BUNDLE = Path(__file__).parents[1] / "client"

# Not `mimetypes`: it asks the system, and Windows may call a script plain text.
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".woff2": "font/woff2",
}
_NO_BUNDLE = (
    "This copy of smallarea was built without its web client. Install it again, or in a checkout "
    "run `make setup`. The API works as usual."
)


def make_client(settings: Settings) -> Router:
    others = [_origin(url) for url in (settings.base_map_url, settings.geocoder_url) if url]

    def page(request: Request) -> Response:
        try:
            html = (BUNDLE / "index.html").read_text("utf-8")
        except FileNotFoundError:
            return PlainTextResponse(_NO_BUNDLE, 503)
        nonce = secrets.token_urlsafe(18)
        headers = {
            "Content-Security-Policy": _policy(others, f"'nonce-{nonce}'"),
            # Public map servers refuse a request that does not say which site it is for.
            "Referrer-Policy": "strict-origin" if others else "no-referrer",
        }
        return HTMLResponse(html.replace("__NONCE__", nonce), headers=headers)

    def asset(request: Request) -> Response:
        headers = {
            # A worker obeys the policy that came with its script, not the page's.
            "Content-Security-Policy": _policy(others),
            # The name holds a hash of the contents.
            "Cache-Control": "public, max-age=31536000, immutable",
        }
        return _file(request, BUNDLE / "assets", request.path_params["name"], headers)

    def loose_file(request: Request) -> Response:
        return _file(request, BUNDLE, "{stem}.{ending}".format(**request.path_params), {})

    routes = [
        Route("/assets/{name:path}", asset),
        Route("/{stem}.{ending}", loose_file),
        Route("/{page:path}", page),
    ]
    return Router(routes)


def _origin(url: str) -> str:
    return "{0.scheme}://{0.netloc}".format(urlsplit(url))


def _policy(others: list[str], *styles: str) -> str:
    sources = {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "worker-src": ["'self'"],
        "style-src": ["'self'", *styles],
        "font-src": ["'self'"],
        "img-src": ["'self'", "data:", "blob:", *others],
        "connect-src": ["'self'", *others],
        "base-uri": ["'none'"],
        "form-action": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
    return "; ".join(" ".join([directive, *allowed]) for directive, allowed in sources.items())


def _file(request: Request, folder: Path, name: str, headers: dict[str, str]) -> Response:
    # The name is looked for in a listing, so that it is never used as a path.
    path = next((path for path in folder.glob("*") if path.name == name), None)
    if path is None or path.suffix not in _TYPES:
        return PlainTextResponse("There is no such file.", 404)
    media_type, headers = _TYPES[path.suffix], headers | {"Vary": "Accept-Encoding"}
    accepted = accepted_codings(request.headers.get("accept-encoding", ""))
    if media_type.startswith("text/") and "gzip" in accepted:
        body = _compressed(path, path.stat().st_mtime_ns)
        return Response(body, headers=headers | {"Content-Encoding": "gzip"}, media_type=media_type)
    return Response(path.read_bytes(), headers=headers, media_type=media_type)


@lru_cache(maxsize=128)
def _compressed(path: Path, modified: int) -> bytes:
    """`modified` is there for the cache, which must notice a new build."""
    return gzip.compress(path.read_bytes(), 6)
