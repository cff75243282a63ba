"""The docs' tables of columns and keys are those of the declarations."""

import re
import runpy
from pathlib import Path

import pytest

from smallarea_common.study.types import STUDY_TYPES

REFERENCE = runpy.run_path(str(Path(__file__).parents[3] / "docs/reference.py"))
TEXTS = {page.name: page.read_text("utf-8") for page in REFERENCE["PAGES"]}


@pytest.mark.parametrize("page", [name for name, text in TEXTS.items() if "<!-- end -->" in text])
def test_a_page_is_current(page):
    assert REFERENCE["current"](TEXTS[page]) == TEXTS[page], "Run `python docs/reference.py`."


def test_every_column_of_every_table_is_in_the_docs():
    described = " ".join(re.findall(r"^\| `.*?\|", "\n".join(TEXTS.values()), re.MULTILINE))
    tables = [table for kind in STUDY_TYPES.values() for table in kind.tables]
    assert [
        c.name for table in tables for c in table.columns if f"`{c.name}`" not in described
    ] == []
