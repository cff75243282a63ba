"""What `init` drafts from each kind of input, held against what `check` then reads."""

import tomllib
from itertools import product

import geopandas
import pandas as pd
import pytest
from shapely import box

from smallarea._check import check_dataset
from smallarea._init import init_folder
from smallarea._study_file import read_study
from smallarea_common.dataset.draft import Corrections
from smallarea_common.errors import SmallAreaError, SmallAreaWarning
from smallarea_common.progress import no_progress
from smallarea_common.reading import UserFile
from smallarea_extraction.facade import dataset_text, draft_dataset
from smallarea_geography.facade import survey_boundaries

IDS = ["W01", "W02", "W03", "W04"]
CELLS = pd.DataFrame(
    product(IDS, [2019, 2020], "MF", ["0-64", "65+"]), columns=["ward", "year", "sex", "age"]
)


def wards(**columns):
    shapes = [box(x, 50, x + 1, 51) for x in range(4)]
    return geopandas.GeoDataFrame({"code": IDS} | columns, geometry=shapes, crs=4326)


class Folder:
    def __init__(self, path):
        self.path = path
        wards().to_file(path / "wards.geojson")
        self.put(people=CELLS.assign(population=1000), cases=CELLS.assign(cases=2))

    def put(self, **tables):
        for name, table in tables.items():
            (self.path / f"{name}.csv").unlink(missing_ok=True)
            if table is not None:
                table.to_csv(self.path / f"{name}.csv", index=False)

    def init(self):
        self.drafted = init_folder(self.path, no_progress)
        return tomllib.loads(self.drafted.dataset.read_text("utf-8"))

    def corrected(self, **corrections):
        """As the browser has it drafted."""
        files = {file.name: UserFile(file, file.name) for file in sorted(self.path.iterdir())}
        survey = survey_boundaries(files, no_progress)
        text = dataset_text(draft_dataset(files, survey, Corrections(**corrections), no_progress))
        (self.path / "dataset.toml").write_text(text, "utf-8")
        return tomllib.loads(text)

    def totals(self):
        report = check_dataset(self.path, no_progress)
        assert report.problems == []
        counts = [line for kind, line in report.contents if kind in ("population", "cases")]
        return [int(line.split()[1].replace(",", "")) for line in counts]


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_files_for_each_year_or_sex_are_stacked_but_two_editions_are_not(folder):
    people, cases = CELLS.assign(population=1000), CELLS.assign(cases=2)
    folder.put(people=None, cases=None, deaths=cases, deaths_2020=cases)
    for sex, name in {"M": "males", "F": "females"}.items():
        folder.put(**{f"pop_{name}": people[people.sex == sex].drop(columns="sex")})
    for year, rows in cases.groupby("year"):
        folder.put(**{f"cancers{year}": rows.drop(columns="year")})
    dataset = folder.init()
    assert dataset["population"][0]["file"] == ["pop_females.csv", "pop_males.csv"]
    files = [["cancers2019.csv", "cancers2020.csv"], "deaths.csv", "deaths_2020.csv"]
    assert [table["file"] for table in dataset["cases"]] == files
    assert folder.totals() == [32_000, 64, 64, 64]


def test_a_guess_is_repeated_as_a_warning_until_its_comment_is_deleted(folder):
    folder.put(cases=CELLS.assign(Anzahl=[1, 2, 3, 4] * 8))
    folder.init()
    (doubt,) = folder.drafted.doubts
    assert "'Anzahl'" in doubt
    assert "one_row_per_case = true" in doubt
    with pytest.warns(SmallAreaWarning, match="still marks a doubt. cases.csv: is 'Anzahl'"):
        assert folder.totals() == [32_000, 80]
    path = folder.drafted.dataset
    path.write_text("".join(line for line in path.open(encoding="utf-8") if line[0] != "#"))
    assert folder.totals() == [32_000, 80]


def test_cases_and_people_with_short_names_are_told_by_their_sizes(folder):
    rows = CELLS.merge(pd.DataFrame({"race": [1, 2]}), how="cross")
    rows = rows.assign(no=rows.ward.str[2], y=[0, 3, 1, 4, 9, 2, 2, 3] * 8, n=range(500, 564))
    folder.put(people=None, cases=None, lung=rows)
    dataset = folder.corrected(answers={"lung.csv: y of n": "Yes"})
    assert dataset["population"][0]["strata"] == ["race"]
    assert folder.totals() == [sum(range(500, 564)), 24 * 8]


def test_counts_in_the_boundaries_are_used_only_where_no_table_has_them(folder):
    folder.put(cases=None)
    wards(population=500, deaths=[1, 2, 3, 4]).to_file(folder.path / "wards.geojson")
    folder.put(people=pd.DataFrame({"ward": IDS, "population": 700}))
    folder.init()
    assert folder.totals() == [2800, 10]


def test_counts_in_a_shapefile_are_read_from_its_table(folder):
    folder.put(cases=None, people=None)
    (folder.path / "wards.geojson").unlink()
    wards(pop=500, cases=[1, 2, 3, 4]).to_file(folder.path / "wards.shp")
    folder.init()
    assert folder.totals() == [2000, 10]


def test_expected_counts_need_no_population_and_bring_their_covariates(folder):
    rows = CELLS[["ward", "year"]].drop_duplicates()
    smoke = [0.5 * n for n in range(8)]
    folder.put(people=None, cases=rows.assign(observed=3, expected=2.5, smr=smoke, smoke=smoke))
    dataset = folder.init()
    assert "population" not in dataset | dataset["cases"][0]
    assert dataset["covariates"][0]["continuous"] == ["smoke"]
    assert (folder.drafted.doubts, folder.totals()[-1]) == ([], 24)


def test_a_registrys_table_is_drafted_as_icd_o_3(folder):
    tumours = pd.concat([CELLS] * 2).rename(columns={"age": "ageAtDiagnosis"})
    folder.put(
        cases=tumours.assign(primarySite="C341", histologicTypeIcdO3=8140, behaviorCodeIcdO3=3)
    )
    assert folder.init()["cases"][0]["coding"] == [{"system": "icdo3"}]
    assert read_study(folder.drafted.study).study.investigations[0].codes == ("seer:All Sites",)
    assert (folder.drafted.doubts, folder.totals()) == ([], [32_000, 64])


@pytest.mark.parametrize("by", [["Postcode"], ["lat", "long"]])
def test_cases_are_placed_by_postcode_or_coordinates(folder, by):
    places = pd.DataFrame({"Postcode": ["A1 1AA", "A1 1AB"], "lat": 50.5, "long": [0.5, 2.5]})
    records = places[by].merge(CELLS.drop(columns="ward"), how="cross").assign(id=range(64))
    folder.put(cases=records, directory=places.rename(columns={"Postcode": "pcds"}))
    assert folder.init()["geography"]["postcodes"]["file"] == "directory.csv"
    assert (folder.drafted.doubts, folder.totals()) == ([], [32_000, 64])


def test_old_ids_beside_new_ones_are_a_crosswalk_and_gaps_in_years_are_asked_about(folder):
    lookup = pd.DataFrame(
        {"WD11CD": ["X", "X", *IDS[2:]], "WD20CD": IDS, "share": [0.5, 0.5, 1, 1]}
    )
    people = CELLS.assign(population=1000, year=CELLS.year.replace(2019, 2018))
    folder.put(changes=lookup, people=people)
    dataset = folder.corrected(
        answers={"changes.csv: until": "2015", "people.csv: years": "Fill them in"}
    )
    (crosswalk,) = dataset["crosswalks"]
    assert crosswalk["columns"] == {"from": "WD11CD", "to": "WD20CD", "weight": "share"}
    assert (crosswalk["until"], dataset["population"][0]["between_years"]) == (2015, "linear")
    assert folder.totals()[1] == 64


@pytest.mark.parametrize(
    ("title", "per", "doubts"), [("Rate per 1,000", 1000, 0), ("rate", 100_000, 1)]
)
def test_rates_by_age_with_no_areas_are_outside_rates(folder, title, per, doubts):
    folder.put(national=CELLS[["sex", "age"]].drop_duplicates().assign(**{title: 2.5}))
    (rates,) = folder.init()["rates"]
    assert (rates["per"], len(folder.drafted.doubts)) == (per, doubts)
    folder.drafted.dataset.unlink()
    folder.corrected(answers={"national.csv: per": "100,000"})
    assert folder.totals() == [32_000, 64]


def test_every_file_that_is_not_used_is_named_with_its_reason(folder):
    folder.put(elsewhere=CELLS.assign(ward="Z9", cases=1))
    for name in ("notes.docx", "old.dbf.bak", "empty.csv", "meta.json", ".hidden.csv"):
        (folder.path / name).write_text("{}" * name.endswith("json"))
    folder.init()
    unused = [line for kind, line in folder.drafted.contents if kind == "not used"]
    names = ["elsewhere.csv", "empty.csv", "meta.json", "notes.docx", "old.dbf.bak"]
    assert [line.split()[0].rstrip(":") for line in unused] == names
    assert "such as 'W01'" in unused[0]


def test_layers_and_sheets_and_twin_columns_do_not_stop_the_draft(folder):
    (folder.path / "wards.geojson").unlink()
    wards().to_file(folder.path / "map.gpkg", layer="wards")
    wards(code=["all"] * 4).dissolve().to_file(folder.path / "map.gpkg", layer="county")
    folder.put(people=None, cases=CELLS.assign(cases=2, deaths=1))
    with pd.ExcelWriter(folder.path / "people.xlsx") as book:
        for sheet, size in {"Estimates": 1000, "Projections": 2000}.items():
            CELLS.assign(population=size).to_excel(book, sheet_name=sheet, index=False)
    answers = {"people.xlsx: sheet": "Projections", "cases.csv: cases column": "deaths"}
    dataset = folder.corrected(answers=answers)
    assert [level["layer"] for level in dataset["geography"]["levels"]] == ["county", "wards"]
    assert folder.totals() == [64_000, 32]


def test_a_users_roles_overrule_the_names(folder):
    rows = CELLS.rename(columns={"year": "when"}).assign(year=1950, population=7, total=3)
    folder.put(cases=rows)
    roles = {"when": "year", "population": "unused", "total": "cases", "sex": "unused"}
    dataset = folder.corrected(files=[{"file": "cases.csv", "holds": "cases", "roles": roles}])
    columns = {"area": "ward", "year": "when", "count": "total", "sex": False}
    assert dataset["cases"][0]["columns"] == columns


def test_an_answer_settles_which_rows_to_keep_and_what_the_ages_are(folder):
    ages = pd.DataFrame(product(IDS, range(19)), columns=["ward", "age"])
    events = [
        ages.assign(event=name, cases=n) for name, n in {"Incidence": 3, "Mortality": 2}.items()
    ]
    folder.put(people=ages.assign(population=100), cases=pd.concat(events))
    with pytest.raises(SmallAreaError, match="'young' should be like"):
        folder.corrected(answers={"people.csv: ages": "young"})
    seer = "Groups: 0, 1–4, 5–9 … 85 and over"
    answers = {"people.csv: ages": seer, "cases.csv: ages": seer}
    dataset = folder.corrected(
        answers=answers | {"cases.csv: cases by event": "Keep only 'Mortality'"}
    )
    assert dataset["population"][0]["age_groups"] == [0, 1, *range(5, 90, 5)]
    assert folder.totals() == [7600, 152]


def test_headings_in_another_language_are_told_by_their_values_and_asked_about(folder):
    german = CELLS.rename(columns={"year": "Jahr", "sex": "Geschlecht", "age": "Alter"})
    folder.put(people=None, cases=None)
    folder.put(a=german.assign(Einwohner=range(100, 132)), b=german.assign(Faelle=[0, 1, 2, 5] * 8))
    columns = {"area": "ward", "year": "Jahr", "sex": "Geschlecht", "age": "Alter"}
    dataset = folder.init()
    assert dataset["population"][0]["columns"] == columns | {"count": "Einwohner"}
    assert dataset["cases"][0]["columns"] == columns | {"count": "Faelle"}
    assert len(folder.drafted.doubts) == 4


def test_a_side_table_is_not_taken_for_the_population_nor_a_side_column_for_cases(folder):
    deprivation = pd.DataFrame({"ward": IDS, "score": [1.5, 2.5, 9, 4], "population": 4000})
    homes = CELLS.assign(population=1000, households=[10, 20, 35, 5] * 8)
    folder.put(deprivation=deprivation, people=homes)
    dataset = folder.init()
    assert [table["population"] for table in dataset["cases"]] == ["people"]
    assert (dataset["covariates"][0]["continuous"], folder.drafted.doubts) == (["score"], [])


@pytest.mark.parametrize(
    ("rows", "doubts"), [(CELLS[::3], 0), (CELLS, 1), (CELLS.assign(Anzahl=["*", 5, 7, 9] * 8), 2)]
)
def test_rows_are_single_cases_beyond_doubt_only_if_unlike_a_table_of_counts(folder, rows, doubts):
    folder.put(cases=rows)
    assert folder.init()["cases"][0].get("one_row_per_case", False) == ("Anzahl" not in rows)
    assert len(folder.drafted.doubts) == doubts


@pytest.mark.parametrize("more", [{}, {"prov": ["08", "08", "28", "28"]}])
def test_ids_in_two_columns_are_joined(folder, more):
    wards(code=["08001", "08019", "28001", "28079"], **more).to_file(folder.path / "wards.geojson")
    parts = pd.DataFrame({"prov": [8, 8, 28, 28], "town": [1, 19, 1, 79], "ward": IDS})
    cells = parts.merge(CELLS).drop(columns="ward")
    folder.put(people=cells.assign(population=1000), cases=cells.assign(cases=2))
    drafted = folder.init()
    for table in (*drafted["population"], *drafted["cases"]):
        assert table["columns"]["area"] == ["prov", "town"]
    assert not folder.drafted.doubts
    assert folder.totals() == [32_000, 64]
