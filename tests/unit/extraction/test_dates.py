"""The month and day that a table of cases keeps."""

import numpy as np
import pytest

from smallarea import SmallAreaError
from smallarea_extraction.dates import first_and_last_days, is_day_first, stored_date

MARCH, WHOLE_YEAR = ("2020-03-01", "2020-03-31"), ("2020-01-01", "2020-12-31")


def days(*texts):
    """The first and last days that the first text could mean, in a column that holds them all."""
    stored = np.array([stored_date(text) for text in texts])
    ends = first_and_last_days(np.full(len(texts), 2020), stored, is_day_first(stored, "cases"))
    return tuple(str(np.datetime64(int(end[0]), "D")) for end in ends)


@pytest.mark.parametrize(
    "column",
    [
        *(["2020-03-04"], ["2020/3/4"], ["20200304"], ["2020-03-04T23:59:00"], ["04MAR2020"]),
        *(["4th March 2020"], ["Mar 4, 2020"], ["04/03/2020", "13/03/2020"]),
        *(["3/4/2020 9:30", "3/13/2020"], ["4.3.2020", "31.1.2020"]),
    ],
)
def test_a_day_is_read_however_it_is_written(column):
    assert days(*column) == ("2020-03-04", "2020-03-04")


@pytest.mark.parametrize(
    ("text", "span"),
    [
        *((text, MARCH) for text in ("2020-03", "202003", "20200399", "03/2020", "March 2020")),
        *((text, WHOLE_YEAR) for text in ("2020", "20209999", "2020 Q1", "2020-02-30", "mid-2020")),
        ("2020-02-29", ("2020-02-29", "2020-02-29")),
    ],
)
def test_a_part_of_a_date_is_not_taken_for_a_day(text, span):
    assert days(text) == span


@pytest.mark.parametrize(
    ("column", "message"),
    [(["04/03/2020", "01/12/2020"], "may be"), (["13/03/2020", "03/13/2020"], "in some rows")],
)
def test_the_order_of_day_and_month_is_never_guessed(column, message):
    with pytest.raises(SmallAreaError, match=message):
        days(*column)
