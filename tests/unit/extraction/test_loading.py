"""Tables as people have them give the numbers of a clean one, or a message."""

import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import Problems
from support.cancelling import cancel_from
from support.extraction import CASES, PEOPLE, load, said, text

HEAD = "ward,year,sex,age,icd,cases"
ONE = "ward,cases; 01,1"


def population(shire, rows, **options):
    """The reply, and ward 01's people by sex and age group."""
    reply = load(shire, rows, "ward,year,sex,age,cases; 01,2001,M,0,1", **options)
    return reply, shire.count(study=("ward", ["01"])).population[0].tolist()


def test_a_load_reports_what_it_found(shire):
    reply = load(shire, cases=CASES + "; 99,2001,M,70,C34,5")
    people, cases = reply.tables.population[0], reply.tables.cases[0]
    assert (people.rows, people.total, list(people.years)) == (48, 4800, [2001, 2002])
    assert (list(people.age_groups), people.oldest) == ([0, 40, 65], 255)
    assert (cases.rows, cases.total, cases.unmatched_rows) == (3, 3, 1)
    assert said(reply) == (
        "cases.csv: left out 1 row (5 cases, first at row 4) with 1 id not in level 'ward': '99'."
    )


def test_rows_with_no_area_or_a_total_for_one_are_told_from_unknown_ids(shire):
    reply = load(shire, "ward,pop; Total,9; 01,4; 02,4; ,1", ONE)
    assert reply.tables.population[0].total == 8
    assert "(1 person, first at row 5) with no area id." in said(reply)
    assert "(9 people, first at row 2) of totals for larger areas: 'Total'." in said(reply)


def test_total_rows_are_never_counted_twice(shire):
    reply, people = population(
        shire,
        """ward,sex,age,pop; 01,Persons,All ages,21; 01,Persons,0-4,5; 01,Persons,5-9,7
        01,Persons,10+,9; 01,M,All ages,6; 01,M,0-9,3; 01,M,0-4,1; 01,M,5-9,2; 01,M,10+,3
        01,F,Total,15; 01,F,0-9,9; 01,F,0-4,4; 01,F,5-9,5; 01,F,10+,6""".replace("\n", ";"),
    )
    assert people == [[1, 2, 3], [4, 5, 6]]
    assert "totals over sex or age" in said(reply)
    assert "totals for ages 0-9" in said(reply)


def test_a_table_of_only_totals_is_one_without_that_split(shire):
    reply, people = population(shire, "ward,sex,age,pop; 01,Persons,0-4,5; 01,Persons,5+,7")
    assert people == [[5, 7]]
    assert list(reply.tables.cases[0].sexes) == [3]


def test_totals_that_exceed_their_parts_are_warned_of(shire):
    reply = load(shire, "ward,sex,pop; 01,M,5; 01,F,5; 01,All,40", ONE)
    assert "totals come to 40 people but the other rows to only 10" in said(reply)


@pytest.mark.parametrize(
    "cases",
    [
        "ward,icd,cases; 01,C34,2; 01,All causes,5; 01,C50,3",
        "ward,icd,cases; 01,C34,2; 01,C00-C97,5; 01,C50,3",
        "ward,stage,cases; 01,I,2; 01,All,5; 01,II,3",
    ],
)
def test_totals_over_codes_or_an_unused_column_are_left_out(shire, cases):
    assert load(shire, "ward,pop; 01,10", cases).tables.cases[0].total == 5
    assert shire.count().cases.sum() == 5


def test_a_wide_age_group_is_no_total_in_a_year_without_its_parts(shire):
    rows = "ward,year,age,pop; 01,2001,0-84,9; 01,2001,85+,3; 01,2002,0-84,9; 01,2002,85-89,2"
    table = load(shire, rows + "; 01,2002,90+,1").tables.population[0]
    assert (table.total, list(table.age_groups)) == (24, [0, 85])


@pytest.mark.parametrize(
    "rows",
    [
        "ward,sex,All ages,0-4,5 to 9,10+; 01,M,6,1,2,3; 01,F,15,4,5,6",
        "ward,sex,X0.4,X5.9,X10plus,total; 01,M,1,2,3,6; 01,F,4,5,6,15",
        "ward,sex,All.ages,X.5,X5.9,X10.; 01,M,6,1,2,3; 01,F,15,4,5,6",
        "ward,m_0_4,m_5_9,m_10_plus,f_0_4,f_5_9,f_10_plus,males; 01,1,2,3,4,5,6,6",
        ",Males,,,Females,,; ward,0-4,5-9,10+,0-4,5-9,10+; 01,1,2,3,4,5,6",
        "ward,age,Persons,Males,Females; 01,0-4,5,1,4; 01,5-9,7,2,5; 01,10+,9,3,6",
        "ward,sex,age,2000,2001; 01,M,0-4,0,1; 01,M,5-9,0,2; 01,M,10+,0,3; 01,F,0-4,0,4;"
        "01,F,5-9,0,5; 01,F,10+,0,6",
        "ward,sex,age,pop; 01,M,0,1; 01,M,5,2; 01,M,10,3; 01,F,0,4; 01,F,5,5; 01,F,10,6",
        "ward,sex,age,pop; 1,1,00_04,1; 1,1,05-Sep,2; 1,1,10+,3; 1,2,<5,4; 1,2,5-9,5; 1,2,10+,6",
    ],
)
def test_every_layout_of_a_population_gives_the_same_people(shire, rows):
    reply, people = population(shire, rows)
    assert people == [[1, 2, 3], [4, 5, 6]]
    assert list(reply.tables.population[0].age_groups) == [0, 5, 10]


def test_age_sex_group_and_single_years_go_into_the_declared_groups(shire):
    groups = {"age_groups": [0, 2]}
    coded = "ward,age_sex_group,total; 01,100,3; 01,101,4; 01,200,5; 01,201,6"
    assert population(shire, coded, of_people=groups)[1] == [[3, 4], [5, 6]]
    single = "ward,age,pop; 01,0,1; 01,1,2; 01,2,3; 01,3,4; 01,4+,5"
    assert population(shire, single, of_people=groups)[1] == [[3, 12]]


def test_the_last_single_year_of_an_old_population_is_open(shire):
    people = "ward,age,pop;" + ";".join(f"01,{age},1" for age in range(91))
    load(shire, people, "ward,age; 01,97")
    assert shire.count(ages=[90, 255]).cases.sum() == 1


def test_a_column_called_id_may_number_the_patients(shire):
    cases = "id,home;" + ";".join(f"{number},0{3 + number % 2}" for number in range(1, 11))
    reply = load(shire, "ward,pop; 03,9; 04,9", cases)
    assert "took column 'home' as the area" in said(reply)
    assert reply.tables.cases[0].total == 10


def test_a_stratum_that_only_the_cases_have_is_reported(shire):
    reply = load(shire, "ward,race,pop; 01,white,9", "ward,race,n; 01,W,1", strata=["race"])
    assert "its population has nobody whose 'race' is 'W'" in said(reply)


def test_cases_outside_the_ages_of_the_population_are_reported(shire):
    reply = load(shire, "ward,age,pop; 01,0-4,1; 01,5-14,1", "ward,age; 01,3; 01,15; 01,40")
    assert (reply.tables.cases[0].total, reply.tables.cases[0].oldest) == (1, 14)
    assert "2 cases, first at row 3) outside the ages of population 'people', 0-14" in said(reply)


def test_age_groups_that_nest_are_reconciled(shire):
    reply = load(shire, cases=f"{HEAD}; 01,2001,M,0-64,C34,1; 01,2001,M,65-74,C34,2")
    counts = shire.count(study=("ward", ["01"]), sex="male")
    assert list(reply.tables.cases[0].age_groups) == [0, 65]
    assert (counts.cases.tolist(), counts.population.tolist()) == ([[[1, 2]]], [[[200, 100]]])


def test_unknown_age_and_sex_are_counted_at_the_load_and_in_the_study(shire):
    reply = load(shire, cases=CASES + "; 01,2001,9,70,C34,3; 01,2001,M,,C34,4; 01,2001,M,,C50,9")
    assert "1 row (3 cases, first at row 4) of unknown sex" in said(reply)
    assert "2 rows (13 cases, first at row 5) of unknown age" in said(reply)
    assert shire.count(codes=["C34"]).cases.sum() == 1
    assert "left out 7 cases of unknown age or sex" in said(shire.counted)


def test_a_list_of_cases_with_dates_needs_no_settings(shire):
    reply = load(
        shire,
        cases="Patient ID,Date of birth,Date of diagnosis,Gender,Age at diagnosis,Home,ICD-10;"
        "7,1930-01-01,31/12/2001,male,71,01,c34.1; 8,1930-01-01,2002-01-01,male,72,01,C33X",
    )
    assert "each row is one case" in said(reply)
    assert shire.count(codes=["C33", "C341"], years=[2002, 2002]).cases.sum() == 1
    assert shire.count(codes=["C33", "C341"]).cases.sum() == 2


def test_a_column_that_may_be_the_count_is_asked_about(shire):
    cases = "ward,year,sex,age,tumours; 01,2001,M,70,3; 02,2001,M,70,1"
    with pytest.raises(SmallAreaError, match="'tumours' may be the number of cases"):
        load(shire, cases=cases)
    assert load(shire, cases=cases, columns={"count": "tumours"}).tables.cases[0].total == 4
    assert load(shire, cases=cases, one_row_per_case=True).tables.cases[0].total == 2


def test_the_finest_id_decides(shire):
    reply = load(shire, cases="district,ward,year,cases; S,01,2001,1; N,02,2001,1; S,03,2001,1")
    assert "coarser ids disagree with the row's area, which decides: 'district' in 1 row" in said(
        reply
    )
    assert shire.count(study="district").cases.ravel().tolist() == [2, 1]


@pytest.mark.parametrize(
    ("people", "cases", "message"),
    [
        (PEOPLE + "; 1,2001,M,65+,7", CASES, "rows 4 and 50 are duplicates.*'01', 2001, males"),
        ("ward,race,pop; 01,a,1; 01,b,1", ONE, r"duplicates.*\('race'\), list it in strata"),
        ("ward,age,pop; 01,0-5,1; 01,5-10,1", ONE, "'0-5' and '5-10' overlap"),
        ("ward,age,pop; 01,65+,9; 01,85+,1", ONE, r"'65\+' overlaps '85\+', but is not a total"),
        ("ward,age_group,pop; 01,1,9; 01,2,1", ONE, "seems to number the age groups"),
        ("ward,age_sex_group,pop; 01,101,9", ONE, "needs the lower limit of each age group"),
        ("ward,sex,pop; 01,M,1; 02,Persons,9", ONE, "row 3 is a total for area '02', but the rows"),
        ("ward,sex,pop; 01,M,1; ,F,1; 02,M,1; ,F,1", ONE, "row 3, column 'ward': .*pivot table"),
        ("ward,pop; 01,-1", ONE, "row 2, column 'pop': '-1' is negative"),
        ("ward,inhabitants; 01,1", ONE, "no column for the number of people"),
        ("ward,pop", ONE, "no rows"),
        ("ward,pop; X,1", ONE, "none of its area ids, such as 'X', is in level 'ward'"),
        (PEOPLE, ONE, "no year column, and its population covers 2001-2002"),
        (PEOPLE, f"{HEAD}; 01,2001,M,30-49,C34,1", "'30-49' cuts across '0-39'"),
        (PEOPLE, f"{HEAD}; 01,2001,M,70,C34,<5", "row 2, column 'cases': '<5' looks like a supp"),
        (PEOPLE, f"{HEAD}; 01,2001,M,old,C34,1", "row 2, column 'age': 'old' is not an age"),
        (PEOPLE, f"{HEAD}; 01,2001,M,70,C34 I10,1", "holds several codes"),
        (PEOPLE, "ward,year,cases,deaths; 01,2001,1,1", "could each hold the count"),
        (PEOPLE, "ward,year,diag_1,diag_2; 01,2001,C34,I10", "list those to search in code_col"),
        (PEOPLE, "ward,year,icd,n; 01,2001,C00-C97,9; 01,2001,C34,1", "'C00-C97' overlaps 'C34'"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_and_nothing_is_stored(
    shire, people, cases, message
):
    before = [key for key in shire.store.keys("out") if "table" in key]
    with pytest.raises(SmallAreaError, match=message):
        load(shire, people, cases)
    assert [key for key in shire.store.keys("out") if "table" in key] == before


def test_a_misspelt_column_or_key_is_named(shire):
    with pytest.raises(SmallAreaError, match=r"no column 'casse'. Did you mean 'cases'"):
        load(shire, columns={"count": "casse"})
    with pytest.raises(SmallAreaError, match=r"no key 'counts'. Did you mean 'count'"):
        load(shire, columns={"counts": "cases"})


def test_gathering_reports_the_problems_of_every_column_and_table(shire):
    problems = Problems(gather=True)
    shire.load(
        {
            "a.csv": text("ward,sex,age,pop; 01,Q,1-4,1; 01,M,old,1; 01,M,5-9,lots"),
            "b.csv": text("ward,year,cases; 01,soon,1"),
        },
        problems=problems,
        population=[{"name": "a", "file": "a.csv", "level": "ward"}],
        cases=[{"name": "b", "file": "b.csv", "level": "ward", "population": "a"}],
    )
    assert [message.partition(":")[0] for message in problems.messages] == [
        "a.csv, row 2, column 'sex'",
        "a.csv, row 3, column 'age'",
        "a.csv, row 4, column 'pop'",
        "b.csv, row 2, column 'year'",
    ]


def test_a_load_can_be_cancelled(shire):
    spec = {"name": "a", "file": "a.csv", "level": "ward"}
    with pytest.raises(SmallAreaError, match="Cancelled"):
        shire.load({"a.csv": text(PEOPLE)}, cancel_from(), Problems(gather=True), population=[spec])
