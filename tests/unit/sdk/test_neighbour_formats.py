"""One map in each format: areas 1, 2 and 3 are a triangle, 4 touches 3, and 5 is an island."""

import pandas as pd
import pytest

from smallarea import SmallAreaError
from smallarea._analyses.adjacency import read_neighbours

PAIRS = {(1, 2), (1, 3), (2, 3), (3, 4)}
NUMBERS, WORDS = list("12345"), list("abcde")
ROWS = ["0 1 1 0 0", "1 0 1 0 0", "1 1 0 1 0", "0 0 1 0 0", "0 0 0 0 0"]
INLA = "5\n1 2 2 3\n2 2 1 3\n3 3 1 2 4\n4 1 3\n5 0\n"
INLA_0 = "5\n4 0\n0 2 1 2\n1 2 0 2\n2 3 0 1 3\n3 1 2\n"
BUGS = "list( num = c(2, 2, 3, 1, 0\n),\nadj = c(\n2, 3,\n1, 3,\n1:2, 4L,\n3\n),\nsumNumNeigh = 8)"


def matrix(header=None, labels=None, mark=","):
    rows = [row.split() for row in ROWS]
    rows = [[label, *row] for label, row in zip(labels, rows, strict=True)] if labels else rows
    return "".join(mark.join(row) + "\n" for row in [header] * bool(header) + rows)


@pytest.fixture
def links(tmp_path):
    def read(source, ids):
        if isinstance(source, str):
            (tmp_path / "map.txt").write_text(source)
            source = tmp_path / "map.txt"
        found = read_neighbours(source, ids)
        rank = [sorted(ids).index(one) + 1 for one in ids]
        ends = zip(found.neighbours.first, found.neighbours.second, strict=True)
        return {tuple(sorted((rank[a], rank[b]))) for a, b in ends}, " ".join(found.warnings)

    return read


BY_POSITION = [
    INLA,
    INLA_0,
    BUGS,
    matrix(),
    matrix().replace("\n", ",\n"),
    matrix(["area", *NUMBERS], NUMBERS).replace("\n", ",\n"),
    matrix(mark=" ").replace("1", "5.000e-01"),
    matrix([f'"V{n}"' for n in NUMBERS]),
    matrix(['""', *(f"V{n}" for n in NUMBERS)], NUMBERS),
    matrix(["", *"01234"], "01234"),
]


@pytest.mark.parametrize("text", BY_POSITION)
def test_positions_are_the_tables_numbers_or_else_its_rows_with_a_warning(links, text):
    assert links(text, NUMBERS) == (PAIRS, "")
    assert links(text, list("01234")) == (PAIRS, "")
    pairs, warning = links(text, WORDS)
    assert pairs == PAIRS
    assert "in the table's order: 'a', 'b', 'c'" in warning
    with pytest.raises(SmallAreaError, match="only by their order"):
        links(text, WORDS[:4])


def test_a_shuffled_table_goes_by_a_graphs_numbers_but_is_ambiguous_beside_a_bare_matrix(links):
    assert links(INLA, list("35142")) == (PAIRS, "")
    for text in (BUGS, matrix()):
        with pytest.raises(SmallAreaError, match="first row or its area 1"):
            links(text, list("35142"))


def test_part_of_a_graph_is_taken_only_if_both_count_from_the_same_number(links):
    assert links(INLA, list("123"))[0] == PAIRS - {(3, 4)}
    with pytest.raises(SmallAreaError, match="only by their order, from 0"):
        links(INLA_0, list("123"))


@pytest.mark.parametrize(
    "text",
    [
        matrix(WORDS),
        matrix(None, WORDS),
        matrix(["area", *WORDS], WORDS, ";"),
        matrix([f'"{word}"' for word in WORDS], [f'"{word}"' for word in WORDS], " "),
        ",e,d,c,b,a\na,0,0,1,1,0\nb,0,0,1,0,1\nc,0,1,0,1,1\nd,0,0,1,0,0\ne,0,0,0,0,0\n",
        "focal,neighbor,weight\na,b,1\na,c,1\nb,c,1\nc,d,1\nd,a,0\ne,e,0\n",
        pd.DataFrame([row.split() for row in ROWS], WORDS, WORDS).astype(int),
    ],
)
def test_names_decide_whatever_the_order(links, text):
    assert links(text, list("cebda")) == (PAIRS, "")


def test_the_x_that_r_puts_before_a_numbered_column_is_dropped(links):
    ids = [f"0100{n}" for n in NUMBERS]
    assert links(matrix(["", *(f"X{one}" for one in ids)], ids), ids[::-1]) == (PAIRS, "")


def test_a_matrix_may_have_a_title(links):
    pairs, warning = links("Neighbours of the wards\n\n" + matrix(["area", *WORDS], WORDS), WORDS)
    assert pairs == PAIRS
    assert "title" in warning


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("0 5 map id\na b 2.5\nb a 2.5\na c 1\nc a 1\nb c 3\nc b 3\nc d 0\nd c 0\n", WORDS),
        ("5\n1 2 1\n1 3 1\n2 3 1\n3 4 1\n", NUMBERS),
        ("from,to\n1,2\n1,3\n2,3\n3,4\n", NUMBERS),
        ("src_code,nbr_code,length\na,b,2.5\na,c,1\nb,c,3\nc,d,7\n", WORDS),
        ("1 2\n1 3\n2 3\n3 4\n", NUMBERS),
        ("a,b\na,c\nb,c\nc,d\n", WORDS),
    ],
)
def test_a_list_of_links_may_leave_out_an_island(links, text, ids):
    pairs, warning = links(text, ids)
    assert pairs == PAIRS
    assert warning.endswith(
        f"lacks 1 area: '{ids[4]}'. Any such area is taken to have no neighbour."
    )
    assert "direction" not in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (INLA.replace("5 0\n", ""), "lists 4 areas, but its first line says 5"),
        (INLA.replace("4 1 3", "4 1 9"), "line 5: must be the number of a further area"),
        (INLA.replace("4 1 3", "4 1 0"), "both an area 0 and an area 5"),
        (BUGS.replace("3, 1, 0", "3, 1, 1"), "num adds up to 9, but adj lists 8"),
        (matrix().replace("1,1,0,1,0", "1,1,0,1"), "row 3 of the matrix, has 4 cells"),
        (matrix(["", *"vwxyz"], WORDS), "has columns but no rows for 'v'"),
        ("from,to\n0,1\n0,2\n1,2\n2,3\n3,4\n", "numbers its areas from 0 to 4"),
        (matrix(["area", *NUMBERS], NUMBERS).replace(",0", ",").replace("\n", ",\n"), "square"),
        ("colour,size\nred,big\n", "is not a file of neighbours"),
        ("0,2,3,4,5\n2,0,3,4,5\n3,3,0,4,5\n4,4,4,0,5\n5,5,5,5,0\n", "a matrix of distances"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(links, text, message):
    with pytest.raises(SmallAreaError, match=message):
        links(text, NUMBERS)
