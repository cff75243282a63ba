"""Prints a workbook's sheets as JSON lines: a sheet's name, then a list for each of its rows.

It runs as a script, in a process of its own with capped memory, because the workbook library
allocates a sheet's whole rectangle at once and aborts the process if that fails. One stray cell
far from the table makes a small file ask for gigabytes.

Arguments: the limit on cells, and optionally a sheet's name or number. The workbook is on
standard input.
"""

import datetime
import json
import sys
from contextlib import suppress

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

TOO_LARGE, DAMAGED, LOCKED, NO_SUCH_SHEET = 10, 11, 12, 13
_MEMORY_BYTES = 6 * 2**30


def _cell(cell: object) -> str | float:
    if isinstance(cell, float):
        # Excel keeps 15 digits, so what follows them is rounding left by a formula.
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else float(f"{cell:.15g}")
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    return str(cell)


def _print_rows(sheet: CalamineSheet) -> None:
    rows = sheet.to_python(skip_empty_area=False)
    # A label merged down several rows belongs to each of them. A number does not.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            label = rows[top][left]
            if isinstance(label, str) or (left < len(rows[top]) - 1 and _is_year(label)):
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = label
    margin = sheet.start[1] if sheet.start else 0
    for row in rows:
        print(json.dumps([_cell(cell) for cell in row[margin:]]))


def _is_year(cell: object) -> bool:
    return isinstance(cell, int | float) and cell in range(1900, 2100)


def _main(most_cells: str, wanted: str = "") -> int:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # A lower limit is already set.
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    # The position is shared with the parent, whose buffer has read ahead.
    sys.stdin.buffer.seek(0)
    workbook = CalamineWorkbook.from_object(sys.stdin.buffer)
    sheets = [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    names = [about.name for about in sheets if about.visible == SheetVisibleEnum.Visible]
    if wanted:
        choices = {str(number): name for number, name in enumerate(names, 1)}
        choices |= {about.name.strip().casefold(): about.name for about in sheets}
        if wanted.strip().casefold() not in choices:
            print(json.dumps(names))
            return NO_SUCH_SHEET
        names = [choices[wanted.strip().casefold()]]
    cells = 0
    for name in names:
        sheet = workbook.get_sheet_by_name(name)
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
        if cells > int(most_cells):
            return TOO_LARGE
        print(json.dumps(name))
        _print_rows(sheet)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(_main(*sys.argv[1:]))
    except PasswordError:
        sys.exit(LOCKED)
    except MemoryError:
        sys.exit(TOO_LARGE)
    except CalamineError as error:
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else DAMAGED)
