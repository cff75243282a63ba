import pytest

from smallarea_common.codes import CodeRange, parse_code
from smallarea_common.errors import SmallAreaError


@pytest.mark.parametrize(
    ("written", "first", "last", "system"),
    [
        ("C34", "C34", "C34", "icd10"),
        (" c34.1 ", "C341", "C341", "icd10"),
        ("C33X", "C33", "C33", "icd10"),
        ("C34.-", "C34", "C34", "icd10"),
        ("C34%", "C34", "C34", "icd10"),
        ("C3", "C3", "C3", "icd10"),
        ("X59", "X59", "X59", "icd10"),
        ("1622", "1622", "1622", "icd9"),
        ("11.9", "0119", "0119", "icd9"),
        ("162.2 – 162.9", "1622", "1629", "icd9"),
        ("C00-C97", "C00", "C97", "icd10"),
        ("C341-C34", "C341", "C34", "icd10"),
        ("V01-Y98", "V01", "Y98", "icd10"),
        ("E00-E07", "E00", "E07", None),
        ("ICD-9: V10", "V10", "V10", "icd9"),
        ("%", "", "", None),
        ("icd9:%", "", "", "icd9"),
    ],
)
def test_codes_are_read_as_people_write_them(written, first, last, system):
    assert parse_code(written) == CodeRange(first, last, system)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("I", "A00-B99 for chapter I of ICD-10.*I00-I99 for the codes that start with I"),
        ("ii", "C00-D48 for chapter II of ICD-10, or 140-239"),
        ("C", "C00-C99"),
        ("C%", "C00-C99"),
        ("XXII", "U00-U85"),
        ("icd9:V", "800-999|290-319 for chapter V of ICD-9, or icd9:V01-V91"),
        ("C97-C00", "backwards. Write C00-C97"),
        ("C00-97", "both ends in full"),
        ("1-139", "both ends in full"),
        ("162-C34", "one system"),
        ("C33,C34", "List codes apart"),
        ("C33 C34", "not a code"),
        ("C33-", "not a code"),
        ("C00-C10-C20", "not a code"),
        ("lung", "not a code"),
        ("", "not a code"),
        ("C34' OR 1=1", "not a code"),
        ("icd11:2C25", "names no coding system"),
        ("icd9:C34", "not a code of ICD-9"),
    ],
)
def test_a_malformed_code_is_refused_with_advice(written, message):
    with pytest.raises(SmallAreaError, match=message):
        parse_code(written)


def test_a_range_includes_the_children_of_its_last_code():
    codes = ["C329", "C33", "C340", "C3499", "C35"]
    assert list(filter(parse_code("C33-C34").holds, codes)) == ["C33", "C340", "C3499"]
