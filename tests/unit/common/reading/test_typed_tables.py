import datetime
import gzip
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.reading import UserFile, read_table

FRAME = pd.DataFrame(
    {
        "area": ["01001", "Río Grande", None],
        "code": [1001.0, 162.2, np.nan],
        "people": [1.492, 365, 2.365],
        "year": [2001, 2002, 2003],
    }
)


def write_dbf(frame, path):
    pyogrio.write_dataframe(frame, path.with_suffix(".dbf"), "t", "ESRI Shapefile", "cp1252")
    path.with_suffix(".dbf").rename(path)


WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "dbf": write_dbf,
}


def assert_is_the_frame(table):
    rows = table.whole()
    assert table.names == ("area", "code", "people", "year")
    assert rows.text(0).tolist() == ["01001", "Río Grande", ""]
    assert rows.text(1).tolist() == ["1001", "162.2", ""]
    assert rows.numbers(2, counts=True).tolist() == [1.492, 365, 2.365]
    assert rows.text(3).tolist() == ["2001", "2002", "2003"]
    np.testing.assert_array_equal(rows.numbers(1, blank_ok=True), [1001, 162.2, np.nan])


@pytest.mark.parametrize("packing", [None, "gzip", "zip"])
@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_is_told_by_its_content_and_gives_the_same_table(tmp_path, kind, packing):
    path = tmp_path / f"table.{kind}"
    WRITERS[kind](FRAME, path)
    upload = tmp_path / "upload"
    if packing == "zip":
        with zipfile.ZipFile(upload, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(path, f"data/{path.name}")
            archive.writestr(f"__MACOSX/data/._{path.name}", "litter")
            archive.writestr("readme.txt", "About these data")
    else:
        upload.write_bytes(gzip.compress(path.read_bytes()) if packing else path.read_bytes())
    assert_is_the_frame(read_table(UserFile.at(upload), decimal=","))


def test_a_workbook_in_the_format_of_excel_97_gives_the_same_table():
    assert_is_the_frame(read_table(UserFile.at(Path(__file__).with_name("frame.xls"))))


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_cut_short_is_refused(tmp_path, kind):
    path = tmp_path / f"table.{kind}"
    WRITERS[kind](FRAME, path)
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(SmallAreaError, match="damaged"):
        read_table(UserFile.at(path)).whole()


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("area"),
        FRAME.astype(object),
        FRAME.convert_dtypes(),
        FRAME.astype({"area": "category", "code": "float32", "people": "float32"}),
    ],
)
def test_a_dataframe_reads_like_a_file(frame):
    assert_is_the_frame(read_table(frame))


@pytest.fixture
def workbook(tmp_path):
    def saved(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(sheet)
        book.save(tmp_path / "book.xlsx")
        return UserFile(tmp_path / "book.xlsx", "book.xlsx")

    return saved


COUNTS = [["area", "n"], ["a", 1], ["b", 2], ["c", 3]]


def test_the_table_is_found_behind_a_cover_sheet_and_below_a_title(workbook):
    rows = [[], [None, "Table 1"], *([None, *row] for row in COUNTS), [], [None, "Source: census"]]
    table = read_table(workbook(Cover=[["Census 2021"]], Data=rows))
    assert table.names == ("area", "n")
    assert table.whole().lines.tolist() == [4, 5, 6]
    assert table.warnings[0] == "book.xlsx: read sheet 'Data' and not 'Cover'."


def test_sheets_that_look_alike_must_be_chosen_between(workbook):
    book = workbook(Males=COUNTS, Females=[*COUNTS, ["d", 4]])
    with pytest.raises(SmallAreaError, match=r"several sheets .* 'Males', 'Females'"):
        read_table(book, expect=["area", "n"])
    assert len(read_table(book, sheet="females").whole()) == 4
    assert len(read_table(book, sheet=1).whole()) == 3
    with pytest.raises(SmallAreaError, match="Did you mean 'Females'"):
        read_table(book, sheet="Female")


def test_a_merged_label_belongs_to_each_row_and_a_date_is_iso(workbook):
    rows = [["area", "date"], ["a", datetime.date(2019, 3, 4)], [None, datetime.date(2020, 1, 2)]]
    read = read_table(workbook(lambda sheet: sheet.merge_cells("A2:A3"), Data=rows)).whole()
    assert read.text(0).tolist() == ["a", "a"]
    assert read.text(1).tolist() == ["2019-03-04", "2020-01-02"]


def test_text_in_a_workbook_that_may_hold_thousands_is_not_taken_for_a_fraction(workbook):
    book = workbook(Data=[["area", "n"], ["a", "1.492"], ["b", 365]])
    with pytest.raises(SmallAreaError, match=r"may be 1492 or 1\.492"):
        read_table(book).whole().numbers(1)


def test_a_stray_cell_in_the_far_corner_is_refused_and_takes_no_memory(workbook):
    book = workbook(lambda sheet: sheet.cell(1_048_576, 16_384, "x"), Data=COUNTS)
    with pytest.raises(SmallAreaError, match="Delete stray cells") as refusal:
        read_table(book)
    assert refusal.value.kind is Kind.TOO_LARGE


def test_an_opendocument_sheet_reads_like_excels(tmp_path):
    def cell(value):
        if isinstance(value, str):
            kind, text = 'office:value-type="string"', f"<text:p>{value}</text:p>"
        else:
            kind, text = f'office:value-type="float" office:value="{value}"', ""
        return f"<table:table-cell {kind}>{text}</table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in COUNTS)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<table:table table:name="Data">{rows}</table:table>')
    read = read_table(UserFile.at(tmp_path / "book.ods")).whole()
    assert (read.text(0).tolist(), read.numbers(1).tolist()) == (["a", "b", "c"], [1, 2, 3])
