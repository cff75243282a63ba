"""Gzip and ZIP, opened within limits and without trusting the names inside."""

import errno
import gzip
import lzma
import re
import shutil
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading import files
from smallarea_common.reading.files import UserFile, size_in_words, too_large
from smallarea_common.reading.foreign import not_a_table

GZIP = b"\x1f\x8b"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OFFICE_PARTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}
_TABLES = {".csv", ".tsv", ".tab", ".xlsx", ".xls", ".xlsb", ".ods", ".dbf", ".parquet"}
_OTHER_TABLES = {".dta", ".sav", ".sas7bdat", ".xpt", ".geojson", ".topojson", ".gpkg", ".kml"}
_ABOUT_A_TABLE = re.compile(r"(metadata|notes|readme)$", re.IGNORECASE)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    UnicodeDecodeError,
)
# Below this size a high compression ratio does no harm.
_HARMLESS_BYTES = 200 * 10**6


def unpack(file: UserFile, folder: Path) -> list[UserFile]:
    """Write a ZIP's files under `folder`, keeping its subfolders."""
    unpacked = []
    with file.open() as stream, _intact(file), zipfile.ZipFile(stream) as archive:
        for name, member in _members(archive, file).items():
            target = folder.joinpath(*name.parts)
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                copy = target.open("xb")
            except OSError:
                raise SmallAreaError(
                    f"{file.name} holds {quote(name)}, whose name is too long or is used twice."
                ) from None
            with copy, archive.open(member) as content:
                shutil.copyfileobj(content, copy, 2**20)
            unpacked.append(UserFile(target, f"{file.name}/{name}"))
    return unpacked


@contextmanager
def content_of(file: UserFile) -> Iterator[IO[bytes]]:
    """The file's bytes, or those of the one table inside it if it is gzip or ZIP."""
    with ExitStack() as stack, _intact(file):
        stream = stack.enter_context(file.open())
        start = peek(stream)
        if start.startswith(GZIP):
            stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
        elif start.startswith(ZIP):
            archive = stack.enter_context(zipfile.ZipFile(stream))
            if office := _OFFICE_PARTS.keys() & archive.namelist():
                raise not_a_table(file.name, _OFFICE_PARTS[min(office)])
            if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                stream = stack.enter_context(archive.open(_only_table(archive, file)))
            else:
                stream.seek(0)
        yield stream


def pieces(stream: IO[bytes], file: UserFile, size: int) -> Iterator[bytes]:
    """The stream in pieces, up to the limit on unpacked size. Gzip does not declare its size."""
    total = 0
    while piece := stream.read(size):
        total += len(piece)
        check_unpacked(total, file)
        yield piece


def peek(stream: IO[bytes], size: int = 64) -> bytes:
    start = stream.read(size)
    stream.seek(0)
    return start


def check_workbook(stream: IO[bytes], file: UserFile) -> None:
    """Refuse a ZIP that is not a workbook, or one too large to hold in memory."""
    with _intact(file), zipfile.ZipFile(stream) as archive:
        if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            raise SmallAreaError(f"{file.name} holds another ZIP. Unpack the outer one first.")
        size = sum(member.file_size for member in archive.infolist())
    if size > files.MOST_WORKBOOK_BYTES:
        most = size_in_words(files.MOST_WORKBOOK_BYTES)
        raise too_large(file.name, f"is a workbook that unpacks to more than {most}")
    check_unpacked(size, file)
    stream.seek(0)


@contextmanager
def _intact(file: UserFile) -> Iterator[None]:
    try:
        yield
    except NotImplementedError:
        raise SmallAreaError(
            f"{file.name} is compressed by a method that smallarea does not read. Unpack it first."
        ) from None
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise SmallAreaError(
            f"{file.name} cannot be unpacked: it is damaged, cut short or not an ordinary ZIP "
            "or gzip file. Copy it or compress it again."
        ) from None


def check_unpacked(size: int, file: UserFile) -> None:
    if size > files.MOST_BYTES:
        raise too_large(file.name, f"unpacks to more than {size_in_words(files.MOST_BYTES)}")
    if size > _HARMLESS_BYTES and size > files.MOST_EXPANSION * file.path.stat().st_size:
        raise too_large(file.name, f"unpacks to more than {files.MOST_EXPANSION:,} times its size")


def _members(archive: zipfile.ZipFile, file: UserFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    if len(archive.infolist()) > files.MOST_MEMBERS:
        raise too_large(file.name, f"holds more than {files.MOST_MEMBERS:,} files")
    members = {}
    for member in archive.infolist():
        written = _name(member)
        name = PurePosixPath(written)
        if written.endswith("/") or _is_litter(name):
            continue
        outside = name.is_absolute() or ".." in name.parts or ":" in written
        if outside or stat.S_ISLNK(member.external_attr >> 16):
            raise SmallAreaError(
                f"{file.name} holds {quote(name)}, which is a link or a path out of the ZIP. "
                "Make a ZIP of the files themselves."
            )
        if member.flag_bits & 1:
            raise SmallAreaError(f"{file.name} needs a password. Unpack it first.")
        if name in members:
            raise SmallAreaError(f"{file.name} holds two files called {quote(name)}. Keep one.")
        members[name] = member
    # zipfile reads no more of a member than its declared size.
    check_unpacked(sum(member.file_size for member in members.values()), file)
    return members


def _name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & 0x800:
        # macOS writes UTF-8 names without the flag that says so.
        try:
            name = name.encode("cp437").decode()
        except UnicodeError:
            name = member.filename
    return unicodedata.normalize("NFC", name.replace("\\", "/"))


def _is_litter(name: PurePosixPath) -> bool:
    return (
        "__MACOSX" in name.parts
        or name.name.startswith(("._", "~$"))
        or name.name.lower() in {"", ".ds_store", "thumbs.db", "desktop.ini"}
    )


def _only_table(archive: zipfile.ZipFile, file: UserFile) -> zipfile.ZipInfo:
    members = _members(archive, file)
    tables = [name for name in members if name.suffix.lower() in _TABLES]
    tables = tables or [name for name in members if name.suffix.lower() in _OTHER_TABLES]
    tables = tables or list(members)
    tables = [name for name in tables if not _ABOUT_A_TABLE.search(name.stem)] or tables
    if len(tables) != 1:
        found = f"several files ({listing(tables)})" if tables else "no files"
        raise SmallAreaError(f"{file.name} holds {found}. A ZIP of a table must hold one table.")
    return members[tables[0]]
