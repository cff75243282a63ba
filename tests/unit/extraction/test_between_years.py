"""Censuses of 2001, 2011 and 2016. The expected values are straight lines, worked out on paper."""

import pytest

from smallarea_common.errors import SmallAreaError
from support.places import Places

PEOPLE = (
    "ward,year,sex,population; A,2001,M,100; A,2001,F,300; B,2001,M,50;"
    "B,2011,M,150; A,2011,F,200; A,2011,M,200; B,2011,F,40;"
    "B,2016,M,100; A,2016,F,250; A,2016,M,200; B,2016,F,90"
)
CASES = "ward,year,sex,cases;" + ";".join(
    f"A,{year},M,1; A,{year},F,1" for year in range(1999, 2020)
)


def build(folder, people=PEOPLE, **keys):
    return Places(folder).build(people, CASES, of_people={"between_years": "linear"} | keys)


def people_in(places, year, sex):
    return [people for _, people in places.by_ward(years=(year, year), sex=sex).values()]


def test_each_stratum_is_interpolated_and_then_held(tmp_path):
    places = build(tmp_path)
    assert people_in(places, 2004, "male") == [130, 80]
    assert people_in(places, 2004, "female") == [270, 12]
    assert people_in(places, 2013, "female") == [220, 60]
    assert people_in(places, 2019, "male") == [200, 100]
    assert people_in(places, 2011, "male") == [200, 150]
    assert not places.methods()
    places.count(years=(2010, 2018))
    assert places.methods() == (
        "The population of 2010, 2012-2015 was interpolated linearly between estimates "
        "(2001, 2011, 2016), and that of 2017-2018 was held at the estimate for 2016."
    )


def test_years_before_the_first_estimate_are_filled_only_if_they_are_named(tmp_path):
    with pytest.raises(SmallAreaError, match=r"nobody in 1999-2000.* years = \[1999, 2019\]"):
        build(tmp_path / "unnamed").count()
    places = build(tmp_path / "named", years=[1999, 2004])
    assert people_in(places, 2004, "male") == [130, 80]
    assert people_in(places, 1999, "male") == [100, 50]
    assert places.methods() == "The population of 1999 was held at the estimate for 2001."


def test_a_single_estimate_is_held(tmp_path):
    places = build(tmp_path, "ward,year,sex,population; A,1999,M,100; A,1999,F,70")
    assert places.by_ward() == {"A": (42, 21 * 170)}


def test_without_the_key_the_refusal_and_the_quality_report_name_it(tmp_path):
    places = build(tmp_path, between_years=None)
    assert any('between_years = "linear"' in one.message for one in places.loaded.quality)
    with pytest.raises(SmallAreaError, match='between_years = "linear"'):
        places.count(years=(2001, 2003))
