"""Tells a file's format from its first bytes, and hands it to that format's reader."""

from smallarea_common.reading.archives import content_of, peek
from smallarea_common.reading.attributes import attribute_grid
from smallarea_common.reading.cells import Grid
from smallarea_common.reading.columnar import parquet_grid
from smallarea_common.reading.dbase import dbase_grid, is_dbase
from smallarea_common.reading.delimited import delimited_grid
from smallarea_common.reading.files import UserFile
from smallarea_common.reading.fixed_width import aligned_grid
from smallarea_common.reading.foreign import refuse_foreign
from smallarea_common.reading.packages import package_grid
from smallarea_common.reading.workbooks import SIGNATURES, workbook_grids


def file_grids(
    file: UserFile,
    expect: set[str],
    sheet: str | int | None,
    encoding: str | None,
    warnings: list[str],
    *,
    stack: bool = False,
) -> dict[str, Grid]:
    """By the name of the sheet, if it has one. There is just one grid unless `stack` is set."""
    with content_of(file) as stream:
        start = peek(stream, 1024)
    if start.startswith(SIGNATURES):
        return workbook_grids(file, expect, sheet, warnings, stack)
    if start.startswith(b"PAR1\x15"):
        return {"": parquet_grid(file)}
    if is_dbase(start):
        return {"": dbase_grid(file, encoding, warnings)}
    if grid := package_grid(file, start, encoding) or attribute_grid(file, start, sheet, encoding):
        return {"": grid}
    refuse_foreign(file.name, start)
    grid = delimited_grid(file, expect, encoding, warnings)
    return {"": aligned_grid(file, grid, encoding, warnings) or grid}
