import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.reading import Problems, UserFile, delimited, files, read_table, read_text

CLEAN = "area_id,observed,expected\n01001,2,3.5\nRío Grande,1275,1182.25\n01.010,0,0.125\n"
ROWS = [("01001", 2, 3.5), ("Río Grande", 1275, 1182.25), ("01.010", 0, 0.125)]
SEMICOLONS = "area_id;observed;expected\n01001;2;3,5\nRío Grande;1275;1182,25\n01.010;0;0,125\n"
SPACES = 'area_id observed expected\n01001 2 3.5\n"Río Grande" 1275 1182.25\n01.010 0 0.125\n'


@pytest.fixture
def table(tmp_path):
    def saved(content, **options):
        path = tmp_path / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(UserFile(path, "areas.csv"), **options)

    return saved


def areas(table):
    rows = table.whole()
    area, observed, expected = (table.require(n, n) for n in ("area_id", "observed", "expected"))
    return list(zip(rows.text(area), rows.numbers(observed), rows.numbers(expected), strict=True))


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows": CLEAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "dos": (CLEAN.replace("\n", "\r\n") + "\x1a").encode("cp850"),
    "decomposed": CLEAN.replace("í", "i\u0301"),
    "gzip": gzip.compress(CLEAN.encode()),
    "no last line end": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1275;1182", "1.275;1.182"),
    "thousands spaces": SEMICOLONS.replace("1275;1182", "1\u00a0275;1 182"),
    "thousands commas": CLEAN.replace("1275,1182.25", '"1,275","1,182.25"'),
    "full-width digits": CLEAN.replace("1275", "１２７５"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": SPACES,
    "aligned": SPACES.replace(" 1", "    1").replace("\n", " \n  "),
    "space after commas": CLEAN.replace(",", ", ").replace("Río Grande", ' "Río Grande" '),
    "header spelling": CLEAN.replace("area_id,observed", " Area ID ,OBSERVED"),
    "header as comment": "#" + CLEAN,
    "title": "Lip cancer, Scotland, 1980\n\n" + CLEAN,
    "padded title": "Lip cancer,,\nYear:,1980,\n,,\n" + CLEAN,
    "comments": "# made by hand, 2020\n" + CLEAN.replace("01.010", "# checked\n01.010"),
    "blank rows": CLEAN.replace("\n0", "\n\n  \n,,\n0") + ",,\n\n",
    "footnotes": CLEAN + "\nSource: registry, 2020, table 1, part 2\nCounts are provisional here\n",
    "total": CLEAN + "Total,1277,1185.875\n",
    "query notes": CLEAN + '"---"\n"Group By: County"\n"Query Parameters:"\n"More help."\n',
    "aligned by tabs": SPACES.replace("01001 ", "01001\t\t").replace("01.010 ", "01.010\t"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "joined files": CLEAN.replace("01.010", "area_id,observed,expected\n01.010"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator on rows": CLEAN.replace("5\n", "5,\n"),
    "protected zeros": CLEAN.replace("01001", '="01001"'),
    "r row names": '"area_id" "observed" "expected"\n"1" "01001" 2 3.5\n'
    '"2" "Río Grande" 1275 1182.25\n"3" "01.010" 0 0.125\n',
}


@pytest.mark.parametrize("expect", [(), ("area_id", "observed", "expected")])
@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(table, way, expect):
    assert areas(table(SAVED[way], expect=expect)) == ROWS


def test_a_clean_table_gives_no_warning_and_each_thing_left_out_gives_one(table):
    areas(clean := table(CLEAN))
    areas(messy := table("Lip cancer\n" + CLEAN + "Total,1,1\nSource: registry\n"))
    assert clean.warnings == []
    assert messy.warnings == [
        "areas.csv: left out row 1 as a title: 'Lip cancer'.",
        "areas.csv: left out row 7 as footnotes: 'Source: registry'.",
        "areas.csv: left out row 6 as a total: 'Total 1 1'.",
    ]


@pytest.mark.parametrize("last", ["San Luis Obispo,,", "adams", "#12,3,4", "Key West,1,2"])
def test_a_last_row_of_data_is_not_taken_for_a_footnote(table, last):
    assert len(table(CLEAN + last).whole()) == 4


def test_case_records_without_a_number_are_not_taken_for_footnotes(table):
    records = "San Luis Obispo,M,5-9,2019-01-01,C34,\n" * 3
    assert len(table("area,sex,age,date,icd,icd2\n" + records).whole()) == 3


def test_a_value_split_by_its_separator_is_refused_though_the_last_column_is_blank(table):
    with pytest.raises(SmallAreaError, match="row 3 has 4 cells"):
        table("area,n,note\na,5,\nb,1,275,\nc,7,\n").whole()


def test_a_last_total_that_is_one_of_a_series_is_left_to_the_caller(table):
    assert len(table("sex,area,n\nM,a,1\nTotal,a,1\nM,b,2\nTotal,b,2\n").whole()) == 4


def test_rows_keep_the_numbers_an_editor_shows(table):
    rows = table('Title\n\narea,note,n\na,"two\nlines",1\n\nb,,x\n').whole()
    assert rows.lines.tolist() == [4, 7]
    with pytest.raises(SmallAreaError, match=r"^areas.csv, row 7, column 'n': 'x' "):
        rows.numbers(2)


@pytest.mark.parametrize(
    ("content", "has_header", "first"),
    [
        ("1 42.1 -75.9\n2 42.2 -75.8\n", False, ["1", "2"]),
        ("1 42,1 -75,9\n2 42,2 -75,8\n", False, ["1", "2"]),
        ("A1, 42.1, -75.9\nA2, 42.2, -75.8\n", False, ["A1", "A2"]),
        ("Place,Y,X\n1,42.1,-75.9\n", True, ["1"]),
        ("New York\nRío Grande\n", False, ["New York", "Río Grande"]),
        ("Area 1\nArea 2\n", False, ["Area 1", "Area 2"]),
        ("Area ID\nadams\nNew York\n", True, ["adams", "New York"]),
    ],
)
def test_an_optional_header_is_told_from_a_first_row(table, content, has_header, first):
    read = table(content, header="optional", expect=["area_id"])
    assert (read.has_header, read.whole().text(0).tolist()) == (has_header, first)


@pytest.mark.parametrize("rows", ["1,y,a\n2,n,b\n3,y,c\n", "1,y,a\n2,y,b\n3,n,total\n"])
def test_a_row_of_data_that_holds_an_expected_name_is_not_the_header(table, rows):
    assert table("zone,urban,kind\n" + rows, expect=["n", "total"]).names[0] == "zone"


def test_spaces_in_a_table_with_tabs_separate_nothing(table):
    read = table("area\tUnder 40\t40 and over\n" + "a\t1\t2\n" * 3, expect=["area"])
    assert read.names == ("area", "Under 40", "40 and over")


def test_a_header_of_two_rows_names_each_column_by_both(table):
    read = table(",Males,,Females,\narea,0-4,5+,0-4,5+\na,1,2,3,4\nb,1,2,3,4\n", expect=["area"])
    assert read.names == ("area", "Males 0-4", "Males 5+", "Females 0-4", "Females 5+")


def test_digits_in_a_column_name_stay_apart(table):
    read = table("area,age_1_4,age_14\na,1,2\n")
    assert (read.find("Age 1-4"), read.find("age14")) == (1, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.replace("1275", "1,275"), "row 3 has 4 cells, but the table has 3 columns"),
        (CLEAN.replace("Río", '"Río'), "row 3: a quotation mark opens a cell"),
        (CLEAN.replace("0.125", '"0.125'), "row 4: a quotation mark opens a cell"),
        (CLEAN.replace("1275", "<5"), "row 3, column 'observed': '<5' looks like a suppressed"),
        (CLEAN.replace("1275", "*"), "'\\*' looks like a suppressed"),
        (CLEAN.replace("1275", ""), "a blank cell must be a number"),
        (CLEAN.replace("1275", "1e999"), "too large"),
        (CLEAN.replace("3.5", '"3,5"'), "'3,5' is not a number where .* decimal mark is '.'"),
        (CLEAN.replace("01001", ",n,n\n01001"), "If this row holds units"),
        (CLEAN.replace("expected", "Observed"), "columns 2 and 3 are both called 'observed'"),
        (CLEAN.replace("expected", "e"), "no column for expected.* 'area_id', 'observed', 'e'"),
        (CLEAN.encode() + "Añasco,1,1\n".encode("cp1252"), "row 5 is not in the encoding"),
        (CLEAN.replace("Río Grande", "北京市东城区").encode("gbk"), "encoding cannot be told"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged, cut short"),
        (b"%PDF-1.7\n", "is a PDF"),
        (bytes(range(256)), "is not text"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_by_name(table, content, message):
    with pytest.raises(SmallAreaError, match=f"^areas.csv.*{message}"):
        areas(table(content))


@pytest.mark.parametrize(
    ("separator", "cells", "numbers"),
    [
        (",", "1.234 5.678", [1.234, 5.678]),
        (",", "1.234 2", [1.234, 2]),
        (",", '"1,234" 2', [1234, 2]),
        (",", '"1,234" "0,5"', [1.234, 0.5]),
        (",", '"12,34,567" 2', [1234567, 2]),
        (",", "1.492 2.365 3.001 365 68 73", None),
        (";", "1.492 2.365 3.001 365 68 73", [1492, 2365, 3001, 365, 68, 73]),
        (";", "1.234 1.234.567", [1234, 1234567]),
        (";", "1'234.5 -2E-1", [1234.5, -0.2]),
        (";", "1.234 2", None),
        (";", "1,234 5,678", None),
        ("\t", "1,492 2,365 3,001 365 68 73", [1492, 2365, 3001, 365, 68, 73]),
        ("\t", "1.234 5.678", [1.234, 5.678]),
        ("\t", "1.492 365", None),
    ],
)
def test_three_digits_after_a_mark_are_read_only_on_evidence(table, separator, cells, numbers):
    rows = table("".join(f"a{separator}{cell}\n" for cell in ["n", *cells.split()])).whole()
    if numbers is None:
        with pytest.raises(SmallAreaError, match=r"may be \d{4} or \d\.\d{3}"):
            rows.numbers(1)
    else:
        assert rows.numbers(1).tolist() == numbers


def test_a_declared_decimal_mark_settles_the_doubt(table):
    content = "a\tpeople\nx\t1.492\ny\t2.365\n"
    with pytest.raises(SmallAreaError, match="may be 1492"):
        table(content).whole().numbers(1, counts=True)
    assert table(content, decimal=",").whole().numbers(1, counts=True).tolist() == [1492, 2365]


@pytest.mark.parametrize(
    ("name", "encoding", "declared"),
    [("Łódź", "cp1250", None), ("Köln Süd", "cp1252", None), ("Москва", "cp1251", "cp1251")],
)
def test_a_code_page_is_settled_however_late_the_first_accent_comes(
    table, monkeypatch, name, encoding, declared
):
    monkeypatch.setattr(delimited, "BATCH_BYTES", 1000)
    read = table(("a,n\n" + "x,1\n" * 1000 + f"{name},1\n").encode(encoding), encoding=declared)
    assert read.whole().text(0)[-1] == name
    assert [encoding in warning for warning in read.warnings] == ([] if declared else [True])


@given(
    st.lists(st.text('ab é,"\n', min_size=1, max_size=8), min_size=1, max_size=30),
    st.integers(8, 200),
    st.sampled_from(["\n", "\r\n"]),
)
def test_where_a_batch_ends_never_changes_the_rows(tmp_path_factory, notes, size, line_end):
    quoted = ['"' + note.replace('"', '""') + '"' for note in notes]
    lines = ["id,note,n", *(f"{n},{note},{n}" for n, note in enumerate(quoted)), ""]
    path = tmp_path_factory.mktemp("batches") / "notes.csv"
    path.write_bytes(line_end.join(lines).encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BATCH_BYTES", size)
        rows = read_table(UserFile.at(path), expect=["id", "note"]).whole()
    assert rows.text(1).tolist() == [note.strip() for note in notes]
    assert rows.numbers(2).tolist() == list(range(len(notes)))


@given(
    st.lists(
        st.sampled_from([*'\n\n\r,,;\t "#1.-é\0\ufeff', "area", "Total", "Source: ", "sep=;"]),
        max_size=30,
    ),
    st.sampled_from(["utf-8", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["required", "optional"]),
)
def test_any_text_gives_rows_or_a_message(tmp_path_factory, pieces, encoding, header):
    path = tmp_path_factory.mktemp("any") / "any.csv"
    path.write_bytes("".join(pieces).encode(encoding, "ignore"))
    try:
        rows = read_table(UserFile.at(path), header=header, expect=["area"]).whole()
        assert len(rows.text(0)) == len(rows.numbers(0, blank_ok=True)) == len(rows.lines)
    except SmallAreaError as refusal:
        assert refusal.message.startswith(str(path))


def test_a_large_table_comes_in_batches_with_its_footnote_left_out(table, monkeypatch):
    monkeypatch.setattr(delimited, "BATCH_BYTES", 4000)
    batches = list(table("a,n\n" + "x,1\n" * 4998 + "Source: a\nNote: b\n").batches())
    assert len(batches) == 5
    assert sum(rows.numbers(1).sum() for rows in batches) == 4998


@pytest.mark.parametrize(
    ("limit", "most"), [("MOST_ROWS", 2), ("MOST_COLUMNS", 2), ("MOST_BYTES", 20)]
)
def test_a_table_past_a_limit_is_refused(table, monkeypatch, limit, most):
    monkeypatch.setattr(files, limit, most)
    with pytest.raises(SmallAreaError, match="which is the limit") as refusal:
        table(CLEAN).whole()
    assert refusal.value.kind is Kind.TOO_LARGE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_text_file_reads_the_same_in_any_encoding(tmp_path, encoding):
    (tmp_path / "study").write_bytes('a = "Río Grande"\r\nb =\u00a01\r\n'.encode(encoding))
    warnings = []
    text = read_text(UserFile.at(tmp_path / "study"), warn=warnings.append)
    assert text == 'a = "Río Grande"\nb = 1\n'
    assert len(warnings) == (encoding == "cp1252")


def test_a_missing_file_is_named_as_its_owner_knows_it(tmp_path):
    with pytest.raises(SmallAreaError, match=r"^There is no file cases.csv.$"):
        read_table(UserFile(tmp_path / "upload-17", "cases.csv"))


def test_problems_are_gathered_from_every_row_and_column_or_raised_at_once(table):
    rows = table("a,b\n1,x\n*,2\n3,4\ny,5\n").whole()

    def total(rows):
        return (rows.numbers(0) + rows.numbers(1)).tolist()

    problems = Problems(gather=True)
    assert problems.convert(rows, total) == [7]
    assert [message.split(":")[0] for message in problems.messages] == [
        "areas.csv, row 3, column 'a'",
        "areas.csv, row 5, column 'a'",
        "areas.csv, row 2, column 'b'",
    ]
    with pytest.raises(SmallAreaError, match=r"row 3.* Likewise in at least 1 more row"):
        Problems().convert(rows, total)
