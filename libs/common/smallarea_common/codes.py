"""The syntax of diagnosis codes in a study: `C34`, `162.2-162.9`, `icd9:V10`, `%`."""

import re
from dataclasses import dataclass

from smallarea_common.errors import SmallAreaError, quote


@dataclass(frozen=True)
class CodeRange:
    """Every code whose prefix lies from `first` to `last`. Both are empty for "every record"."""

    first: str
    last: str
    system: str | None = None


def parse_code(text: str) -> CodeRange:
    system, _, body = text.rpartition(":")
    if body.strip() == "%":
        return CodeRange("", "")
    ends = [re.sub(r"[.\s]", "", end).upper() for end in re.split("[-–]", body)]
    if len(ends) > 2 or not all(re.fullmatch(r"[A-Z]?\d[A-Z0-9]*", end) for end in ends):
        raise SmallAreaError(f"{quote(text)} is not a code. Write one as C34, or a range: C00-C97.")
    return CodeRange(ends[0], ends[-1], system.strip().lower() or None)
