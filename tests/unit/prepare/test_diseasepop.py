import io

import pandas as pd
import pytest
import shapely

from smallarea import (
    SmallAreaError,
    SmallAreaWarning,
    diseasepop_from_areas,
    diseasepop_from_controls,
    diseasepop_from_population,
)
from support.rasters import polygon_file

pytestmark = pytest.mark.filterwarnings("error::smallarea.SmallAreaWarning")


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str, keep_default_na=False)


def counts(records):
    """Observed, expected and population."""
    return records.iloc[:, 3:6].round(9).to_numpy().T.tolist()


PEOPLE = (
    "id,lat,lon,case,smokes a,1,2,case,y b,1,3,Control,y c,2,2,0,n d,2,3,0,n e,3,3,1,N f,4,4,0,n"
)


def test_each_person_expects_the_share_of_cases_overall_or_in_their_stratum():
    records = diseasepop_from_controls(table(PEOPLE))
    assert list(records["RecordID"]) == list("abcdef")
    assert counts(records) == [[1, 0, 0, 0, 1, 0], [0.333333333] * 6, [1] * 6]
    adjusted = diseasepop_from_controls(table(PEOPLE), covariates="smokes")
    assert counts(adjusted)[1] == [0.5, 0.5, 0.25, 0.25, 0.25, 0.25]


def test_cases_and_controls_may_be_in_two_files_with_no_header(tmp_path):
    (tmp_path / "cases").write_text("1,41.5,-93.5\n")
    (tmp_path / "controls").write_text("1,41.6,-93.5\n2,41.7,-93.6\n3,41.8,-93.7\n")
    records = diseasepop_from_controls(tmp_path / "cases", controls=tmp_path / "controls")
    assert list(records["RecordID"]) == ["1", "2", "3", "4"]
    assert list(records["Latitude"]) == [41.5, 41.6, 41.7, 41.8]
    assert counts(records)[:2] == [[1, 0, 0, 0], [0.25] * 4]


def test_counts_are_refused_where_each_row_must_be_one_person():
    with pytest.raises(SmallAreaError, match="'3' must be 1, since each row is one case"):
        diseasepop_from_controls(table("lat,lon,cases 1,2,3"), controls=table("lat,lon 1,3"))


def test_a_models_probabilities_and_a_national_grid_are_taken():
    people = table("easting,northing,case,expected 651410,313177,1,0.7 651500,313000,0,0.2")
    records = diseasepop_from_controls(people, crs="EPSG:27700")
    assert counts(records)[1] == [0.7, 0.2]
    # Caister water tower.
    assert tuple(records.iloc[0, 1:3]) == pytest.approx((52.658, 1.716), abs=1e-3)
    with pytest.raises(SmallAreaError, match=r"not a latitude.*give crs"):
        diseasepop_from_controls(people)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,case 1,2,1 1,2,2", "'2' must be 1 or 'case'"),
        ("lat,lon,case 1,2,1", "has no controls"),
        ("lat,lon 1,2", "no column for whether each row is a case"),
        ("lat,lon,case 1,2,1 ,2,0", "a blank cell must be a number"),
        ("a,b,case 1,2,1 1,2,0", "needs columns called latitude and longitude"),
    ],
)
def test_faulty_cases_and_controls_are_explained(text, message):
    with pytest.raises(SmallAreaError, match=message):
        diseasepop_from_controls(table(text))


POINTS = "lat,lon,population,Poly_ID 1,1,100,01 1,2,300,01 2,1,200,02"
CENSUS = "area,age,population 01,0-49,30 01,50+,10 02,0-49,250 02,50+,750"
CASES = "lat,lon,age 1,1,7 1,2,49 2,1,50 2,1,88 1,1,61"


def test_population_points_share_the_cases_by_their_people():
    with pytest.warns(SmallAreaWarning, match="not adjusted for age"):
        records = diseasepop_from_population(table(CASES), table(POINTS))
    assert counts(records) == [
        [1] * 5 + [0] * 3,
        [0] * 5 + [0.833333333, 2.5, 1.666666667],
        [0] * 5 + [100, 300, 200],
    ]


def test_points_take_the_age_mix_of_their_census_area():
    records = diseasepop_from_population(table(CASES), table(POINTS), census=table(CENSUS))
    # The points hold 300 + 50 people under 50, with 2 cases, and 100 + 150 older, with 3.
    young, old = 2 / 350, 3 / 250
    wanted = [75 * young + 25 * old, 225 * young + 75 * old, 50 * young + 150 * old]
    assert counts(records)[1][5:] == pytest.approx(wanted)


def test_a_point_in_no_area_takes_the_whole_mix_and_an_unknown_area_is_refused():
    points = table(POINTS + " 2,2,104,")
    with pytest.warns(SmallAreaWarning, match="104 people in no area"):
        records = diseasepop_from_population(table(CASES), points, census=table(CENSUS))
    assert counts(records)[1][-1] == pytest.approx(28 * 2 / 378 + 76 * 3 / 326)
    with pytest.raises(SmallAreaError, match="'03' is not an area"):
        diseasepop_from_population(table(CASES), table(POINTS + " 2,2,1,03"), census=table(CENSUS))


def test_a_case_far_from_everybody_is_pointed_out():
    with pytest.warns(SmallAreaWarning, match="1 row far beyond all the population"):
        diseasepop_from_population(table("lat,lon 1,1 1,-20"), table(POINTS))


AREAS = (
    "area,lat,lon,sex,cases,population a,1,2,M,3,100 a,1,2,F,0,300 b,3,4,male,1,300 b,3,4,2,2,100"
)


def test_areas_are_standardised_by_sex_and_rows_of_totals_are_left_out():
    wanted = [[3, 3], [2.5, 3.5], [400, 400]]
    assert counts(diseasepop_from_areas(table(AREAS))) == wanted
    with pytest.warns(SmallAreaWarning, match="left out 2 rows of totals over sex"):
        records = diseasepop_from_areas(table(AREAS + " a,1,2,Persons,3,400 b,3,4,Persons,3,400"))
    assert counts(records) == wanted


def test_a_column_that_may_be_the_sex_is_not_passed_over_in_silence():
    areas = table(AREAS.replace("sex", "sex_code").replace("male", "M").replace(",2,2,", ",F,2,"))
    with pytest.warns(SmallAreaWarning, match="not adjusted for column 'sex_code'"):
        assert counts(diseasepop_from_areas(areas))[1] == [3, 3]
    assert counts(diseasepop_from_areas(areas, covariates="sex_code"))[1] == [2.5, 3.5]


def test_a_case_of_unknown_sex_is_kept_and_the_expected_total_follows():
    with pytest.warns(SmallAreaWarning, match="of 3 cases is unknown or has no people"):
        records = diseasepop_from_areas(table(AREAS + " a,1,2,unknown,3,0"))
    assert counts(records)[:2] == [[6, 3], [3.75, 5.25]]


def test_areas_are_placed_by_boundaries_and_keep_their_ids(tmp_path):
    shapes = {"02": shapely.box(1, 0, 1.01, 0.01), "01": shapely.box(0, 0, 0.01, 0.02)}
    with pytest.warns(SmallAreaWarning) as caught:
        records = diseasepop_from_areas(
            table("area,age 1,20 2,70 2,71"),
            population=table(CENSUS),
            places=polygon_file(tmp_path / "a.shp", shapes),
        )
    assert "each row is one case" in str(caught[0].message)
    assert records.iloc[:, :4].to_numpy().tolist() == [
        ["01", 0.01, 0.005, 1],
        ["02", 0.005, 1.005, 2],
    ]
    assert counts(records)[1] == pytest.approx([30 / 280 + 20 / 760, 250 / 280 + 1500 / 760])


def test_given_expected_counts_and_classes_are_kept_and_centroids_may_be_a_table():
    areas = table("area_id,observed,expected,population,Area_Class a,1,0.5,10,2 b,0,7,20,")
    records = diseasepop_from_areas(areas, places=table("Poly_ID,Latitude,Longitude b,3,4 a,1,2"))
    assert records.to_numpy().tolist() == [["a", 1, 2, 1, 0.5, 10, "2"], ["b", 3, 4, 0, 7, 20, "0"]]


@pytest.mark.parametrize(
    ("cases", "population", "message"),
    [
        (AREAS + " b,3,5,M,1,1", None, "the longitude is '5.0', but in row . the same area"),
        (AREAS + " c,3,5,M,-1,1", None, "'-1' must be from 0"),
        (AREAS + " c,3,5,M,<5,1", None, "'<5'"),
        ("area,cases,population a,1,10", None, "has no latitude and longitude"),
        ("area,lat,lon,cases,population a,1,1,0,10", None, "There are no cases"),
        ("area,age,cases 01,40-59,1", CENSUS, "'40-59' is not within one age group"),
        ("area,age,cases 01,7,1", CENSUS + " 01,65+,5", r"50\+ and 65\+ overlap"),
        ("area,age,cases 09,7,1", CENSUS, "'09' is not an area"),
    ],
)
def test_faulty_area_data_is_explained(cases, population, message):
    with pytest.raises(SmallAreaError, match=message):
        diseasepop_from_areas(table(cases), population=population and table(population))


def test_centroids_are_found_under_the_names_that_censuses_give_them():
    areas = table("GEOID,INTPTLON,INTPTLAT,cases,pop a,-73,41,1,10 b,-74,42,3,10")
    records = diseasepop_from_areas(areas)
    assert records[["Latitude", "Longitude"]].to_numpy().tolist() == [[41, -73], [42, -74]]
    with pytest.raises(SmallAreaError, match="no column for the area"):
        diseasepop_from_areas(areas.drop(columns="GEOID"))
    with pytest.raises(SmallAreaError, match="could be the latitude: 'INTPTLAT', 'home_lat'"):
        diseasepop_from_areas(areas.assign(home_lat="40"))


def test_a_count_under_another_name_is_not_passed_over_in_silence():
    cases, people = table("lat,lon,num_cases 1,2,5"), table("lat,lon,pop 1,2,50 2,3,50")
    with pytest.warns(SmallAreaWarning, match="'num_cases' is not read"):
        diseasepop_from_population(cases, people)
