import csv
import io

import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_common.reading import UserFile, delimited, read_table

NAMES = ["tract", "year", "sex", "code", "remark"]
NOTES = [
    "Moved away.\nSee the letter of 3 May",
    "Flat 2, 14, High St,\nLeeds, Yorkshire, LS1 4AB, UK, Europe",
    "seen in 2018, 2019, 2020, 2021, 2022\nand by the GP, the nurse, a surgeon, and others",
    "pT2; N0; M0\n\nER+; PR-; HER2 2+; Ki67 14; grade 3\n",
    'a 2" mass\nand "nothing else"',
    "\n12\n13",
]


def table(rows):
    body = [[f"T{n % 7}", str(2000 + n % 20), "MF"[n % 2], "C64", "none"] for n in range(rows)]
    return [list(NAMES), *body]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "cases.csv").write_text(text)
        return read_table(UserFile.at(tmp_path / "cases.csv"), expect=NAMES)

    return read


def joined(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("delimiter", ",;\t| ")
@pytest.mark.parametrize("column", range(5))
@pytest.mark.parametrize(("first", "last"), [(1, 2), (4, 9), (2, 290), (299, 300)])
def test_rows_between_two_stray_marks_are_never_lost(read, delimiter, column, first, last):
    rows = table(300)
    rows[first][column] = '"' + rows[first][column]
    rows[last][column] += '"'
    with pytest.raises(SmallAreaError, match=f"row {first + 1}: a quotation .* row {last + 1},"):
        read(joined(rows, delimiter)).whole()


@pytest.mark.parametrize(
    "text",
    [
        'tract,year,remark\nT1,2001,same\nT2,2002,"\nT3,2003,"\n',
        'tract,year,remark\nT1,2001,"see a, b\nT2,2002\nT3,2003,2"\n',
        'tract,year,remark\nT1,2001,"odd\nT2",2002,fine\nT3,2003,fine\n',
        'tract,year,remark\nT1,"2001,odd\nT2,2002,5"\nT3,2003,fine\n',
        'tract,year,"remark\nT1,2001,5"\nT2,2002,fine\nT3,2003,fine\n',
        'tract, year, remark\nT1, 2001, "odd\nT2, 2002, 5"\nT3, 2003, fine\n',
        'tract,remark\nAshby,"see letter\nBarton,a mass"\nCorby,fine\n',
        'tract\nT1\n"T2\nT3"\nT4\n',
    ],
    ids=["ditto", "ragged", "earlier", "later", "header", "spaced", "words", "one column"],
)
def test_other_ways_in_which_marks_join_rows(read, text):
    with pytest.raises(SmallAreaError, match="a quotation mark opens a cell"):
        read(text).whole()


def test_marks_in_different_batches_are_found(read, monkeypatch):
    monkeypatch.setattr(delimited, "BATCH_BYTES", 2000)
    rows = table(3000)
    rows[5][4], rows[2900][4] = '"odd', '5"'
    with pytest.raises(SmallAreaError, match="row 6: a quotation mark"):
        read(joined(rows)).whole()


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("column", [0, 1, 3, 4])
def test_true_notes_of_several_lines_load_in_silence(read, delimiter, column):
    rows, text = table(40), io.StringIO()
    for place, note in enumerate(NOTES):
        rows[3 + place][4] = note
    rows[0][4] = "remark\n(free text)"
    for row in rows:
        row.insert(column, row.pop())
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    found = read(text.getvalue())
    assert found.whole().text(column)[2:8].tolist() == [note.strip() for note in NOTES]
    assert (len(found.whole()), found.warnings) == (40, [])


def test_a_list_of_numbers_may_be_wrapped(read):
    assert len(read('tract,others\n1,"2,3,4,\n5,6"\n2,1\n').whole()) == 2
