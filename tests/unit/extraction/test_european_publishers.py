"""Invented figures in the layouts of the ONS, Nomis and Eurostat."""

from itertools import product

import pytest

from support.published import lines, people_in, workbook

LSOAS = ("E01000001", "E01000002")
NUTS = ("AT111", "AT112")


def test_a_workbook_with_a_sheet_for_each_year(tmp_path):
    ages = [f"{sex}{age}" for sex in "FM" for age in range(91)]
    header = ["LAD 2021 Code", "LAD 2021 Name", "LSOA 2021 Code", "LSOA 2021 Name", "Total", *ages]
    sheets = {"Notes": [["Note", "Text"], [1, "a"], [2, "b"], [3, "c"]]}
    for year, women in ((2021, 3), (2022, 4)):
        counts = [91 * (women + 2), *[women] * 91, *[2] * 91]
        rows = [["E09000001", "City", code, "City 001", *counts] for code in LSOAS]
        sheets[f"Mid-{year} LSOA 2021"] = [["Estimates"], ["One table."], header, *rows]
    people = people_in(tmp_path, {"sape.xlsx": workbook(sheets)}, LSOAS)
    assert people.by("year", "sex") == {
        (2021, 1): 364,
        (2021, 2): 546,
        (2022, 1): 364,
        (2022, 2): 728,
    }
    assert people.table.age_groups == tuple(range(91))


def test_older_workbooks_have_a_sheet_for_each_sex_and_rows_for_districts(tmp_path):
    def sheet(n):
        header = ["Area Codes", "Area Names", None, "All Ages", *range(90), "90+"]
        areas = [(["E09000001", "City", None], 3 * n), ([LSOAS[0], None, "A"], n)]
        areas.append(([LSOAS[1], None, "B"], 2 * n))
        return [["Contents"], ["Table 2"], [], header, *([*a, 91 * k, *[k] * 91] for a, k in areas)]

    sheets = {
        "Mid-2015 Persons": sheet(12),
        "Mid-2015 Males": sheet(5),
        "Mid-2015 Females": sheet(7),
    }
    people = people_in(tmp_path, {"sape.xlsx": workbook(sheets)}, LSOAS)
    assert people.by("year", "sex") == {(2015, 1): 91 * 15, (2015, 2): 91 * 21}
    assert not people.doubts


def test_sex_1_is_female_in_the_census_of_2021(tmp_path):
    labels = ["Lower layer Super Output Areas", "Sex (2 categories)", "Age (2 categories)"]
    header = [name for label in labels for name in (f"{label} Code", label)]
    sexes, ages = (
        ((1, "Female"), (2, "Male")),
        ((1, "Aged 15 years and under"), (2, "Aged 16 years and over")),
    )
    rows = [
        [area, "x", *sex, *age, 10 * sex[0] + age[0]]
        for area, sex, age in product(LSOAS, sexes, ages)
    ]
    people = people_in(tmp_path, {"custom.csv": lines([*header, "Observation"], *rows)}, LSOAS)
    assert people.by("sex", "age") == {(1, 0): 42, (1, 16): 44, (2, 0): 22, (2, 16): 24}


def test_a_dataset_of_the_ons_has_codes_and_labels_of_one_name(tmp_path):
    header = (
        "v4_0,calendar-years,Time,administrative-geography,Geography,sex,Sex,single-year-of-age,Age"
    )
    rows = [
        [n, 2020, 2020, area, "x", sex.lower(), sex, age, age]
        for area, (sex, n), age in product(
            LSOAS, (("All", 7), ("Male", 3), ("Female", 4)), range(91)
        )
    ]
    people = people_in(tmp_path, {"v4.csv": lines([header], *rows)}, LSOAS)
    assert people.by("year", "sex") == {(2020, 1): 546, (2020, 2): 728}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_nomis_has_a_block_for_each_date_and_sex(tmp_path, form):
    rows = []
    for year, (sex, n) in product((2020, 2021), (("Total", 30), ("Male", 10), ("Female", 20))):
        n *= year - 2019
        names = ("Date       :", "Gender     :") if form == "csv" else ("date", "gender")
        rows += [["Population estimates"], ["ONS Crown Copyright Reserved [from Nomis]"], []]
        rows += [[names[0], year], [names[1], sex], []]
        rows += [["Area", "All Ages", "Aged 0 to 15", "Age 0 - 9", "Aged 10-19", "Aged 20+"], []]
        rows += [[f"lsoa2021:{area} : City 001A", 6 * n, 2 * n, n, 2 * n, 3 * n] for area in LSOAS]
        rows += [["Column Total", 12 * n, 4 * n, 2 * n, 4 * n, 6 * n], []]
        rows += [["Figures may not sum because of rounding."], []]
    content = lines(*rows) if form == "csv" else workbook({"Data": rows})
    people = people_in(tmp_path, {f"nomis.{form}": content}, LSOAS)
    assert people.by("year", "sex") == {
        (2020, 1): 120,
        (2020, 2): 240,
        (2021, 1): 240,
        (2021, 2): 480,
    }
    assert (people.table.age_groups, people.doubts) == ((0, 10, 20), "")


def test_nomis_in_bulk(tmp_path):
    ages = {"Total": 9, "Aged 1 year and under": 3, "Aged under 1 year": 1, "Aged 1 year": 2}
    ages["Aged 2 years and over"] = 6
    columns = {
        f"Sex: {sex}; Age: {age}; measures: Value": n * times
        for sex, times in (("All persons", 3), ("Female", 2), ("Male", 1))
        for age, n in ages.items()
    }
    rows = [[2021, "x", area, *columns.values()] for area in LSOAS]
    text = lines(["date", "geography", "geography code", *columns], *rows)
    people = people_in(tmp_path, {"census2021-ts009.csv": text}, LSOAS)
    assert (people.by("age"), people.by("sex")) == ({0: 6, 1: 12, 2: 36}, {1: 18, 2: 36})


def test_nomis_by_its_api(tmp_path):
    header = (
        "DATE,DATE_NAME,GEOGRAPHY,GEOGRAPHY_NAME,GEOGRAPHY_CODE,GENDER,GENDER_NAME,C_AGE,C_AGE_NAME"
    )
    ages = {"All Ages": 10, "Aged 0 to 15": 2, "Aged 16+": 8, "Aged 16 to 64": 5, "Aged 65+": 3}
    rows = [
        [2020, 2020, 1249902593, "x", area, 1, "Male", 200 + at, age, measure, n * times]
        for area, (at, (age, n)) in product(LSOAS, enumerate(ages.items()))
        for measure, times in (("Value", 1), ("Percent", 10))
    ]
    text = lines([header, "MEASURES_NAME", "OBS_VALUE"], *rows)
    assert people_in(tmp_path, {"data.csv": text}, LSOAS).by("age") == {0: 4, 16: 10, 65: 6}


def eurostat(form, figures):
    """`figures` has, for each area and age, those of 2020 and 2021."""
    if form == "tsv":
        rows = [
            [f"A,NR,F,{age},{geo}", *(f"{n} " for n in two)] for (geo, age), two in figures.items()
        ]
        return lines(["freq,unit,sex,age,geo\\TIME_PERIOD", "2020 ", "2021 "], *rows, between="\t")
    label = ":Some label" * (form == "labelled")
    rows = [
        ["ESTAT:DEMO(1.0),A", *(code + label for code in ("NR", "F", age, geo)), year, n, flag]
        for (geo, age), two in figures.items()
        for year, cell in zip((2020, 2021), two, strict=True)
        for n, _, flag in [str(cell).replace(":", "").partition(" ")]
    ]  # fmt: skip
    return lines(["DATAFLOW,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"], *rows)


@pytest.mark.parametrize("form", ["tsv", "csv", "labelled"])
def test_eurostat_with_overlapping_ages_flags_gaps_and_larger_regions(tmp_path, form):
    ages = {
        "TOTAL": 1000,
        "UNK": 0,
        "Y_LT5": 100,
        "Y5-84": 870,
        "Y_GE85": 30,
        "Y85-89": 20,
        "Y_GE90": 10,
    }
    figures = {
        (geo, age): (":" if age in ("Y85-89", "Y_GE90") else n * times, f"{n * times} ep")
        for geo, times in (("AT", 3), ("AT1", 3), ("AT11", 3), ("AT111", 1), ("AT112", 2))
        for age, n in ages.items()
    }
    file = {"estat": eurostat(form, figures)}
    people = people_in(tmp_path, file, NUTS)
    assert (people.by("year"), people.by("age")) == (
        {2020: 3000, 2021: 3000},
        {0: 600, 5: 5220, 85: 180},
    )
    assert not people.doubts
    assert people_in(tmp_path, file, NUTS, years=(2021, 2021)).by("age")[90] == 30


def test_eurostats_open_age_starts_where_each_country_stops(tmp_path):
    figures = {(geo, f"Y{age}" if age else "Y_LT1"): (1, 1) for geo in NUTS for age in range(100)}
    figures |= {(NUTS[1], f"Y{age}"): (":", ":") for age in range(90, 100)}
    figures |= {(NUTS[0], "Y_OPEN"): (2, 2), (NUTS[1], "Y_OPEN"): (7, ": c")}
    people = people_in(
        tmp_path, {"demo_r_d2jan.tsv": eurostat("tsv", figures)}, NUTS, years=(2020, 2020)
    )
    assert people.table.age_groups == tuple(range(91))
    assert people.by("age")[90] == 10 + 2 + 7


def test_a_population_that_eurostat_lacks_is_named(tmp_path):
    figures = {(NUTS[0], "TOTAL"): (500, 510), (NUTS[1], "TOTAL"): (":", 700)}
    people = people_in(tmp_path, {"estat.tsv": eurostat("tsv", figures)}, NUTS)
    assert people.by("area", "year") == {
        (NUTS[0], 2020): 500,
        (NUTS[0], 2021): 510,
        (NUTS[1], 2021): 700,
    }
    assert "left out 1 cell of 1 area, such as ':' in row 3" in people.said


@pytest.mark.parametrize("date", ["date", "Date :"])
def test_nomis_with_one_column_of_counts(tmp_path, date):
    rows = []
    for sex, n in (("Male", 10), ("Female", 20)):
        rows += [
            ["Population"],
            [date, 2022],
            ["gender", sex],
            ["lsoa 2021", "mnemonic", "All Ages"],
        ]
        rows += [*(["City", area, n] for area in LSOAS), []]
    people = people_in(tmp_path, {"nomis.csv": lines(*rows)}, LSOAS)
    assert people.by("year", "sex") == {(2022, 1): 20, (2022, 2): 40}
