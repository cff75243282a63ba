import numpy as np
import pandas as pd
import pytest

from smallarea_common.results import of_bands, of_maps, of_searches
from smallarea_common.results.columns import (
    EXPECTED,
    GENDERS,
    OBSERVED,
    PERSON_YEARS,
    RELATIVE_RISK,
)
from smallarea_common.results.schema import Column
from smallarea_export.numbers import EXACT, Numbers

RATE = of_maps.RATES.column("crude_rate")
EXPOSURE = of_bands.RESULTS.column("exposure")


@pytest.mark.parametrize(
    ("column", "value", "text"),
    [
        (RATE, 1185.774, "1,185.77"),
        (EXPECTED, 12, "12.0"),
        (OBSERVED, 1200.0, "1,200"),
        (OBSERVED, 2.26, "2.3"),
        (EXPOSURE, -0.012345, "−0.0123"),
        (EXPOSURE, 0.0, "0"),
        (RATE, -0.001, "0.00"),
        (EXPOSURE, 9.996, "10.0"),
        (EXPOSURE, 12345.6, "12,346"),
        (of_searches.CLUSTERS.column("p_value"), 0.0004, "<0.001"),
        (of_searches.CLUSTERS.column("cluster"), 1234.0, "1234"),
        (GENDERS, 2, "Females"),
        *((RATE, blank, "") for blank in (np.nan, np.inf, None, pd.NA)),
    ],
)
def test_a_value_is_printed_as_its_column_says(column, value, text):
    assert EXACT(column, value) == text


@pytest.mark.parametrize(
    ("figures", "column", "value", "text"),
    [
        (3, RATE, 1190.0, "1,190"),
        (3, RATE, 11.9, "11.9"),
        (3, RELATIVE_RISK, 0.857, "0.86"),
        (3, EXPECTED, 100.0, "100"),
        (2, RELATIVE_RISK, 1.2, "1.2"),
        (2, EXPOSURE, 12.34, "12.3"),
        (2, OBSERVED, 1185, "1,185"),
        (2, PERSON_YEARS, 123456, "123,456"),
    ],
)
def test_a_masked_reader_sees_no_digit_that_masking_took_away(figures, column, value, text):
    assert Numbers(figures)(column, value) == text


def test_a_probability_is_never_printed_as_a_certainty():
    column = Column(name="p", title="P", meaning="", measure="probability", decimals=3)
    assert [EXACT(column, p) for p in (0.0, 0.5, 0.99996)] == ["<0.001", "0.500", ">0.999"]
