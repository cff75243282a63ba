import csv
import io
import math

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from smallarea_common.csv_out import write_csv


def rows(**columns):
    written = io.BytesIO()
    write_csv(pd.DataFrame(columns), written)
    return list(csv.reader(io.StringIO(written.getvalue().decode(), newline="")))[1:]


def test_undefined_values_are_blank_and_whole_numbers_plain():
    values = [math.nan, math.inf, -math.inf, 12.0, -0.5]
    assert [row[0] for row in rows(a=values, b=1)] == ["", "", "", "12", "-0.5"]


def test_a_formula_is_defused_but_an_id_or_a_number_is_not_touched():
    texts = ["=1+1", "@x", "-2+3", "01.010", "-1", 'Río "Grande", N;\nM']
    expected = ["'=1+1", "'@x", "'-2+3", *texts[3:]]
    assert [row[0] for row in rows(a=texts)] == expected
    assert [row[0] for row in rows(a=pd.Categorical(texts))] == expected


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_keep_every_digit(values):
    assert [float(row[0]) for row in rows(a=values)] == values
