"""Some rows and columns of a study's table, and the form of it that a browser reads quickly."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pydantic import Field
from pydantic_core import to_json
from starlette.responses import Response

from smallarea_common.errors import unknown
from smallarea_common.replies import Reply
from smallarea_common.results.columns import MASKED
from smallarea_common.results.schema import TableSchema
from smallarea_common.sexes import SEX_CODES, Sex
from smallarea_gateway.api.compression import compressed_json
from smallarea_gateway.datasets.catalogue import position
from smallarea_gateway.studies.readings import Reading
from smallarea_gateway.studies.stored import open_study

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class TablePart:
    """A table with no axis of investigations, or of sexes, is not narrowed by them."""

    investigation: str | None = None
    sex: Sex | None = None
    columns: tuple[str, ...] = ()
    at: tuple[str, ...] = ()
    """Each is an axis and its value, as in `band_id:2`."""


class Columns(Reply):
    """A table with format=columns. Numbers are exact, and a blank is null."""

    length: int = Field(description="The number of rows.")
    columns: dict[str, list[str | float | bool | None]]


def read_part(reading: Reading, table: str, part: TablePart) -> "pd.DataFrame":
    schema = reading.schema(table)
    present = [column.name for column in schema.columns]
    for column in part.columns:
        if column not in present:
            raise unknown("column", column, present)
    # Without it, a masked count could be taken for an undefined one.
    flag = [MASKED.name] * (MASKED.name in present)
    wanted = list(dict.fromkeys([*part.columns, *flag])) if part.columns else present
    tests = _tests(reading, schema, part)
    columns = list(dict.fromkeys([*wanted, *tests]))
    frame = reading.gateway.store.read_frame(reading.tables()[table], columns)
    for column, value in tests.items():
        is_number = frame[column].dtype.kind in "iuf" and value.lstrip("-").isdecimal()
        if not (kept := frame[column] == (float(value) if is_number else value)).all():
            frame = frame[kept.fillna(False)]
    return frame[wanted]


def _tests(reading: Reading, schema: TableSchema, part: TablePart) -> dict[str, str]:
    tests = {}
    axes = [axis.column for axis in schema.axes]
    for given in part.at:
        column, _, tests[column] = given.partition(":")
        if column not in axes:
            raise unknown("axis", column, axes)
    if part.sex and (axis := schema.axis("sex")):
        tests[axis.column] = str(SEX_CODES[part.sex])
    if part.investigation and (axis := schema.axis("investigation")):
        tests[axis.column] = investigation_named(reading, part.investigation)
    return tests


def investigation_named(reading: Reading, name: str) -> str:
    study = open_study(reading.gateway, reading.row).study
    names = [one.name for one in study.investigations]
    return names[position("investigation", name, names)]


def columns_reply(frame: "pd.DataFrame", accept_encoding: str) -> Response:
    """`Columns`, compressed if the caller takes that."""
    # One column at a time, so that only one is ever held as Python objects.
    columns = b",".join(
        to_json(name) + b":" + to_json(_cells(frame[name]), inf_nan_mode="null") for name in frame
    )
    body = b'{"length":%d,"columns":{%b}}' % (len(frame), columns)
    return compressed_json(body, accept_encoding)


def _cells(column: "pd.Series") -> list[object]:
    import numpy as np

    plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    cells: list[object] = (
        column.to_numpy() if plain else column.to_numpy(object, na_value=None)
    ).tolist()
    return cells
