"""Until 2019 the wards were A, X and D. A then gave 30% to B, and X was split 25:75 into B and C.

Every expected value is that arithmetic, done on paper.
"""

import pandas as pd
import pytest

from smallarea_common.errors import SmallAreaError
from support.places import Places

PEOPLE = (
    "ward,year,population; A,2019,1000; X,2019,2000; D,2019,500;"
    "A,2020,710; B,2020,820; C,2020,1530; D,2020,540"
)
CASES = "ward,year,cases; A,2019,10; X,2019,40; D,2019,3; A,2020,1; B,2020,2; C,2020,4; D,2020,8"
SHARES = "from,to,weight; A,A,0.7; A,B,0.3; X,B,0.25; X,C,0.75"
IN_2019 = {"A": (7, 700), "B": (13, 800), "C": (30, 1500), "D": (3, 500)}
IN_2020 = {"A": (1, 710), "B": (2, 820), "C": (4, 1530), "D": (8, 540)}


@pytest.fixture
def build(tmp_path):
    def built(crosswalk=SHARES, people=PEOPLE, cases=CASES, keys=None, more=(), **options):
        crosswalks = [(crosswalk, {"until": 2019} | (keys or {})), *more]
        return Places(tmp_path).build(people, cases, crosswalks=crosswalks, **options)

    return built


def test_old_years_are_shared_by_weight_and_new_years_are_not(build):
    places = build()
    assert places.by_ward(years=(2020, 2020)) == IN_2020
    assert "Of the" not in places.methods()
    assert places.by_ward(years=(2019, 2019)) == IN_2019
    assert places.flow() == {"counted": 53, "other_years": 15}
    assert "Of the 53 cases counted in the study area, 50 were shared out" in places.methods()
    places.by_ward(study=("ward", ["B", "D"]))
    assert "Of the 26 cases counted in the study area, 13 were shared out" in places.methods()
    assert not any("13" in one.open_text for one in places.counted.bases[0].statements)
    assert not places.counted.bases[0].doubts


@pytest.mark.parametrize(
    "rows",
    [
        "A,A,70; A,B,30; X,B,25; X,C,75; D,D,100",
        "A,A,70%; A,B,30%; X,B,25%; X,C,75%",
        "A,A,400; A,A,300; A,B,300; X,B,500; X,C,1500; D,D,0",
        "A,A,0.686; A,B,0.294; X,B,0.25; X,C,0.75; D,D,; Far,Away,0.2",
    ],
)
def test_percentages_populations_and_rounded_shares_come_to_the_same(build, rows):
    keys = {"columns": {"from": "was", "to": "is", "weight": "part"}}
    assert build(f"was,is,part; {rows}", keys=keys).by_ward(years=(2019, 2019)) == IN_2019


@pytest.mark.parametrize(
    ("crosswalk", "message"),
    [
        (SHARES.replace("0.75", "0.55"), "old area 'X' add up to 0.8, but must come to 1. Add a"),
        (SHARES + "; X,C,0.75", "'X' add up to 1.75"),
        ("from,to,weight; A,A,1; A,B,0.4; X,B,0.6; X,C,1", "seem to be shares of the new areas"),
        (SHARES.replace("0.3", "-0.3"), "row 3, column 'weight': '-0.3' is negative"),
        ("from,to; A,A; X,B; X,C", "splits 1 old area with no weight for the parts: 'X'"),
        (SHARES.replace("from,to", "to,from"), "exchange from and to"),
        ("from,to; P,Q", "none of its new ids"),
        ("one,two; X,B", "needs a column of old ids"),
    ],
)
def test_a_faulty_crosswalk_is_refused_with_its_cause(build, crosswalk, message):
    with pytest.raises(SmallAreaError, match=message):
        build(crosswalk)


def test_what_has_no_place_today_is_accounted_for(build):
    crosswalk = SHARES.replace("X,C,0.75", "X,C,0.5; X,,0.25")
    places = build(crosswalk, cases=CASES + "; Y,2019,5; X,2020,6; X,,4")
    assert places.by_ward()["C"] == (20 + 4, 1000 + 1530)
    flow = {"counted": 58, "beyond_boundaries": 10, "unknown_area": 11, "unknown_year": 4}
    assert places.flow() == flow
    assert (
        "left out 6 cases whose ids are those of other years than their rows': 'X'" in places.said
    )


def test_crosswalks_are_chained(build):
    earlier = ("from,to,weight; P,A,0.5; P,X,0.5", {"until": 2009})
    more = "; P,2009,{0}; X,2009,{1}; D,2009,{1}"
    places = build(
        SHARES, PEOPLE + more.format(2000, 400), CASES + more.format(20, 4), more=[earlier]
    )
    # A has 10 of P's 20 and X has 14 with its own.
    in_2009 = {"A": (7, 700), "B": (3 + 3.5, 650), "C": (10.5, 1050), "D": (4, 400)}
    assert places.by_ward(years=(2009, 2009)) == in_2009
    assert places.by_ward(years=(2019, 2019)) == IN_2019


def test_a_table_on_todays_boundaries_says_so_or_is_doubted(build):
    people = PEOPLE.replace("A,2019,1000; X,2019,2000", "A,2019,700; B,2019,800; C,2019,1500")
    assert "give it current_ids = true" in build(people=people).said
    places = build(people=people, of_people={"current_ids": True})
    assert places.by_ward(years=(2019, 2019)) == IN_2019


@pytest.mark.parametrize("rows", ["A,1000; X,2000; D,500", "A,700; B,800; C,1500; D,500"])
def test_a_table_without_years_goes_by_its_ids(build, rows):
    assert build(people=f"ward,population; {rows}").by_ward(years=(2019, 2019)) == IN_2019


def test_a_covariate_takes_the_weighted_mean_or_the_weightiest_category(build):
    rows = "ward,year,smoke,kind; A,2019,10,town; X,2019,32,farm; D,2019,5,farm"
    places = build(covariates=(rows, {"continuous": ["smoke"], "categorical": ["kind"]}))
    kind, smoke = (
        pd.read_parquet(places.store.path(c.key)) for c in places.loaded.tables.covariates
    )
    assert smoke["value"].tolist() == pytest.approx([10, (3 + 8) / 0.55, 32, 5])
    assert kind["category"].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("crosswalk", [SHARES, "from,to; A,A; A,B; X,B; X,C"])
def test_merging_gives_whole_counts_in_the_smallest_unchanged_units(build, crosswalk):
    places = build(crosswalk, keys={"merge": True})
    assert places.by_ward() == {"A+B+C": (57, 3000 + 3060), "D": (11, 1040)}
    assert "3 areas of level 'ward' were merged into 1" in places.methods()
    assert "shared" not in places.methods()
    assert "would lie in more than one area of the level above" in places.said
    wards = places.geography.levels[1]
    assert places.store.read_frame(wards.boundaries_key).area.tolist() == [3e6, 1e6]
    assert places.store.read_frame(wards.adjacency_key).to_numpy().tolist() == [[0, 1]]


def test_merging_a_coarser_level_takes_its_finer_areas_along(build):
    crosswalk = "from,to; Old,N; Old,S"
    people, cases = "ward,population; A,1; B,2; C,3; D,4", "ward,cases; A,1; D,1"
    places = build(crosswalk, people, cases, keys={"merge": True, "level": "district"})
    assert places.by_ward(study=("district", ["N+S"])) == {"N+S": (2, 10)}


def test_ready_made_expected_counts_are_shared_as_the_cases_are(build):
    cases = "ward,year,cases,e; A,2019,10,20; X,2019,40,8; D,2019,3,1"
    places = build(cases=cases, population=None, columns={"expected": "e"})
    stored = places.loaded.tables
    tables = (
        pd.read_parquet(places.store.path(t.key)) for t in (stored.cases[0], stored.population[1])
    )
    observed, expected = (table.groupby("area")["count"].sum().tolist() for table in tables)
    assert observed == pytest.approx([7, 13, 30, 3])
    assert expected == pytest.approx([14, 8, 6, 1])


def test_a_census_on_old_boundaries_is_moved_before_it_is_interpolated(build):
    people = PEOPLE.replace("2019", "2010")
    places = build(people=people, of_people={"between_years": "linear"})
    in_2019 = {"A": (7, 709), "B": (13, 818), "C": (30, 1527), "D": (3, 536)}
    assert places.by_ward(years=(2019, 2019)) == in_2019
