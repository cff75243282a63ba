"""Writes the docs' tables of columns and keys from their declarations: `python docs/reference.py`.

A page marks each table's place with `<!-- columns: TYPE TABLE -->`, `<!-- keys: MODEL -->` or, for
SaTScan's, `<!-- settings: FATE -->`, and its end with `<!-- end -->`.
"""

import re
from collections.abc import Iterable
from pathlib import Path

import json5
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from smallarea_common.study.definition import Investigation, Study
from smallarea_common.study.options import StudyOptions
from smallarea_common.study.scan import ScanOptions
from smallarea_common.study.types import STUDY_TYPES
from smallarea_simulation.satscan.settings import SETTINGS

PAGES = sorted(Path(__file__).parent.glob("*.md"))
_MARKED = re.compile(r"(<!-- (columns|keys|settings): ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)
_MODELS: dict[str, type[BaseModel]] = {
    "study": Study,
    "investigation": Investigation,
    "scan": ScanOptions,
}


def current(page: str) -> str:
    def fill(found: re.Match[str]) -> str:
        write = {"columns": _columns, "keys": _keys, "settings": _settings}[found[2]]
        return f"{found[1]}{write(*found[3].split())}\n{found[4]}"

    return _MARKED.sub(fill, page)


def _columns(kind: str, name: str) -> str:
    table = next(table for table in STUDY_TYPES[kind].tables if table.name == name)
    rows = [
        (
            ", ".join(f"`{name}`" for name in (column.name, *column.limits)),
            f"{column.title}, {column.unit}" if column.unit else column.title,
            column.meaning + ". Then its 95% limits" * bool(column.limits),
        )
        for column in table.columns
        if not column.limit_of
    ]
    return f"{table.about}\n\n{_table(('Column', 'Title', 'Meaning'), rows)}"


def _keys(model: str) -> str:
    rows = []
    for name, field in _MODELS[model].model_fields.items():
        meaning, _, default = (field.description or "").partition(" Default: ")
        if field.is_required():
            default = "Needed"
        elif not default and field.default not in (None, "", ()):
            default = f"`{json5.dumps(to_jsonable_python(field.default))}`"
        users = [kind.name for kind in STUDY_TYPES.values() if name in kind.options]
        if name in StudyOptions.model_fields and len(users) < len(STUDY_TYPES):
            meaning += f" For {', '.join(f'`{user}`' for user in users)}."
        rows.append((f"`{name}`", default[:1].upper() + default[1:].rstrip("."), meaning))
    return _table(("Key", "Default", "Meaning"), rows)


def _settings(*words: str) -> str:
    fate = " ".join(words)
    chosen = [setting for setting in SETTINGS if setting.fate == fate]
    names = [", ".join(f"`{name}`" for name in setting.names) for setting in chosen]
    about = [setting.about for setting in chosen]
    if fate == "passed over":
        return _table(("For", "Settings"), zip(about, names, strict=True))
    defaults = [setting.default and f"`{setting.default}`" for setting in chosen]
    headings = ("Setting", "Off" if fate == "refused" else "Default", "Meaning")
    return _table(headings, zip(names, defaults, about, strict=True))


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:], ""])


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(current(path.read_text("utf-8")), "utf-8")
