"""Tables in several pieces, ids in several columns, and layouts that no one publisher owns."""

import pytest

from smallarea_common.dataset.definition import CaseSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.v1.extraction_pb2 import TableSpec
from smallarea_common.wire import from_wire, to_wire
from support.published import COUNTIES, both_in, lines, people_in, workbook

A, B = COUNTIES


@pytest.mark.parametrize(
    "keys",
    [
        {"file": "a.csv", "sheet": "one", "columns": {"area": "id"}},
        {"file": ["a", "b"], "sheet": ["x", "y"], "columns": {"area": ["s", "c"], "year": False}},
    ],
)
def test_a_description_is_stored_and_sent_as_it_was_written(keys):
    keys |= {"name": "n", "level": "l", "population": "p"}
    spec = CaseSpec(**keys)
    assert spec.model_dump(mode="json", exclude_defaults=True) == keys
    assert from_wire(to_wire(spec, TableSpec), CaseSpec) == spec


def test_files_stack_though_their_columns_differ_in_order_and_spelling(tmp_path):
    files = {
        "census2021_2019.csv": f"fips,sex,pop,remark\n{A},M,10,x\n{B},F,20,y\n",
        "census2021_2020.csv": f"Population;Gender;County\n1.000,5;F;{B}\n30;M;{A}\n",
        "latest.csv": f"fips,year,sex,pop\n{A},2022,M,7\n",
    }
    people = people_in(tmp_path, files)
    assert people.by("year", "area") == {
        (2019, A): 10, (2019, B): 20, (2020, A): 30, (2020, B): 1000.5, (2022, A): 7,
    }  # fmt: skip
    assert "took the year from names or titles: '2019', '2020'" in people.said


def test_one_file_takes_no_year_from_its_name(tmp_path):
    assert people_in(tmp_path, {"pop_2019.csv": f"fips,pop\n{A},10\n"}).table.years == ()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "2020.csv",
            f"fips,Gender,pop\n{A},M,1\n{B},Q,2\n",
            "2020.csv, row 3, column 'Gender': 'Q'",
        ),
        ("new.csv", f"fips,sex,pop\n{A},M,1\n", "new.csv has no column for the year"),
        ("2020.csv", f"fips,pop\n{A},1\n", "2020.csv has no column"),
        ("2020.csv", "fips,sex,pop\n", "2020.csv has a header but no rows"),
    ],
)
def test_a_fault_in_a_stack_names_its_own_file_and_row(tmp_path, name, text, message):
    first = f"fips,sex,pop\n{A},M,1\n{B},M,1\n{B},F,1\n"
    with pytest.raises(SmallAreaError, match=message):
        people_in(tmp_path, {"2018.csv": first, "2019.csv": first, name: text})


def test_a_warning_about_a_stack_names_the_file(tmp_path):
    files = {"m.csv": f"fips,pop\n{A},1\n{B},2\n", "f.csv": f"fips,pop\n{A},3\n77777,4\n"}
    people = people_in(tmp_path, files)
    assert people.by("sex") == {1: 3, 2: 3}
    assert "first at row 3 of f.csv" in people.said


def test_wide_files_may_differ_in_their_oldest_ages(tmp_path):
    files = {
        "2019.csv": f"fips,0-84,85+\n{A},100,10\n",
        "2020.csv": f"fips,Age 0-84,Age 85-89,Age 90+\n{A},101,8,4\n",
    }
    expected = {(2019, 0): 100, (2019, 85): 10, (2020, 0): 101, (2020, 85): 12}
    assert people_in(tmp_path, files).by("year", "age") == expected


def test_named_sheets_stack(tmp_path):
    sizes = {"Men": 5, "Women": 6, "Other table": 99}
    file = {"p.xlsx": workbook({name: [["fips", "pop"], [A, n]] for name, n in sizes.items()})}
    assert people_in(tmp_path, file, sheet=["Men", "Women"]).by("sex") == {1: 5, 2: 6}


def test_blocks_take_their_sex_from_their_titles(tmp_path):
    def block(title, n):
        return lines([title], ["fips", "0-64", "65+"], [A, n, 1], [B, 2 * n, 2], [])

    text = "Residents by age\n" + block("Males", 10) + block("Females", 20)
    assert people_in(tmp_path, {"p.csv": text}).by("sex") == {1: 33, 2: 63}


@pytest.mark.parametrize(
    "header",
    [
        "fips,2019,,2020,\n,Males,Females,Males,Females\n",
        ",2019,,2020,\nfips,Males,Females,Males,Females\n",
        "fips,M2019,F2019,M2020,F2020\nCounty,Men in 2019,Women 2019,Men in 2020,Women 2020\n",
    ],
)
def test_two_rows_of_header(tmp_path, header):
    people = people_in(tmp_path, {"p.csv": f"{header}{A},1,2,3,4\n{B},10,20,30,40\n"})
    assert people.by("year", "sex") == {(2019, 1): 11, (2019, 2): 22, (2020, 1): 33, (2020, 2): 44}


@pytest.mark.parametrize("ids", [("01001", "01013", "10003"), ("1-1", "1-13", "10-3")])
def test_ids_are_joined_with_the_padding_of_the_boundaries(tmp_path, ids):
    file = {"p.csv": "region,district,pop\n1,1,5\n1,13,6\n10,3,7\n"}
    people = people_in(tmp_path, file, ids, columns={"area": ["region", "district"]})
    assert people.by("area") == dict(zip(ids, (5, 6, 7), strict=True))


def test_labels_are_read_before_the_codes_beside_them(tmp_path):
    text = f"fips,sex,sex_name,age_id,age_name,pop\n{A},1,Female,1,0-64,5\n{A},2,Male,2,65+,7\n"
    assert people_in(tmp_path, {"p.csv": text}).by("sex", "age") == {(1, 65): 7, (2, 0): 5}


def test_age_numbers_that_the_dataset_explains_are_read_before_their_labels(tmp_path):
    text = f"fips,age,age_name,pop\n{A},1,0-64,5\n{A},2,65+,7\n"
    people = people_in(tmp_path, {"p.csv": text}, ages_are="groups_from_1", age_groups=[0, 65])
    assert people.by("age") == {0: 5, 65: 7}


def test_a_name_gives_no_role_that_the_values_deny(tmp_path):
    text = f"fips,Five-Year Age Groups,Sex ratio,pop\n{A},0-4 years,0.9,5\n{A},5+ years,1.1,7\n"
    people = people_in(tmp_path, {"p.csv": text})
    assert (people.by("age"), people.table.years) == ({0: 5, 5: 7}, ())


def test_a_table_may_be_said_to_have_no_such_column(tmp_path):
    file = {"p.csv": f"fips,date,pop\n{A},2024-03-01,5\n"}
    assert people_in(tmp_path, file).table.years == (2024,)
    assert people_in(tmp_path, file, columns={"year": False}).table.years == ()


@pytest.mark.parametrize("names", ["y,n", "count,population"])
def test_cases_and_people_in_one_file(tmp_path, names):
    people, cases = both_in(tmp_path, {"both.csv": f"fips,{names}\n{A},6,900\n{B},0,400\n"})
    assert (people.table.total, cases.table.total) == (1300, 6)


def test_flags_after_numbers(tmp_path):
    text = f"fips,year,pop\n{A},2019,120 p\n{B},2019,30*\n{A},2020,4 (e)\n{B},2020,5[r]\n"
    people = people_in(tmp_path, {"p.csv": text})
    assert people.by("year") == {2019: 150, 2020: 9}
    assert "without the flags" in people.said


def test_fixed_width_as_described_or_as_aligned(tmp_path):
    spans = {"fips": "1-5", "sex": "6", "pop": "7-10"}
    people = people_in(tmp_path, {"p.dat": f"{A}10012\n{B}2 340\n"}, fixed_width=spans)
    assert people.by("area", "sex") == {(A, 1): 12, (B, 2): 340}
    text = f"name          fips     pop\nSt Clair      {A}     12\nLee           {B}   3400\n"
    assert people_in(tmp_path, {"p.txt": text}).by("area") == {A: 12, B: 3400}


def test_satscans_files(tmp_path):
    files = {
        "v.pop": f"{A} 91 500 1\n{A} 91 600 2\n{B} 91 700 1\n{B} 91 800 2\n",
        "v.cas": f"{A}  2 1991/3/4 1\n{B} 11 1991/12 2\n",
    }
    of_people = {"file": "v.pop", "strata": ["covariate_1"]}
    people, cases = both_in(tmp_path, files, of_people=of_people, file="v.cas")
    assert (people.by("year"), cases.by("area", "year")) == (
        {1991: 2600},
        {(A, 1991): 2, (B, 1991): 11},
    )
    assert cases.table.strata == ("covariate_1",)
    assert people_in(tmp_path, files, file="v.pop").by("area") == {A: 1100, B: 1500}


@pytest.mark.parametrize("names", [("2019", "2020", "All"), ("Males", "Females", "Total")])
def test_sheets_that_may_repeat_each_other_are_not_stacked_unasked(tmp_path, names):
    rows = [["fips", "year", "sex", "pop"], [A, 2019, "M", 5]]
    with pytest.raises(SmallAreaError, match="several sheets"):
        people_in(tmp_path, {"p.xlsx": workbook(dict.fromkeys(names, rows))})


def test_blocks_of_different_things_are_not_silently_added(tmp_path):
    text = "".join(
        lines([title], ["fips", "count", "population"], [A, n, 900], [B, 2 * n, 800], [])
        for title, n in (("New cases", 30), ("Deaths", 17))
    )
    with pytest.raises(SmallAreaError, match=r"'title' splits .* 'new cases', 'deaths'"):
        both_in(tmp_path, {"p.csv": text}, of_people={"where": {"title": "deaths"}})
