"""How postcodes are compared, and why one, or a point, may have no area."""

import re
from enum import IntEnum

_GAPS = re.compile(r"[\s-]")


class Unplaced(IntEnum):
    """Stands where an area's row would. Each has the name of the fate of such a case."""

    OUTSIDE_BOUNDARIES = -1
    NO_PLACE = -2
    UNKNOWN_POSTCODE = -3
    SPLIT_POSTCODE = -4
    UNKNOWN_AREA = -5


def postcode_key(postcode: str) -> str:
    """Without case, spaces, hyphens, or the leading zeros that a spreadsheet drops."""
    key = postcode.replace(" ", "").upper()
    # Nearly all are done by now, and there are millions.
    if not key.isalnum():
        key = _GAPS.sub("", key).removesuffix(".0")
    return key.lstrip("0") or "0" if key.isdecimal() else key
