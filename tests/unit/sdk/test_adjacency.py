import geopandas as gpd
import pandas as pd
import pytest
from shapely import box

from smallarea import SmallAreaError
from smallarea._analyses.adjacency import read_neighbours

# Three areas in a row, and an island.
IDS = ["01.010", "01.020", "01.031", "02.001"]
HEADER = "area_id,num_adjacencies,adjacency_list\n"
RIF = HEADER + '01.010,1,01.020\n01.020,2,"01.010,01.031"\n01.031,1,01.020\n02.001,0,\n'
GAL = "0 4 map id\n01.010 1\n01.020\n01.020 2\n01.010 01.031\n02.001 0\n\n01.031 1\n01.020\n"


def links(source, ids=IDS):
    found = read_neighbours(source, ids)
    pairs = zip(found.neighbours.first.tolist(), found.neighbours.second.tolist(), strict=True)
    return list(pairs), " ".join(found.warnings)


def squares(**columns):
    shapes = [box(x, 5e5, x + 1e3, 5.01e5) for x in (4e5, 4.01e5, 4.02e5, 4.1e5)]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=27700)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="adjacency.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [RIF, GAL, GAL.replace("0 4 map id", "4").replace("\n\n", "\n"), GAL.replace("\n", "\r\n")],
)
def test_tables_and_gal_files_are_told_apart_by_their_content(saved, text):
    assert links(saved(text)) == ([(0, 1), (1, 2)], "")


def test_only_the_wanted_areas_are_kept_in_their_order(saved):
    assert links(saved(RIF), ["02.001", "01.031", "01.020"]) == ([(1, 2)], "")


def test_boundaries_are_read_by_whichever_column_or_index_holds_the_ids(tmp_path):
    frame = squares(name=list("abcd"), code=IDS)
    frame.to_file(tmp_path / "map.gpkg")
    for source in (frame, frame.set_index("code"), tmp_path / "map.gpkg"):
        assert links(source) == ([(0, 1), (1, 2)], "")


def test_boundaries_with_no_clear_id_column_are_refused():
    with pytest.raises(SmallAreaError, match="no column that holds area ids"):
        links(squares(name=list("abcd")))
    with pytest.raises(SmallAreaError, match="Rename the right one area_id"):
        links(squares(one=IDS, other=IDS[::-1]))


def test_links_given_one_way_count_both_ways_with_a_warning():
    pairs, warning = links(pd.DataFrame({"area_id": IDS[:2], "neighbours": IDS[1:3]}), IDS[:3])
    assert pairs == [(0, 1), (1, 2)]
    assert "2 links in one direction only" in warning


def test_ids_that_a_spreadsheet_turned_into_numbers_still_match(saved):
    text = HEADER + '1.01,1,1.02\n1.02,2,"01.010,01.031"\n1.031,1,1.02\n2.001,0,\n'
    pairs, warning = links(saved(text))
    assert pairs == [(0, 1), (1, 2)]
    assert "Matched" in warning


def test_a_few_unlisted_areas_are_islands_with_a_warning():
    ids = [f"a{number}" for number in range(12)]
    pairs, warning = links(pd.DataFrame({"area_id": ids[:10], "neighbours": ids[1:11]}), ids)
    assert len(pairs) == 10
    assert "lacks 1 area: 'a11'" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RIF.replace("01.0", "X"), "lacks 3 areas"),
        (RIF.replace(",2,", ",3,"), "row 3, column 'num_adjacencies'"),
        (HEADER, "no rows"),
        ("area_id,colour\n01.010,red\n", "no column for each area's neighbours"),
        (GAL.replace("01.010 01.031", "01.010"), "line 5: .* the 2 neighbours of '01.020'"),
        (GAL.replace("0 4", "0 5"), "its first line says 5"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(saved, text, message):
    with pytest.raises(SmallAreaError, match=message):
        links(saved(text))


def ring(form, areas, named=None):
    """Areas in a ring. `named` is what their neighbours call them."""
    named, size = list(named or areas), len(areas)
    rows = [(area, named[i - 1], named[(i + 1) % size]) for i, area in enumerate(areas)]
    header, row = {
        "gal": (f"{size}\n", "{0} 2\n{1} {2}\n"),
        "rif": (HEADER, '{0},2,"{1},{2}"\n'),
        "links": ("area_id,neighbours\n", "{0},{1}\n{0},{2}\n"),
    }[form]
    return header + "".join(row.format(*each) for each in rows)


def numbers(start, stop):
    return [str(number) for number in range(start, stop)]


@pytest.mark.parametrize("form", ["gal", "rif", "links"])
@pytest.mark.parametrize(
    ("start", "ids"),
    [
        (0, numbers(1, 41)),
        (1, numbers(0, 40)),
        (0, numbers(25, 41)),
        (1, numbers(0, 20)),
        (1, numbers(3, 43)),
        (0, [f"{number:03}" for number in range(40, 0, -1)]),
    ],
)
def test_areas_numbered_from_another_start_are_refused(saved, form, start, ids):
    with pytest.raises(SmallAreaError, match=f"numbers its areas from {start} to"):
        links(saved(ring(form, range(start, start + 40))), ids)


def test_boundaries_numbered_from_0_are_refused_for_a_table_from_1():
    with pytest.raises(SmallAreaError, match="numbers its areas from 0 to 3"):
        links(squares(fid=range(4)), numbers(1, 5))


@pytest.mark.parametrize("form", ["gal", "rif", "links"])
@pytest.mark.parametrize(
    ("areas", "named", "why"),
    [
        (numbers(1, 41), range(40), "neighbours from 0 but the areas from 1"),
        (numbers(0, 40), range(1, 41), "neighbours from 1 but the areas from 0"),
        ([f"W{n}" for n in range(40)], range(1, 41), "row numbers"),
        (numbers(1001, 1041), range(40), "row numbers"),
    ],
)
def test_lists_that_number_the_neighbours_in_their_own_way_are_refused(
    saved, form, areas, named, why
):
    with pytest.raises(SmallAreaError, match=why):
        links(saved(ring(form, areas, named)), areas)


@pytest.mark.parametrize(
    ("start", "ids", "warning"),
    [
        (0, numbers(0, 40), ""),
        (0, numbers(0, 9), ""),
        (1, numbers(2, 30), ""),
        (0, numbers(1, 20), "If its area 0 is the table's area 1"),
        (1, numbers(1, 42), "lacks 1 area: '41'. Any"),
        (1, numbers(20, 42), "lacks 1 area: '41'. Any"),
        (1, [*numbers(1, 40), "77"], "It has '40' instead"),
    ],
)
def test_numbers_that_may_agree_are_used_as_written(saved, start, ids, warning):
    pairs, warnings = links(saved(ring("gal", range(start, start + 40))), ids)
    assert pairs[0] == (0, 1)
    assert warning in warnings if warning else not warnings


def test_links_given_once_each_are_not_taken_for_shifted_ones(saved):
    text = "area_id,neighbours\n1,2\n1,3\n1,4\n"
    assert links(saved(text), numbers(1, 5))[0] == [(0, 1), (0, 2), (0, 3)]
