"""The owner's token, and the note by which commands find a running `smallarea serve`."""

import html
import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from smallarea._output import private
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.runtime.disk import naming_full_disk, refuses_writes
from smallarea_gateway.facade import Reserve


@dataclass(frozen=True)
class RunningServer:
    url: str
    token: str


class Home:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._note = folder / "server.json"
        self._lock = FileLock(folder / "server.lock")
        self.token_file = folder / "token"

    def owner_token(self) -> str:
        if not self.token_file.exists() or not self.token_file.read_text().strip():
            _write_private(self.token_file, secrets.token_urlsafe(32))
        return self.token_file.read_text().strip()

    @contextmanager
    def serving(self) -> Iterator[None]:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            self._lock.acquire(timeout=1)
        except Timeout:
            running = self.running_server()
            where = f" at {running.url}" if running else ""
            message = f"smallarea is already serving {self._folder}{where}."
            raise SmallAreaError(message, Kind.CONFLICT) from None
        try:
            self._note.unlink(missing_ok=True)
            yield
        finally:
            self._note.unlink(missing_ok=True)
            self._lock.release()

    def announce(self, server: RunningServer) -> None:
        _write_private(self._note, json.dumps(asdict(server)))

    def page_leading_to(self, link: str) -> Path:
        """A private file for the browser to open: anyone can read a browser's command line."""
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        page = self._folder.absolute() / "open.html"
        _write_private(page, f'<meta http-equiv="refresh" content="0;url={html.escape(link)}">')
        return page

    def running_server(self) -> RunningServer | None:
        """Only while its lock is held: the port of a killed server may now be a stranger's."""
        try:
            server = RunningServer(**json.loads(self._note.read_text()))
            with self._lock.acquire(timeout=0):
                return None
        except Timeout:
            return server
        except (FileNotFoundError, ValueError):
            return None


def _write_private(file: Path, text: str) -> None:
    if refuses_writes(file.parent):
        # The way to delete a study may be through the server that needs this file.
        Reserve(file.parent).give_up_some(to_the_last=True)
    with naming_full_disk(file.parent), open(file, "w", opener=private) as opened:
        opened.write(text)
