"""A user's file, and the limits on its size."""

from dataclasses import dataclass
from pathlib import Path
from typing import IO

from smallarea_common.errors import Kind, SmallAreaError

MOST_BYTES = 50 * 10**9
"""For a file, and for what a compressed file unpacks to."""
MOST_EXPANSION = 1000
"""Unpacked over packed size. Tables reach about 50; one repeated byte passes 1,000."""
MOST_MEMBERS = 10_000
MOST_ROWS = 10**9
MOST_COLUMNS = 5_000
MOST_LINE_BYTES = 16 * 10**6
MOST_WORKBOOK_BYTES = 2 * 10**9
MOST_WORKBOOK_CELLS = 50 * 10**6
MOST_TEXT_BYTES = 64 * 10**6
MOST_FEATURES = 2_000_000
MOST_XML_DEPTH = 100


@dataclass(frozen=True)
class UserFile:
    """Where a file is, and what its owner calls it. Messages use only `name`."""

    path: Path
    name: str

    @classmethod
    def at(cls, path: str | Path) -> "UserFile":
        return cls(Path(path), str(path))

    def open(self) -> IO[bytes]:
        try:
            if self.path.is_dir():
                raise SmallAreaError(f"{self.name} is a folder. Name one file.")
            if self.path.stat().st_size > MOST_BYTES:
                raise too_large(self.name, f"is larger than {size_in_words(MOST_BYTES)}")
            return self.path.open("rb")
        except FileNotFoundError:
            raise SmallAreaError(f"There is no file {self.name}.", Kind.NOT_FOUND) from None
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", None) or "its name is not valid"
            raise SmallAreaError(f"{self.name} cannot be opened: {why}.") from None


def size_in_words(size: int) -> str:
    for unit, name in ((10**9, "GB"), (10**6, "MB"), (10**3, "kB")):
        if size >= unit:
            return f"{size / unit:.3g} {name}"
    return f"{size} bytes"


def too_large(name: str, what: str) -> SmallAreaError:
    return SmallAreaError(f"{name} {what}, which is the limit.", Kind.TOO_LARGE)
