"""Coordinate reference systems (CRS) as users and their files write them.

PROJ opens any file or URL that a definition names, so a definition is vetted before PROJ sees it.
"""

import json
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj.network
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, quote

WGS84 = "EPSG:4326"
MOST_CHARACTERS = 50_000
EXAMPLE = "such as 'EPSG:4326' for latitude and longitude or 'EPSG:27700' for Britain's grid"

_CODE = re.compile(
    r"(?:\+?init=|urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(EPSG|ESRI|OGC|IGNF)[:/ ](?:[\d.]*[:/])? ?)?(\w+)",
    re.IGNORECASE | re.ASCII,
)
_HARMLESS_TERM = re.compile(
    r"\+?(?:(?:proj|datum|ellps|units|vunits|pm|axis|type|zone|towgs84|to_meter|a|b|R|f|rf|k|k_0"
    r"|x_0|y_0|lat_(?:0|1|2|ts)|lon_[012]|lonc|lon_wrap|alpha|gamma)=[\w.,+-]+"
    r"|south|no_defs|no_uoff|no_rot|wktext|over|approx|R_A|nadgrids=@null)",
    re.ASCII,
)
_REMARK = re.compile(r',\s*REMARK\s*\[\s*"(?:[^"]|"")*"\s*\]', re.IGNORECASE)
_EXTENSION = re.compile(r'EXTENSION\s*\[\s*"PROJ4"\s*,\s*"([^"]*)"\s*\]', re.IGNORECASE)
# Outside remarks, only a PROJ string has a use for an equals sign.
_NAMES_A_FILE = re.compile(
    r'=|PARAMETERFILE|EXTENSION|GEOIDMODEL|geoid_model|DERIVINGCONVERSION|["“]\s*PROJ[ -]'
    r'|PARAMETER\s*[\[(]\s*"[^"]*"\s*,\s*["“]|"value": "|"type": "Derived',
    re.IGNORECASE,
)


def parse_crs(text: str, origin: str) -> CRS:
    """A code, WKT, PROJJSON or PROJ string as a two-dimensional CRS. `origin` is for messages."""
    try:
        vetted = _vetted(text.strip()) if len(text) <= MOST_CHARACTERS else ""
        if vetted is None:
            raise SmallAreaError(
                f"{origin}: the coordinate system {quote(text)} may refer to another file, a grid "
                f"or a web address, which is not allowed. Give crs as a code, {EXAMPLE}."
            )
        crs = CRS(vetted)
        crs = crs.sub_crs_list[0] if crs.is_compound else crs
        if crs.is_geographic or crs.is_projected:
            return _in_degrees(crs.to_2d() if len(crs.axis_info) > 2 else crs, origin)
    except (CRSError, ValueError, RecursionError):
        pass
    raise SmallAreaError(
        f"{origin}: {quote(text)} is not a known coordinate system for the Earth's surface. "
        f"Give crs as a code, {EXAMPLE}."
    )


def transformer(source: CRS | str, target: CRS | str) -> Transformer:
    """Takes and gives x then y, which is longitude then latitude. Never downloads a grid."""
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    return _transformer(*(crs if isinstance(crs, str) else crs.srs for crs in (source, target)))


# Finding the best way between two datums takes a tenth of a second.
@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise SmallAreaError(
            f"Coordinates cannot be converted from {quote(CRS(source).name)} to "
            f"{quote(CRS(target).name)}. Give crs as an EPSG code."
        ) from None


def near(longitude: Floats, middle: float | Floats) -> Floats:
    """The same meridians, numbered within 180° of `middle`."""
    return longitude - 360 * np.round((longitude - middle) / 360)


def _in_degrees(crs: CRS, origin: str) -> CRS:
    if crs.is_geographic and abs(crs.axis_info[0].unit_conversion_factor - 0.0174533) > 1e-6:
        raise SmallAreaError(
            f"{origin}: {quote(crs.name)} measures angles in {crs.axis_info[0].unit_name}. "
            "Save the file in degrees or in a projection."
        )
    return crs


def _vetted(text: str) -> str | None:
    """The definition to give PROJ, or None if it is not safe to."""
    if code := _CODE.fullmatch(text):
        name = code[2].upper()
        usual = {"WGS84": "EPSG:4326", "CRS84": "OGC:CRS84"}
        return usual.get(name, f"{(code[1] or 'EPSG').upper()}:{name}")
    if text.startswith("{"):
        described = json.loads(text, object_hook=_without_prose)
        text = json.dumps(described, ensure_ascii=False)
        # pyproj turns JSON with either of these keys into a PROJ string.
        unsafe = "proj" in described or "init" in described or _NAMES_A_FILE.search(text)
        return None if unsafe else text
    if re.match(r"\w+\s*\[", text):
        text = _REMARK.sub("", text)
        rest = _EXTENSION.sub(lambda found: "" if _harmless(found[1]) else "=", text)
        return None if _NAMES_A_FILE.search(rest) else text
    if "=" in text or "/" in text:
        return text if _harmless(text) else None
    raise ValueError


def _without_prose(node: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in node.items() if key not in ("remarks", "area", "scope")}


def _harmless(proj_string: str) -> bool:
    return all(_HARMLESS_TERM.fullmatch(term) for term in proj_string.split())
