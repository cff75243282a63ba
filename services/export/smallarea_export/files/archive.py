"""A ZIP that is filled one file at a time, and keeps each file's checksum."""

import hashlib
import re
import shutil
import stat
import time
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from smallarea_common.csv_out import write_csv
from smallarea_common.progress import Progress
from smallarea_export.files.packer import Packer

_COMPRESSED_ALREADY = (".png", ".jpg", ".tif", ".xlsx", ".zip", ".gz")
_SAFE_NAME = re.compile(r"\w[\w.-]*(/\w[\w.-]*)*", re.ASCII)
_PIECE = 1 << 20


@dataclass(frozen=True)
class Member:
    name: str
    bytes: int
    sha256: str


class Archive:
    """Only the file being added is ever on disk outside the ZIP."""

    def __init__(self, packer: Packer, scratch: Path, progress: Progress) -> None:
        self._packer = packer
        self._scratch = scratch
        self._progress = progress
        self._done = 0.0
        self.members: list[Member] = []

    def report(self, done: float, message: str) -> None:
        """Progress that also remembers how far the work has got."""
        self._done = done
        self._progress(done, message)

    def still_at(self, name: str) -> None:
        """Lets a long piece of work be cancelled."""
        self._progress(self._done, f"Writing {name}")

    def add_stream(self, name: str, pieces: Iterable[bytes], size: int | None = None) -> None:
        assert _SAFE_NAME.fullmatch(name), "names in the ZIP are made by slug()"
        entry = zipfile.ZipInfo(name, time.localtime()[:6])
        entry.external_attr = (stat.S_IFREG | 0o644) << 16
        entry.file_size = size or 0
        if not name.endswith(_COMPRESSED_ALREADY):
            entry.compress_type = zipfile.ZIP_DEFLATED
            # Three times as quick as the usual level, for a tenth more bytes. The public name of
            # this attribute came in Python 3.13, which keeps the old one.
            entry._compresslevel = 2  # type: ignore[attr-defined]
        digest, written = hashlib.sha256(), 0

        def counted() -> Iterator[bytes]:
            nonlocal written
            for piece in pieces:
                self.still_at(name)
                digest.update(piece)
                written += len(piece)
                yield piece

        self._packer.add(entry, counted(), any_size=size is None)
        self.members.append(Member(name, written, digest.hexdigest()))

    def add_text(self, name: str, text: str) -> None:
        content = text.encode()
        self.add_stream(name, [content], len(content))

    def add_table(self, name: str, frame: pd.DataFrame) -> None:
        with self.writing(name) as file:
            write_csv(frame, file)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """A path to write to. It is added with any files that appear beside it."""
        self.still_at(name)
        folder, _, last = name.rpartition("/")
        work = self._scratch / "member"
        work.mkdir()
        yield work / last
        for file in sorted(work.iterdir()):
            with file.open("rb") as opened:
                pieces = iter(partial(opened.read, _PIECE), b"")
                self.add_stream(f"{folder}/{file.name}".lstrip("/"), pieces, file.stat().st_size)
        shutil.rmtree(work)


def slug(text: str) -> str:
    """A user's name for something, as part of a file name on any system. May be empty."""
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[a-z0-9]+", unaccented.lower()))[:40].rstrip("-")
