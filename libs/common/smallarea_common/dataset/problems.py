"""The problems of a dataset, as one list for its user."""

import math
import re
from collections.abc import Iterable
from itertools import groupby

from smallarea_common.codes import parse_code
from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.errors import SmallAreaError, quote


def faulty_code_groups(spec: DatasetSpec) -> list[str]:
    """Each starts with the name of its group."""
    faults = []
    for group in spec.code_groups:
        for code in group.codes:
            try:
                parse_code(code)
            except SmallAreaError as error:
                faults.append(f"{quote(group.name)}: {error.message}")
    return faults


def in_reading_order(messages: Iterable[str]) -> list[str]:
    """Each file's problems from its top down, though they were found column by column."""

    def row(message: str) -> float:
        found = re.search(r", row (\d+(,\d{3})*)", message)
        return int(found[1].replace(",", "")) if found else math.inf

    by_file = groupby(dict.fromkeys(messages), lambda message: re.split("[,:] ", message)[0])
    return [message for _, together in by_file for message in sorted(together, key=row)]
