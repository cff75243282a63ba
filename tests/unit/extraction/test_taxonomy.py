import pytest

from smallarea_common.codes import parse_code
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import no_progress
from smallarea_common.v1.extraction_pb2 import FindCodesRequest


@pytest.fixture
def find(shire):
    return lambda **asked: shire.service.find_codes(FindCodesRequest(**asked), no_progress).codes


@pytest.mark.parametrize(("system", "chapters"), [("icd10", 22), ("icd9", 19)])
def test_browsing_reaches_only_codes_that_a_study_accepts(find, system, chapters):
    waiting, seen = list(find(system=system)), set()
    assert len(waiting) == chapters
    while waiting:
        term = waiting.pop()
        assert term.code not in seen
        seen.add(term.code)
        assert parse_code(term.code).system in (system, None if system == "icd10" else system)
        if term.has_children:
            waiting += find(system=system, parent=term.code)
    assert len(seen) > 12_000


def test_a_code_finds_itself_and_its_children(find):
    found = find(query="c34")
    assert [term.code for term in found] == ["C34", *(f"C34.{n}" for n in (0, 1, 2, 3, 8, 9))]
    assert found[0].title == "Malignant neoplasm of bronchus and lung"


def test_everyday_words_and_either_spelling_are_found(find):
    assert find(query="Lung cancer")[0].code == "C34"
    assert "162.9" in [term.code for term in find(system="icd9", query="lung cancer")]
    assert "C91" in [term.code for term in find(query="lymphoid leukemia")]
    assert "204" in [term.code for term in find(system="icd9", query="lymphoid leukaemia")]
    assert len(find(query="of", limit=7)) == 7
    assert not find(query="(*")


def test_an_unknown_system_or_parent_is_named(find):
    with pytest.raises(SmallAreaError, match="no coding system 'icd11'"):
        find(system="icd11")
    with pytest.raises(SmallAreaError, match="ICD-10 has no code or block 'C98'"):
        find(parent="C98")
