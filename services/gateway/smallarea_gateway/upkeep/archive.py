"""The backup file: an uncompressed ZIP of tables and objects, with a manifest of their checksums.

manifest.json
tables/<name>.jsonl     a row a line, the same for either database
store/<key>
"""

import hashlib
import struct
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Annotated

from pydantic import BaseModel, Field, ValidationError

from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.progress import Progress
from smallarea_common.store import FORMAT, is_key
from smallarea_gateway.db import schema
from smallarea_gateway.upkeep.references import ROOTS

_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 1 << 30
_UNREADABLE = (
    zipfile.BadZipFile,
    EOFError,
    NotImplementedError,
    OverflowError,
    UnicodeDecodeError,
    struct.error,
)


class Member(BaseModel):
    bytes: int = Field(ge=0)
    sha256: str


class Table(Member):
    rows: int
    last_id: Annotated[int, Field(ge=0, lt=2**31)]
    """The highest id ever given, so that a deleted row's id is not given again."""


class _Versions(BaseModel):
    """Read before the rest, which a later release may lay out differently."""

    format: int = Field(ge=1)
    revision: str


class Manifest(_Versions):
    software: str
    created_at: float
    tables: dict[str, Table]
    objects: dict[str, Member]


def table_name(table: str) -> str:
    return f"tables/{table}.jsonl"


def object_name(key: str) -> str:
    return f"store/{key}"


def pieces_of(opened: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(opened.read, 1 << 20), b"")


def add_member(archive: zipfile.ZipFile, name: str, pieces: Iterable[bytes]) -> Member:
    digest, size = hashlib.sha256(), 0
    entry = zipfile.ZipInfo(name, time.gmtime()[:6])
    with archive.open(entry, "w", force_zip64=True) as member:
        for piece in pieces:
            digest.update(piece)
            size += member.write(piece)
    return Member(bytes=size, sha256=digest.hexdigest())


def add_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    add_member(archive, _MANIFEST, [manifest.model_dump_json().encode()])


class Backup:
    """A backup being read. No name in it is ever used as a path."""

    def __init__(self, file: Path, archive: zipfile.ZipFile) -> None:
        self._file = file
        self._archive = archive
        entries = archive.infolist()
        if entries and entries[0].header_offset > 0:
            # With its own index cut off, what zipfile finds is that of an export stored inside.
            raise zipfile.BadZipFile
        if _MANIFEST not in archive.NameToInfo:
            raise SmallAreaError(f"{file} is not a backup made by `smallarea backup`.")
        # So a small file cannot unpack into a huge one.
        if any(one.compress_type != zipfile.ZIP_STORED or one.flag_bits & 1 for one in entries):
            raise self.damaged("it has been compressed or encrypted")
        size = file.stat().st_size
        if sum(one.file_size for one in entries) > size or not all(
            0 <= one.header_offset < size for one in entries
        ):
            raise self.damaged("its index does not fit its size")
        self.manifest = self._read_manifest()

    def verify(self, progress: Progress) -> None:
        members: dict[str, Member] = {
            **{table_name(name): one for name, one in self.manifest.tables.items()},
            **{object_name(key): one for key, one in self.manifest.objects.items()},
        }
        for number, (name, expected) in enumerate(members.items()):
            progress(number / len(members), "Checking the backup")
            digest, size = hashlib.sha256(), 0
            with self.open(name) as opened:
                for piece in pieces_of(opened):
                    digest.update(piece)
                    size += len(piece)
            if (size, digest.hexdigest()) != (expected.bytes, expected.sha256):
                raise self.damaged(f"{quote(name, 200)} does not match its checksum")

    def open(self, name: str) -> IO[bytes]:
        if name not in self._archive.NameToInfo:
            raise self.damaged(f"{quote(name, 200)} is missing")
        return self._archive.open(name)

    def damaged(self, how: str) -> SmallAreaError:
        return SmallAreaError(f"{self._file} is damaged: {how}. Nothing was restored.")

    def _read_manifest(self) -> Manifest:
        if self._archive.getinfo(_MANIFEST).file_size > _MOST_MANIFEST_BYTES:
            raise self.damaged("its manifest is over 1 GB")
        text = self._archive.read(_MANIFEST)
        try:
            versions = _Versions.model_validate_json(text)
            if versions.format > FORMAT or versions.revision not in schema.revisions():
                message = f"{self._file} comes from a newer smallarea. Upgrade this one."
                raise SmallAreaError(message, Kind.CONFLICT)
            manifest = Manifest.model_validate_json(text)
        except ValidationError:
            raise self.damaged("its manifest cannot be read") from None
        for key in manifest.objects:
            root, _, rest = key.partition("/")
            if not (is_key(key) and root in ROOTS and rest):
                raise self.damaged(f"{quote(key)} is not the key of an artifact")
        return manifest


@contextmanager
def open_backup(file: Path) -> Iterator[Backup]:
    if file.exists() and not file.is_file():
        raise SmallAreaError(f"{file} is not a file. Give the file that `smallarea backup` wrote.")
    try:
        with zipfile.ZipFile(file) as archive:
            yield Backup(file, archive)
    except _UNREADABLE:
        raise SmallAreaError(
            f"{file} is damaged, cut short or not a backup made by `smallarea backup`. "
            "Nothing was restored."
        ) from None
