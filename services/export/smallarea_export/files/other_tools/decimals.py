"""Numbers as SaTScan and WinBUGS both read them."""

from collections.abc import Iterable

import numpy as np


def decimals(values: Iterable[float]) -> list[str]:
    """Every digit, and no exponent, which these programs read in different ways."""
    return [np.format_float_positional(float(value), trim="-") for value in values]
