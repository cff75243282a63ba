"""Invented figures in the layouts of CDC WONDER, SEER, USCS and the US Census Bureau."""

import gzip
import io
import zipfile
from itertools import product

import pytest

from smallarea_common.errors import SmallAreaError
from support.published import COUNTIES, both_in, lines, people_in

A, B = COUNTIES
FIVES = list(range(0, 90, 5))


def wonder(groups, rows, *notes, between="\t"):
    header = ["Notes", *(name for group in groups for name in (group, f"{group} Code"))]
    quoted = [[f'"{cell}"' if cell != "" else "" for cell in row] for row in rows]
    foot = ["---", "Dataset: Deaths", "Query Parameters:", *notes, "---", "Caveats:", "http://x.y"]
    return lines(
        [*header, "Deaths", "Population"], *quoted, *([f'"{n}"'] for n in foot), between=between
    )


@pytest.mark.parametrize("between", ["\t", ","])
def test_wonder_with_totals_at_three_depths_and_an_age_not_stated(tmp_path, between):
    rows = []
    for county in COUNTIES:
        place = ["Some County, AL", county]
        for year in (2019, 2020):
            rows += [
                ["", *place, year, year, "< 1 year", "1", 10, 100],
                ["", *place, year, year, "1-4 years", "1-4", 20, 400],
                ["", *place, year, year, "5+ years", "5+", 30, 9500],
                ["", *place, year, year, "Not Stated", "NS", 11, "Not Applicable"],
                ["Total", *place, year, year, "", "", 71, 10000],
            ]
        rows.append(["Total", *place, *[""] * 4, 142, 20000])
    rows.append(["Total", *[""] * 6, 284, 40000])
    file = {"w.xls": wonder(["County", "Year", "Ten-Year Age Groups"], rows, between=between)}
    people, cases = both_in(tmp_path, file)
    assert people.by("age") == {0: 400, 1: 1600, 5: 38000}
    assert cases.by("age") == {-1: 44, 0: 40, 1: 80, 5: 120}
    assert not people.doubts + cases.doubts
    by_code = people_in(tmp_path, file, columns={"age": "Ten-Year Age Groups Code"})
    assert by_code.by("age") == people.by("age")


def test_wonders_population_is_counted_once_for_all_causes(tmp_path):
    rows = []
    for county, size in zip(COUNTIES, (5000, 7000), strict=True):
        rows += [
            ["", "x", county, "Lung", "C34.9", 21, size],
            ["", "x", county, "MI", "I21.9", 34, size],
        ]
        rows.append(["Total", "x", county, "", "", 55, size])
    rows.append(["Total", *[""] * 4, 110, 12000])
    people, cases = both_in(tmp_path, {"w.txt": wonder(["County", "Cause of death"], rows)})
    assert (people.by("area"), cases.table.total) == ({A: 5000, B: 7000}, 110)
    assert not people.doubts + cases.doubts


def test_wonders_notes_give_the_years_and_the_sex(tmp_path):
    rows = [["", "x", A, 30, 9000], ["", "y", B, 60, 30000]]
    file = {"w.txt": wonder(["County"], rows, "Sex: Female", "Year/Month: 2018; 2019;", "2020")}
    people, cases = both_in(tmp_path, file)
    assert people.table.years == cases.table.years == (2018, 2019, 2020)
    assert people.by("area", "sex") == {(A, 2): 3000, (B, 2): 10000}


def test_wonders_exports_of_single_years_stack_by_their_notes(tmp_path):
    files = {
        name: wonder(
            ["County"], [["", "x", A, n, 900], ["", "y", B, 10, 800]], f"Year/Month: {year}"
        )
        for name, year, n in (("export.txt", 2018, 15), ("export (1).txt", 2019, 25))
    }
    people, cases = both_in(tmp_path, files)
    assert (people.by("year"), cases.by("year")) == ({2018: 1700, 2019: 1700}, {2018: 25, 2019: 35})


def test_rows_that_wonder_hid_raise_a_doubt(tmp_path):
    notes = ("Show Zero Values: False", "Show Suppressed: False")
    people, cases = both_in(
        tmp_path, {"w.txt": wonder(["County"], [["", "x", A, 30, 900]], *notes)}
    )
    assert "Show Zero Values" in people.doubts
    assert "Show Suppressed" in cases.doubts
    assert "Show Zero Values" not in cases.doubts


def test_a_suppressed_count_is_never_silently_zero(tmp_path):
    rows = [
        ["", "z", "99001", "Suppressed", 50],
        ["", "x", A, 30, 900],
        ["", "y", B, "Suppressed", 80],
    ]
    file = {"w.txt": wonder(["County"], rows)}
    with pytest.raises(SmallAreaError, match=r"row 4, column 'Deaths': 'Suppressed' .*leave_out"):
        both_in(tmp_path, file)
    cases = both_in(tmp_path, file, suppressed="leave_out")[1]
    assert cases.table.total == 30
    assert "withheld in 1 cell of 1 area" in cases.doubts


@pytest.mark.parametrize(
    ("codes", "lowers"),
    [(19, [0, 1, *FIVES[1:]]), (20, [0, 1, *FIVES[1:], 90]), (86, range(86)), (91, range(91))],
)
@pytest.mark.parametrize("registry", ["99", "  "])
def test_seers_ages_are_told_by_their_highest_code(tmp_path, codes, lowers, registry):
    text = "".join(
        f"2015AL{county}{registry}{race}9{sex}{age:02}{race * (age + 1):08}\r\n"
        for county, race, sex, age in product(COUNTIES, (1, 2), (1, 2), range(codes))
    )
    people = people_in(tmp_path, {"al.txt.gz": gzip.compress(text.encode())})
    assert people.by("age") == {low: 12 * (at + 1) for at, low in enumerate(lowers)}
    assert not people.doubts


def test_seers_tracts_have_four_implied_decimals(tmp_path):
    text = "".join(f"2015AL0100102010011{age:02}000125000\n" for age in range(19))
    assert people_in(tmp_path, {"t.txt": text}, ("01001020100",)).table.total == 19 * 12.5
    with pytest.raises(SmallAreaError, match=r"row 20: .* does not fit"):
        people_in(tmp_path, {"t.txt": text + "2015AL01001020100111800012\n"}, ("01001020100",))


def test_seer_stats_period_is_not_added_to_its_years(tmp_path):
    rows = [
        [f"AL: Some County ({county})", year, sex, n * times, 1000 * n * times]
        for county in COUNTIES
        for year, times in (("2019-2020", 2), (2019, 1), (2020, 1))
        for sex, n in (("Male and female", 7), ("Male", 3), ("Female", 4))
    ]
    header = ["State-county", "Year of diagnosis", "Sex", "Count", "Population"]
    people, cases = both_in(tmp_path, {"export.txt": lines(header, *rows, between="\t")})
    assert (people.by("sex"), cases.by("year")) == ({1: 12000, 2: 16000}, {2019: 14, 2020: 14})


def test_uscs_counties_are_summed_over_five_years(tmp_path):
    rows = [
        [f"AL|AL: X ({county}) - 1994+", count, event, "50000|All Races|Male", site, "2016-2020"]
        for county in COUNTIES
        for event, site, count in (
            ("Incidence", "Lung and Bronchus", 44), ("Incidence", "Larynx", "~"),
            ("Mortality", "Lung and Bronchus", 31),
        )
    ]  # fmt: skip
    header = ["STATE", "AREA", "COUNT", "EVENT_TYPE", "POPULATION", "RACE", "SEX", "SITE", "YEAR"]
    where = {"EVENT_TYPE": "Incidence", "SITE": "Lung and Bronchus"}
    file = {"BYAREA_COUNTY.TXT": lines(header, *rows, between="|")}
    people, cases = both_in(tmp_path, file, where=where)
    assert (people.by("area"), cases.by("area")) == ({A: 10000, B: 10000}, {A: 44, B: 44})
    assert cases.table.years == (2016, 2017, 2018, 2019, 2020)


def all_data(dates, total=0, groups=range(1, 19)):
    """Each group has as many men as the date's code, and 100 women."""
    rows = [
        [50, 1, county, "Alabama", "x", date, age, n * (date + 100), n * date, n * 100, 1, 2]
        for county, date in product((1, 3), range(1, dates + 1))
        for age, n in ((total, len(groups)), *((age, 1) for age in groups))
    ]
    names = "SUMLEV,STATE,COUNTY,STNAME,CTYNAME,YEAR,AGEGRP,TOT_POP,TOT_MALE,TOT_FEMALE"
    return lines([names, "WA_MALE", "WA_FEMALE"], *rows)


@pytest.mark.parametrize(
    ("name", "dates", "codes"),
    [
        ("cc-est2023-alldata-01.csv", 5, {2020: 2, 2021: 3, 2022: 4, 2023: 5}),
        ("cc-est2012-alldata.csv", 5, {2010: 3, 2011: 4, 2012: 5}),
        ("CC-EST2020-ALLDATA.csv", 13, {2010 + n: 3 + n for n in range(11)}),
        ("cc-est2009-alldata.csv", 12, {2000 + n: 3 + n for n in range(10)}),
        ("cc-est2020int-alldata.csv", 12, {2010 + n: 2 + n for n in range(10)}),
    ],
)
def test_a_census_or_a_base_is_never_read_as_an_estimate(tmp_path, name, dates, codes):
    people = people_in(tmp_path, {name: all_data(dates)})
    men = {year: n for (year, sex), n in people.by("year", "sex").items() if sex == 1}
    assert men == {year: 36 * code for year, code in codes.items()}
    assert (list(people.table.age_groups), people.doubts) == (FIVES, "")


def test_the_estimates_between_2000_and_2010_have_infants_apart(tmp_path):
    people = people_in(tmp_path, {"x.csv": all_data(13, 99, range(19))})
    assert people.table.age_groups[:3] == (0, 1, 5)
    men = people.by("year", "sex")
    assert (men[2000, 1], men[2009, 1], men[2010, 1]) == (38 * 2, 38 * 11, 38 * 13)


def test_a_vintage_that_no_name_gives_is_a_doubt_until_it_is_set(tmp_path):
    assert "vintage = " in people_in(tmp_path, {"people.csv": all_data(4)}).doubts
    people = people_in(tmp_path, {"people.csv": all_data(4)}, vintage=2011)
    assert (people.table.years, people.doubts) == ((2010, 2011), "")


def test_of_the_age_and_sex_file_only_the_five_year_groups_are_read(tmp_path):
    groups = [f"AGE{low}{low + 4}" for low in FIVES[:-1]] + ["AGE85PLUS"]
    names = [f"{g}_{sex}" for g in ["UNDER5", "AGE513", *groups] for sex in ("TOT", "MALE", "FEM")]
    header = [
        "SUMLEV,STATE,COUNTY,YEAR,POPESTIMATE,POPEST_MALE,POPEST_FEM",
        *names,
        "MEDIAN_AGE_TOT",
    ]
    rows = [
        ["050,01", c, y, 90, 36, 54, *[5, 2, 3] * 20, 40.1] for c in ("001", "003") for y in (1, 2)
    ]
    people = people_in(tmp_path, {"cc-est2021-agesex-01.csv": lines(header, *rows)})
    assert people.by("year", "sex") == {(2020, 1): 72, (2020, 2): 108}
    assert list(people.table.age_groups) == FIVES


def test_county_totals_have_a_column_for_each_year_and_a_row_for_the_state(tmp_path):
    header = "SUMLEV,STATE,COUNTY,ESTIMATESBASE2020,POPESTIMATE2020,POPESTIMATE2021,DEATHS2021"
    rows = [
        "040,01,000,9001,9100,9300,70",
        "050,01,001,4000,4040,4100,30",
        "050,01,003,5001,5060,5200,40",
    ]
    people = people_in(tmp_path, {"co-est2021-alldata.csv": "\n".join([header, *rows])})
    assert people.by("year") == {2020: 9100, 2021: 9300}


def census_table(columns):
    ids = [[f"0500000US{county}", "x"] for county in COUNTIES]
    rows = [["GEO_ID", "NAME", *columns, ""], ["Geography", "Geographic Area Name"]]
    rows[1] += [label for label, _ in columns.values()] + [""]
    rows += [[*start, *(value for _, value in columns.values()), ""] for start in ids]
    return lines(*([f'"{cell}"' for cell in row] for row in rows))


@pytest.mark.parametrize(
    ("code", "start"), [("B01001_{:03}E", "Estimate!!"), ("P12_{:03}N", " !!")]
)
def test_sex_by_age_without_its_margins_and_annotations(tmp_path, code, start):
    ages = {"Under 18 years": 10, "18 and 19 years": 2, "20 years": 1, "21 years and over": 50}
    labels = {"Total:": 126}
    for sex in ("Male", "Female"):
        labels |= {f"Total:!!{sex}:": 63} | {f"Total:!!{sex}:!!{a}": n for a, n in ages.items()}
    columns = {}
    for line, (label, value) in enumerate(labels.items(), 1):
        columns[code.format(line)] = (start + label, value)
        columns[code.format(line) + "A"] = (f"Annotation of {start}{label}", "null")
        columns[code.format(line)[:-1] + "M"] = (f"Margin of Error!!{label}", "*****")
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("T-Data.csv", census_table(columns))
        archive.writestr("T-Column-Metadata.csv", "Column Name,Label\n")
        archive.writestr("T-Table-Notes.txt", "Notes")
    people = people_in(tmp_path, {"download.zip": content.getvalue()})
    assert people.by("age") == {0: 40, 18: 8, 20: 4, 21: 200}


def test_a_subject_table_gives_its_counts_but_not_its_percentages(tmp_path):
    lines_of = {"": 60, "!!AGE!!Under 5 years": 10, "!!AGE!!5 to 9 years": 20}
    lines_of |= {"!!AGE!!10 years and over": 30, "!!SELECTED AGE CATEGORIES!!5 to 14 years": 25}
    columns = {
        f"S0101_C0{at}_00{line}E": (f"Estimate!!{who}!!Total population{label}", n * times)
        for at, (who, times) in enumerate(
            (("Total", 3), ("Percent", 0.11), ("Male", 1), ("Female", 2))
        )
        for line, (label, n) in enumerate(lines_of.items())
    }
    people = people_in(tmp_path, {"s.csv": census_table(columns)})
    assert (people.by("sex"), people.by("age")) == ({1: 120, 2: 240}, {0: 60, 5: 120, 10: 180})


def test_the_census_api_numbers_its_lines_and_splits_its_ids(tmp_path):
    names = [f"B01001_{line:03}E" for line in range(1, 50)]
    values = [69, 23, *[1] * 23, 46, *[2] * 23]
    rows = [[*names, "state", "county"], [*values, "01", "001"], [*values, "01", "003"]]
    people = people_in(tmp_path, {"acs.json": str(rows).replace("'", '"')})
    assert people.by("area", "sex") == {(A, 1): 23, (A, 2): 46, (B, 1): 23, (B, 2): 46}
    assert people.table.age_groups[3:9] == (15, 18, 20, 21, 22, 25)


def test_a_short_export_with_long_notes_that_quote_things(tmp_path):
    notes = ['Deaths of age "Not Stated" are in "All" counts.', *["Some more words here."] * 60]
    file = {"w.txt": wonder(["County"], [["", "x", A, 30, "1,900"]], *notes)}
    assert people_in(tmp_path, file).table.total == 1900


def test_a_population_that_wonder_has_for_no_row(tmp_path):
    file = {"w.txt": wonder(["County"], [["", "x", A, 30, "Not Applicable"]])}
    with pytest.raises(SmallAreaError, match="'Population' has no numbers"):
        people_in(tmp_path, file)


def test_a_table_of_the_total_alone(tmp_path):
    columns = {
        "B01003_001E": ("Estimate!!Total", 700),
        "B01003_001M": ("Margin of Error!!Total", 9),
    }
    assert people_in(tmp_path, {"t.csv": census_table(columns)}).by("area") == {A: 700, B: 700}


def test_points_that_a_spreadsheet_put_between_thousands_are_not_decimals(tmp_path):
    file = {"w.txt": wonder(["County"], [["", "x", A, 30, "1.900"]])}
    with pytest.raises(SmallAreaError, match=r"may be 1900 or 1\.900"):
        people_in(tmp_path, file)
