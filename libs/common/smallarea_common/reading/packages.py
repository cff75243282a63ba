"""The files of the statistical packages Stata, SAS and SPSS."""

import json
import mmap
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import package_worker
from smallarea_common.reading.archives import content_of, pieces
from smallarea_common.reading.cells import Block, Grid, Marks
from smallarea_common.reading.columnar import cells_of
from smallarea_common.reading.files import UserFile
from smallarea_common.runtime.disk import check_room

_FORMATS = {
    "dta": ("Stata", rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01\0"),
    "sav": ("SPSS", rb"\$FL[23]"),
    "por": ("SPSS", rb".{40,42}ASCII SPSS PORT FILE"),
    "sas7bdat": ("SAS", rb"\0{12}\xc2\xea\x81\x60"),
    "xport": ("SAS", rb"HEADER RECORD\*{7}LIB"),
}


def package_grid(file: UserFile, start: bytes, encoding: str | None) -> Grid | None:
    """None if the file, which begins with `start`, is not of these packages."""
    kind = next((k for k, (_, mark) in _FORMATS.items() if re.match(mark, start, re.DOTALL)), None)
    if kind is None:
        return None
    with tempfile.NamedTemporaryFile() as copy, tempfile.TemporaryFile() as printed:
        with content_of(file) as stream:
            copy.writelines(pieces(stream, file, 2**20))
        copy.flush()
        command = [sys.executable, "-P", package_worker.__file__, kind, copy.name]
        command.append(re.sub(r"[^\w-]", "", encoding or ""))
        done = subprocess.run(command, stdout=printed, stderr=subprocess.DEVNULL, check=False)
        if done.returncode:
            check_room(Path(tempfile.gettempdir()))
            raise _failure(file.name, _FORMATS[kind][0], done.returncode)
        # The mapping outlives the file, and takes no memory that the system cannot reclaim.
        converted = pa.py_buffer(mmap.mmap(printed.fileno(), 0, access=mmap.ACCESS_READ))

    def blocks(line: int, width: int) -> Iterator[Block]:
        for batch in pa.ipc.open_stream(converted):
            yield Block(list(map(cells_of, batch.columns)), np.arange(line, line + len(batch)))
            line += len(batch)

    return Grid([], blocks, Marks.OTHER, pa.ipc.open_stream(converted).schema.names)


def _failure(name: str, package: str, code: int) -> SmallAreaError:
    if code == package_worker.ENCODING:
        return SmallAreaError(
            f"{name} is a {package} file whose text is not in the encoding that it declares. "
            f"In a dataset name its encoding, such as encoding = {json.dumps('cp1252')}."
        )
    return SmallAreaError(
        f"{name} is a {package} file that is incomplete, encrypted or of a version that "
        f"smallarea cannot read. Save it again in {package}, or export it as CSV."
    )
