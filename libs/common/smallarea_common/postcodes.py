"""How postcodes are compared, and why one, or a point, may have no area."""

import re
from enum import IntEnum

import pyarrow as pa
import pyarrow.compute as pc

from smallarea_common.reading import Rows
from smallarea_common.reading.cells import as_text, tidy


class Unplaced(IntEnum):
    """Stands where an area's row would. Each has the name of the fate of such a case."""

    OUTSIDE_BOUNDARIES = -1
    NO_PLACE = -2
    UNKNOWN_POSTCODE = -3
    SPLIT_POSTCODE = -4
    UNKNOWN_AREA = -5


def postcode_key(postcode: str) -> str:
    """Without case, spaces, hyphens, or the leading zeros that a spreadsheet drops."""
    key = re.sub(r"[\s-]", "", postcode).upper().removesuffix(".0")
    return key.lstrip("0") or "0" if key.isdecimal() else key


def postcode_keys(rows: Rows, column: int) -> pa.Array:
    """`postcode_key` of each row. There may be millions, so only odd ones go through Python."""
    written = as_text(rows.block.columns[column]).cast(pa.string())
    keys = pc.ascii_upper(pc.replace_substring(written, " ", ""))
    odd = pc.or_(pc.invert(pc.ascii_is_alnum(keys)), pc.starts_with(keys, "0"))
    distinct = written.filter(odd).dictionary_encode()
    mended = [postcode_key(tidy(text)) for text in distinct.dictionary.to_pylist()]
    return pc.replace_with_mask(keys, odd, pa.array(mended, pa.string()).take(distinct.indices))
