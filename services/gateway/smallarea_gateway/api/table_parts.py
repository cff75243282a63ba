"""Some rows and columns of a study's table, and the form of it that a browser reads quickly."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from pydantic import Field
from pydantic_core import to_json
from starlette.responses import Response

from smallarea_common.errors import unknown
from smallarea_common.replies import Reply
from smallarea_gateway.api.compression import compressed_json
from smallarea_gateway.catalogue import position
from smallarea_gateway.readings import Reading
from smallarea_gateway.stored_study import open_study

if TYPE_CHECKING:
    import pandas as pd

Sex = Literal["male", "female", "both"]
_GENDERS = {"male": 1, "female": 2, "both": 3}


@dataclass(frozen=True)
class TablePart:
    """A filter leaves alone a table that lacks its column."""

    investigation: str | None = None
    sex: Sex | None = None
    columns: tuple[str, ...] = ()


class Columns(Reply):
    """A table with format=columns. Numbers are exact, and a blank is null."""

    length: int = Field(description="The number of rows.")
    columns: dict[str, list[str | float | bool | None]]


def read_part(reading: Reading, key: str, part: TablePart) -> "pd.DataFrame":
    import pyarrow.parquet as pq

    store = reading.gateway.store
    present = pq.read_schema(store.path(key)).names
    for column in part.columns:
        if column not in present:
            raise unknown("column", column, present)
    # Without it, a masked count could be taken for an undefined one.
    flag = ["masked"] if "masked" in present else []
    wanted = list(dict.fromkeys([*part.columns, *flag])) if part.columns else present
    tests: dict[str, str | int] = {}
    if part.sex and "genders" in present:
        tests["genders"] = _GENDERS[part.sex]
    if part.investigation and "investigation" in present:
        tests["investigation"] = investigation_named(reading, part.investigation)
    frame = store.read_frame(key, list(dict.fromkeys([*wanted, *tests])))
    for column, value in tests.items():
        if not (kept := frame[column] == value).all():
            frame = frame[kept]
    return frame[wanted]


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
