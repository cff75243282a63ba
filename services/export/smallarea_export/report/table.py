"""A table as it is printed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    caption: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    text_columns: int
    """How many columns, from the left, hold words and not numbers."""
    note: str = ""
