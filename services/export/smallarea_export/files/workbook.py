"""A study's tables as one Excel workbook."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from smallarea_common.results.schema import TableSchema

MOST_ROWS = 1_048_575
"""Below the header, on one of Excel's sheets. A longer table goes on to more."""


def write_workbook(
    target: Path,
    about: Mapping[str, str],
    tables: Sequence[tuple[TableSchema, pd.DataFrame]],
    still_at: Callable[[str], None],
    *,
    rounded: bool = False,
) -> None:
    """Text is stored as text, so no name or id can be a formula or lose its zeros.

    Values that masking has `rounded` are not padded with decimals that they do not hold.
    """
    settings = {"constant_memory": True, "tmpdir": target.parent, "use_zip64": True}
    with xlsxwriter.Workbook(target, settings) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        decimals = None if rounded else book.add_format({"num_format": "0.0000"})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        for schema, table in tables:
            for start in range(0, max(len(table), 1), MOST_ROWS):
                part = f" {start // MOST_ROWS + 1}" if start else ""
                sheet = book.add_worksheet(schema.name + part)
                rows = table.iloc[start : start + MOST_ROWS]
                _fill(sheet, schema, rows, heading, decimals, still_at)
        sheet = book.add_worksheet("columns")
        sheet.write_row(0, 0, ("Table", "Column", "Title", "Unit", "Meaning"), heading)
        sheet.freeze_panes(1, 0)
        for place, width in enumerate((16, 32, 48, 24, 80)):
            sheet.set_column(place, place, width, wrapped)
        described = ((schema.name, column) for schema, _ in tables for column in schema.columns)
        for row, (name, column) in enumerate(described, 1):
            cells = (name, column.name, column.title, column.unit, column.meaning.replace("`", ""))
            for place, text in enumerate(cells):
                _write_text(sheet, row, place, text)
        sheet = book.add_worksheet("about")
        sheet.set_column(0, 0, 14, book.add_format({"bold": True, "valign": "top"}))
        sheet.set_column(1, 1, 110, wrapped)
        for row, (term, text) in enumerate(about.items()):
            sheet.write_string(row, 0, term)
            _write_text(sheet, row, 1, text)


def _fill(
    sheet: Any,
    schema: TableSchema,
    table: pd.DataFrame,
    heading: Any,
    decimals: Any,
    still_at: Callable[[str], None],
) -> None:
    columns = []
    masked = table["masked"].to_numpy(bool) if "masked" in table else np.zeros(len(table), bool)
    blank = np.where(masked, np.array("masked", object), np.array(None))
    for place, (name, column) in enumerate(table.items()):
        width, style = max(len(str(name)), 9), None
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
            values = column.to_numpy(float, na_value=np.nan)
            known = np.isfinite(values)
            style = decimals if (values[known] % 1).any() else None
            is_open = schema.column(str(name)).disclosure == "open"
            columns.append(np.where(known, values, np.array(None) if is_open else blank))
        else:
            columns.append(column.astype("str").to_numpy(object, na_value=None))
            width = min(max(width, *(len(text or "") for text in columns[-1][:1000]), 0), 40)
        sheet.set_column(place, place, width + 4, style)
        sheet.write_string(0, place, str(name), heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        if row % 5000 == 0:
            still_at("the workbook")
        for place, cell in enumerate(cells):
            if isinstance(cell, str):
                _write_text(sheet, row, place, cell)
            elif cell is not None:
                sheet.write_number(row, place, cell)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it in unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
