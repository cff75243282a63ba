import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile
from smallarea_simulation.dmap import files as dmap_files
from smallarea_simulation.dmap.files import read_grid, read_records

HEADER = "RecordID,Latitude,Longitude,Disease_Obs,Disease_ExpH0,Population,Area_Class\n"
ROWS = "007,41.5,-93.25,3,1.25,2500,1\n008,41.75,-93.5,0,0.5,1000,2\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "data.txt"
        path.write_text(text, encoding, newline="")
        return UserFile(path, "data.txt")

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + ROWS, "utf-8"),
        (ROWS, "utf-8"),
        (HEADER.replace("Disease_Obs", "Disese_obs") + ROWS, "utf-8"),
        ("nr,breite,länge,fälle,erwartet,einwohner,klasse\n" + ROWS, "cp1252"),
        (ROWS.replace("\n", "\r\n"), "utf-16"),
        ((HEADER + ROWS).replace(",", ";").replace(".", ","), "utf-8-sig"),
        (ROWS.replace(",", "\t"), "utf-8"),
        (ROWS.replace(",1\n", ",1.0\n").replace(",2\n", ",02\n"), "utf-8"),
    ],
)
def test_records_are_read_by_position_however_they_were_saved(saved, text, encoding):
    frame = read_records(saved(text, encoding)).content.to_frame()
    assert frame.to_dict("list") == {
        "record_id": ["007", "008"],
        "latitude": [41.5, 41.75],
        "longitude": [-93.25, -93.5],
        "observed": [3, 0],
        "expected": [1.25, 0.5],
        "population": [2500, 1000],
        "area_class": ["1", "2"],
    }


def test_a_header_that_names_every_column_in_another_order_is_followed(saved):
    backwards = [",".join(line.split(",")[::-1]) for line in (HEADER + ROWS).splitlines()]
    read = read_records(saved("\n".join(backwards)))
    assert "read by the names in its header" in read.warnings[0]
    assert read.content.to_frame().equals(read_records(saved(ROWS)).content.to_frame())


def test_the_area_class_is_0_when_it_is_left_out(saved):
    assert read_records(saved("1,41.5,-93,3,1.25,2500\n")).content.area_class.tolist() == ["0"]
    assert read_grid(saved("1,41.5,-93\n"), False, False).content.area_class.tolist() == ["0"]


@pytest.mark.parametrize(
    "text", ["1,41.5,-93,2,1.2\n", "GridID,Latitude,Longitude,Filter_size\n1,41.5,-93,1.2\n"]
)
def test_existing_sizes_are_the_fifth_column_unless_the_header_says_the_fourth(saved, text):
    assert read_grid(saved(text), True, False).content.miles.tolist() == [1.2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("9,91,-93,1,1,9,1", "row 4, column 'Latitude': '91' is not a latitude from -90 to 90"),
        ("9,41,512345,1,1,9,1", "row 4, column 'Longitude': '512345' is not a longitude"),
        ("9,41,-93,-1,1,9,1", "row 4, column 'Disease_Obs': '-1' is negative"),
        ("9,41,-93,1,-0.5,9,1", "row 4, column 'Disease_ExpH0': '-0.5' is negative"),
        ("9,41,-93,,1,9,1", "row 4, column 'Disease_Obs': a blank cell must be a number"),
        ("9,41,-93,NA,1,9,1", "row 4, column 'Disease_Obs': 'NA' must be a number"),
        ("9,41,-93,1,1,1e300,1", "row 4, column 'Population': '1e300' is above the limit"),
    ],
)
def test_a_bad_value_is_named_with_its_row_and_column(saved, row, message):
    with pytest.raises(SmallAreaError, match=f"data.txt, {message}"):
        read_records(saved(f"{HEADER}{ROWS}{row}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lon,lat,a,b,c,d\n" + ROWS, "column 3 is called 'lat'"),
        ("id,x,y,a,b,c,d\n" + ROWS, "column 3 is called 'y'"),
        ("id,lat,lon,obs,cases,pop,exp\n" + ROWS, "column 7 is called 'exp'"),
        ("id,lat,lon,obs,pop,other,class\n" + ROWS, "column 5 is called 'pop'"),
        ("lat,lon,obs,exp,pop,class\n41,-93,1,1,9,1\n", "column 1 is called 'lat'"),
        ("1,41.5,-93,1\n", "has 4 columns. .* in this order: RecordID, Latitude"),
        (HEADER, "has no rows"),
    ],
)
def test_a_table_laid_out_otherwise_is_refused_and_not_misread(saved, text, message):
    with pytest.raises(SmallAreaError, match=message):
        read_records(saved(text))


def test_a_grid_must_have_the_columns_that_its_filters_need(saved):
    with pytest.raises(SmallAreaError, match=r"selective filters .* Area_Class"):
        read_grid(saved("1,41.5,-93\n"), False, True)
    with pytest.raises(SmallAreaError, match=r"existing filters .* Filter_size"):
        read_grid(saved("1,41.5,-93,1\n"), True, False)
    with pytest.raises(SmallAreaError, match="a blank cell must be a radius"):
        read_grid(saved("GridID,Latitude,Longitude,Filter_size\n1,41.5,-93,\n"), True, False)


def test_records_may_serve_as_centres_but_their_counts_do_not_pass_for_radii(saved):
    with pytest.raises(SmallAreaError, match="columns of a grid file for existing filters"):
        read_grid(saved(HEADER + ROWS), True, False)
    centres = read_grid(saved(HEADER + ROWS), False, False).content
    assert centres.area_class.tolist() == ["1", "2"]


def test_a_row_that_is_there_twice_is_counted_with_a_warning(saved):
    read = read_records(saved(HEADER + ROWS + ROWS))
    assert read.content.observed.sum() == 6
    assert "2 rows with the id, place and counts of an earlier one" in read.warnings[0]


def test_too_many_rows_are_refused(saved, monkeypatch):
    monkeypatch.setattr(dmap_files, "MOST_RECORDS", 1)
    with pytest.raises(SmallAreaError, match="has 2 rows, and the most is 1"):
        read_records(saved(ROWS))


PLAIN = {"id": "7", "lat": "41.5", "lon": "-73.25", "obs": "3", "exp": "1.25", "pop": "2500"}


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("tract,POINT_X,POINT_Y,Deaths,Expected,TOTPOP", "id lon lat obs exp pop"),
        ("GEOID,INTPTLON,INTPTLAT,n_cases,exp_cases,Residents", "id lon lat obs exp pop"),
        ("area_code,ward_x,ward_y,O,E,pop2020", "id lon lat obs exp pop"),
        ("nr,Lat,Lng,Expected deaths,Observed deaths,People", "id lat lon exp obs pop"),
        ("key,y_coord,x_coord,pop_at_risk,case_count,E", "id lat lon pop obs exp"),
        ("Lng,Lat,POLY_ID,Cases,Expected,Persons", "lon lat id obs exp pop"),
        ("deaths,E,people,tract,Lng,Lat", "obs exp pop id lon lat"),
        ("# id,xcoord,ycoord,deaths,E,people", "id lon lat obs exp pop"),
        ("Ward counts\n\nward,xcoord,ycoord,deaths,E,people", "id lon lat obs exp pop"),
        ("case,y_coord,x_coord,status,a,b", "id lat lon obs exp pop"),
        ("X,lat,long,colon,fitted,n", "id lat lon obs exp pop"),
    ],
)
def test_the_order_that_a_header_shows_is_followed(saved, header, order):
    row = ",".join(PLAIN[name] for name in order.split())
    frame = read_records(saved(f"{header}\n{row}\n{row}\n")).content.to_frame()
    assert frame.iloc[0].tolist() == ["7", "0", 41.5, -73.25, 3, 1.25, 2500]


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("id,gkx,gky,a,b,c", "gky"),
        ("id,easting,northing,cases,expected,pop", "northing"),
        ("id,lat,lon,a,num_cases,c", "num_cases"),
        ("id,lat,lon,case_rate,expected,pop", "case_rate"),
        ("id,lat,lon,cases,controls,pop", "controls"),
        ("id,lat,lon,male_cases,female_cases,pop", "female_cases"),
        ("id,lat,lon,year,a,b", "year"),
    ],
)
def test_a_header_that_cannot_be_followed_is_refused_by_name(saved, header, named):
    with pytest.raises(SmallAreaError, match=f"is called '{named}'"):
        read_records(saved(f"{header}\n7,41.5,73.25,3,1,2500\n"))


@pytest.mark.parametrize("header", ["x_coord y_coord a b c", "# id lon lat"])
def test_a_header_shorter_than_its_rows_is_not_passed_over(saved, header):
    rows = "7 -73.25 41.5 3 1 2500\n8 -73.5 41.75 3 1 2500\n"
    with pytest.raises(SmallAreaError):
        read_records(saved(f"{header}\n{rows}".replace(" ", ",")))


def test_a_grid_follows_its_header_too(saved):
    grid = read_grid(saved("FID,POINT_X,POINT_Y,zone_id\n1,-73,41.5,4\n"), False, True).content
    assert (grid.latitude[0], grid.longitude[0], grid.area_class[0]) == (41.5, -73, "4")
    with pytest.raises(SmallAreaError, match="is called 'radius_km'"):
        read_grid(saved("id,lat,lon,class,radius_km\n1,41.5,-73,0,2\n"), True, False)
