"""Names the formats that are not read as tables, so that a sound file is not called damaged."""

import re

from smallarea_common.errors import SmallAreaError

_SIGNATURES = {
    rb"%PDF": "a PDF",
    rb"\{\\rtf": "a Rich Text document",
    rb"[XAB]\n\0\0\0|RD[XAB][23]\n": "an R file",
    rb"\*\*COMPRESSED\*\*|LIB CONTROL ": "a SAS file from PROC CPORT",
    rb"\0{12}\xc2\xea\x81\x63": "a SAS catalog of formats",
    rb"\0\0\x27\x0a": "a shapefile's outlines, whose table is the .dbf beside it",
    rb"fgb\x03": "a FlatGeobuf file",
    rb"\0\x01\0\0Standard (Jet|ACE)": "an Access database",
    rb".{8}DUCK[^A-Za-z ]\0": "a DuckDB database",
    rb"\x89HDF|CDF[\x01\x02\x05]": "an HDF or NetCDF file",
    rb"ARROW1\0|FEA1.*\0": "an Arrow or Feather file",
    rb"Obj\x01": "an Avro file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"II[*+]\0|MM\0[*+]": "a TIFF picture or raster",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"BZh[1-9]1AY": "a bzip2 archive",
    rb"\xfd7zXZ": "an xz archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar[\0 ]": "a tar archive",
    rb"(\xef\xbb\xbf)?\s*(?i:<html|<!DOCTYPE|<table)": "a web page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "XML",
}


def refuse_foreign(name: str, start: bytes) -> None:
    for signature, what in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            raise not_a_table(name, what)


def not_a_table(name: str, what: str) -> SmallAreaError:
    advice = "Save the table as CSV, Excel (.xlsx), DBF or Parquet."
    if what.endswith("archive"):
        advice = "Unpack it first, or compress the table with ZIP or gzip."
    return SmallAreaError(f"{name} is {what}. {advice}")
