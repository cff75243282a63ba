"""Requests to a gateway: retries, errors as SmallAreaError, and files in both directions."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx

from smallarea._output import replacing
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import Progress

_PAUSES_SECONDS = (0.2, 1, 2, 4)


class Http:
    def __init__(self, url: str, token: str | None) -> None:
        try:
            parsed = httpx.URL(url)
        except httpx.InvalidURL:
            parsed = httpx.URL()
        if parsed.scheme not in ("http", "https") or not parsed.host:
            raise SmallAreaError("The gateway's URL must look like https://host:port.")
        if token is not None and not (token.isascii() and token.isprintable() and token.strip()):
            raise SmallAreaError("The token is empty, or holds a character that no token has.")
        self.url = url.rstrip("/").removesuffix("/api/v1")
        self._client = httpx.Client(
            base_url=f"{self.url}/api/v1",
            headers={"X-Requested-With": "smallarea"}
            | ({"Authorization": f"Bearer {token.strip()}"} if token else {}),
            timeout=httpx.Timeout(600, connect=10),
            # A proxy named in the environment must not be sent this machine's own traffic.
            trust_env=parsed.host not in ("127.0.0.1", "localhost", "::1"),
        )

    @contextmanager
    def signed_in(self, name: str, password: str) -> Iterator[None]:
        """Send requests in a session, in place of the token."""
        headers = self._client.headers.copy()
        self._client.headers.pop("Authorization", None)
        try:
            reply = self.send("POST", "/session", json={"name": name, "password": password})
            self._client.headers["Cookie"] = reply.headers["Set-Cookie"].partition(";")[0]
            try:
                yield
            finally:
                self.send("DELETE", "/session")
        finally:
            self._client.headers = headers

    def close(self) -> None:
        self._client.close()

    def get(self, path: str, **query: Any) -> httpx.Response:
        return self.send("GET", path, repeatable=True, params=_given(query))

    def send(
        self, method: str, path: str, *, repeatable: bool = False, **how: Any
    ) -> httpx.Response:
        """A request that is safe to repeat rides out a gateway's restart."""
        for pause in _PAUSES_SECONDS if repeatable else ():
            try:
                return self.send(method, path, **how)
            except SmallAreaError as error:
                if error.kind is not Kind.UNAVAILABLE:
                    raise
                time.sleep(pause)
        with self._reaching():
            return _checked(self._client.request(method, path, **how))

    def upload(self, files: Mapping[str, Path], progress: Progress) -> dict[str, str]:
        """The id of each file's upload."""
        total, sent = sum(path.stat().st_size for path in files.values()), 0

        def pieces(name: str) -> Iterator[bytes]:
            nonlocal sent
            with files[name].open("rb") as opened:
                while piece := opened.read(1 << 20):
                    progress(sent / total, f"Uploading {name}")
                    sent += len(piece)
                    yield piece

        ids = {}
        for name, path in files.items():
            size = {"Content-Length": str(path.stat().st_size)}
            try:
                ids[name] = self.send("POST", "/uploads", content=pieces(name), headers=size)
            except SmallAreaError as error:
                raise SmallAreaError(f"Uploading {name}: {error.message}", error.kind) from None
        return {name: reply.json()["id"] for name, reply in ids.items()}

    def download(self, path: str, target: Path, **query: Any) -> Path:
        with self._reaching(), self._client.stream("GET", path, params=_given(query)) as reply:
            _checked(reply)
            with replacing(target) as part, part.open("wb") as opened:
                opened.writelines(reply.iter_bytes())
        return target

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except httpx.TransportError as error:
            why = str(error) or type(error).__name__
            message = f"Cannot reach the gateway at {self.url}: {why.rstrip('.')}."
            raise SmallAreaError(message, Kind.UNAVAILABLE) from None


def _given(query: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in query.items() if value is not None}


def _checked(reply: httpx.Response) -> httpx.Response:
    if reply.is_success:
        return reply
    reply.read()
    status = reply.status_code
    try:
        message = str(reply.json()["detail"])
    except (ValueError, KeyError, TypeError):
        message = f"The server answered {status} {reply.reason_phrase}. Is it a smallarea gateway?"
    if status == Kind.UNAUTHENTICATED.http_status and "Authorization" in reply.request.headers:
        message = "The gateway refused the token: it is wrong, expired or revoked."
    # 502 and 504 come from a proxy in front of a gateway that is restarting.
    raise SmallAreaError(message, Kind.from_http(503 if status in (502, 504) else status))
