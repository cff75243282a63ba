import pytest

from smallarea_common.reading.values import (
    AgeRange,
    Sex,
    Special,
    match_ids,
    parse_age,
    parse_sex,
    parse_year,
)


def each(parse, meanings):
    return [(parse, text, value) for texts, value in meanings.items() for text in texts.split("|")]


SEXES = {
    "M|m|Male|MALES|1|1.0|men": Sex.MALE,
    "F|female|2|Women": Sex.FEMALE,
    "Persons|All|Both sexes|Total|T": Special.TOTAL,
    "|U|9|Not stated|unknown": Special.UNKNOWN,
}
AGES = {
    "5-9|5 to 9|05_09|5 – 9 years|Aged 5-9|age_5_9|Y5-9|[5,10)|(4, 9]|'5-9": AgeRange(5, 9),
    "85+|85 and over|85 years and older|>=85|≥85|85plus|Y_GE85|>84|85-999": AgeRange(85, None),
    "<1|Under 1 year|0|00": AgeRange(0, 0),
    "<5|Y_LT5|0-4|under 5": AgeRange(0, 4),
    "67|67.0|67.4|Age 67": AgeRange(67, 67),
    "All ages|Total|all_ages": Special.TOTAL,
    "|999|Unknown|NA|age not stated": Special.UNKNOWN,
}
YEARS = {
    "2019|2019.0|2,019|2019-03-31|31/03/2019|3/31/2019|31.03.2019|31MAR2019|March 31, 2019": 2019,
    "2019-03-31T23:30:00+02:00|20190331|2019-03|Mar-2019|2019Q1|mid-2019": 2019,
    "All years|Total": Special.TOTAL,
}


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    each(parse_sex, SEXES) + each(parse_age, AGES) + each(parse_year, YEARS),
)
def test_each_usual_spelling_is_understood(parse, text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    ("parse", "text", "label"),
    each(
        parse_age,
        {
            "4-Jan|01-Apr|2024-01-04|2024-04-01 00:00:00": "1-4",
            "9-May|05-Sep|09/05/2023|5/9/2023|05. Sep|45055": "5-9",
            "Oct-14|14-Oct|2014-10-01|01/10/2014|Okt 14|41913": "10-14",
        },
    ),
)
def test_an_age_group_that_excel_made_a_date_is_restored(parse, text, label):
    assert (str(parse(text)), parse(text).repaired) == (label, True)


@pytest.mark.parametrize(
    ("parse", "text", "_"),
    each(parse_sex, {"0|3|H|mf2": None})
    + each(parse_age, {"9-5|200|-1|<0|adult|1957-03-12|3-Feb|6 months": None})
    + each(parse_year, {"19|31/03/19|2003-04|2001-2005|2019/20|20190|43555": None}),
)
def test_what_has_no_single_meaning_is_refused(parse, text, _):
    with pytest.raises(ValueError, match=r"^(is not|may span)"):
        parse(text)


def test_ids_are_repaired_only_where_one_reading_is_possible():
    known = ["01001", "01.010", "Río Grande", "007", "07", "2.1"]
    values = ["01001", "1001", "1001.0", "1.01", "RIO GRANDE", "7", "2.10", "", "9"]
    match = match_ids(values, known)
    assert match.positions.tolist() == [0, 0, 0, 1, 2, -1, -1, -1, -1]
    assert "3 area ids" in match.warnings[0]
    assert "'1001' to '01001'" in match.warnings[0]
    assert match_ids(known, known).warnings == ()
