"""dBase tables (.dbf). Read here and not by GDAL, so that they stream and open no other file."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import files
from smallarea_common.reading.archives import check_unpacked, content_of
from smallarea_common.reading.cells import Block, Grid, Marks, number_as_text, stored
from smallarea_common.reading.decoding import Decoder
from smallarea_common.reading.files import UserFile, too_large

_BATCH_BYTES = 16 * 2**20
_VERSIONS = b"\x03\x04\x05\x30\x31\x32\x83\x8b\xf5"
# By language driver. 0x57 says only "the Windows default", so it is not here.
CODE_PAGES = {
    0x01: "cp437", 0x02: "cp850", 0x03: "cp1252", 0x13: "cp932", 0x26: "cp866", 0x4D: "gbk",
    0x4E: "cp949", 0x4F: "cp950", 0x64: "cp852", 0x65: "cp866", 0xC8: "cp1250", 0xC9: "cp1251",
    0xCA: "cp1254", 0xCB: "cp1253",
}  # fmt: skip


@dataclass(frozen=True)
class _Field:
    name: bytes
    kind: str
    start: int
    end: int


def is_dbase(start: bytes) -> bool:
    """Whether a file's first bytes are a version, a date and the type of a first field."""
    return (
        len(start) >= 64
        and start[0] in _VERSIONS
        and start[2] <= 12
        and start[3] <= 31
        and start[12:14] == b"\0\0"
        and start[42] == 0
        and start[43] in b"CNFDLMIBT"
    )


def dbase_grid(file: UserFile, encoding: str | None, warnings: list[str]) -> Grid:
    with content_of(file) as stream:
        top = stream.read(32)
        count, header_size, record_size = struct.unpack_from("<IHH", top, 4)
        fields = _fields(stream.read(max(header_size - 32, 0)))
    damaged = SmallAreaError(f"{file.name} is a damaged or incomplete DBF file. Export it again.")
    if not fields or fields[-1].end > record_size:
        raise damaged
    if count > files.MOST_ROWS:
        raise too_large(file.name, f"has more than {files.MOST_ROWS:,} rows")
    decoder = Decoder(file.name, encoding, warnings, hint=CODE_PAGES.get(top[29]))

    def decode(cells: list[bytes]) -> list[str]:
        run = b"\0".join(cell.partition(b"\0")[0] for cell in cells)
        return decoder.utf8(run, None).decode().split("\0")

    def blocks(line: int, width: int) -> Iterator[Block]:
        step = _BATCH_BYTES // record_size
        with content_of(file) as stream:
            stream.seek(header_size)
            for first in range(0, count, step):
                size = min(step, count - first) * record_size
                if len(content := stream.read(size)) < size:
                    raise damaged
                check_unpacked(first * record_size + size, file)
                records = np.frombuffer(content, np.uint8).reshape(-1, record_size)
                kept = np.flatnonzero(records[:, 0] != ord("*"))
                columns = [_column(records[kept, f.start : f.end], f.kind, decode) for f in fields]
                yield Block(columns, kept + first + 1)

    return Grid([], blocks, Marks.OTHER, decode([field.name for field in fields]))


def _fields(header: bytes) -> list[_Field]:
    fields, start = [], 1
    for place in range(0, len(header) - 31, 32):
        if header[place] == 0x0D:
            break
        if size := header[place + 16]:
            name, kind = header[place : place + 11], chr(header[place + 11])
            fields.append(_Field(name, kind, start, start + size))
            start += size
    return fields


def _column(
    cells: NDArray[np.uint8], kind: str, decode: Callable[[list[bytes]], list[str]]
) -> pa.Array:
    cells, size = np.ascontiguousarray(cells), cells.shape[1]
    if binary := {("I", 4): "<i4", ("B", 8): "<f8"}.get((kind, size)):
        return pa.array(cells.view(binary).ravel().astype(np.float64))
    if kind not in "CNFDL" or not len(cells):
        return pa.repeat("", len(cells))
    encoded = pa.array(cells.view(f"S{size}").ravel(), pa.binary()).dictionary_encode()
    texts = [text.strip() for text in decode(encoded.dictionary.to_pylist())]
    if kind in "NF":
        texts = [_number(text) for text in texts]
    return pa.array(texts, pa.string()).take(encoded.indices)


def _number(text: str) -> str:
    """Without the digits that only fill the field. Asterisks stand for no value."""
    try:
        return stored(number_as_text(float(text))) if "." in text else text.strip("*")
    except ValueError:
        return text
