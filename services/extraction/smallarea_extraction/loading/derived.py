"""Columns that a table gains from its others, such as the area from a postcode."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from smallarea_common.dataset.files import FileSpec
from smallarea_common.reading import Rows, Table, UserFile
from smallarea_common.reading.table import Derive
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.columns import Columns
from smallarea_extraction.loading.notes import Notes


@dataclass(frozen=True)
class Source:
    """A table whose own columns have been recognised."""

    spec: FileSpec
    table: Table
    columns: Columns
    sample: Rows
    levels: Sequence[Level]
    """Ending with the table's own."""
    files: Mapping[str, UserFile]
    notes: Notes


@dataclass(frozen=True)
class Derived:
    """A further column. It takes `role` from any column that had it, which is then ignored."""

    role: str
    name: str
    """For messages about its cells."""
    derive: Derive
    uses: tuple[int, ...] = ()
    """Unused columns that it is made from, which then are no longer unused."""


Derivation = Callable[[Source], Derived | None]
