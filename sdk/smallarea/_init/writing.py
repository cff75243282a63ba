"""Writes a draft as a commented dataset.toml and study.json5."""

import json
import re
import textwrap
import unicodedata
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np

from smallarea._init.draft import Draft, about
from smallarea._init.levels import Level
from smallarea._init.tables import Entry
from smallarea_common.errors import SmallAreaError, listing
from smallarea_common.study.types import DISEASE_MAP

_DATASET = "dataset.toml"
_UNKNOWN_CRS = "FILL IN"
_EXPLANATIONS = {
    "strata": "Columns that split the people further. A study can adjust for them.",
    "age_groups": "age_sex_group is 100 × sex + a position in this list of lower age limits.",
    "code_columns": "A case counts once if any of these holds a code of the study.",
    "continuous": "A study that adjusts for one of these cuts it into fifths.",
}


def refuse_to_overwrite(folder: Path) -> None:
    if not folder.is_dir():
        raise SmallAreaError(f"There is no folder {folder}. Name the one that holds your files.")
    if (folder / _DATASET).exists():
        raise SmallAreaError(f"{folder / _DATASET} exists already. Move it away to start again.")


def write_files(draft: Draft, folder: Path) -> tuple[Path, Path]:
    """The dataset and the study. A study that is already there is kept, and ours is numbered."""
    names = (f"study-{number}.json5" if number > 1 else "study.json5" for number in count(1))
    dataset = folder / _DATASET
    study = next(folder / name for name in names if not (folder / name).exists())
    for path, lines in ((dataset, _dataset(draft)), (study, _study(draft))):
        with path.open("x", encoding="utf-8", errors="replace") as file:
            file.write("\n".join(lines) + "\n")
    return dataset, study


def _dataset(draft: Draft) -> list[str]:
    lines = [
        *_comment(
            "Drafted by `smallarea init`. Read it through, then run `smallarea check` on it. "
            "Paths are relative to this file. `columns` names only those columns that are not "
            "already called what they hold."
        ),
        "",
        "[geography]",
        f"name = {_value(draft.name)}",
        "# Coarsest first. `id` is the column of the boundaries that the tables refer to.",
        "levels = [",
        *(line for level in draft.levels for line in _level(level)),
        "]",
    ]
    for entry in draft.entries:
        lines += ["", *_table(entry, draft)]
    if draft.unused:
        lines += ["", "# Not used:"]
        for file, why in sorted(draft.unused.items()):
            lines += _comment(about(file, why))
    return lines


def _level(level: Level) -> list[str]:
    keys = {"name": level.name, "file": level.shapes.file, "id": level.id, "label": level.label}
    keys = {name: value for name, value in keys.items() if value}
    if level.shapes.has_crs:
        return [f"  {_value(keys)},"]
    ask = (
        "CHECK: the file does not say what its coordinates are in, or they do not fit that. "
        'Ask whoever made it, and write the answer as crs = "EPSG:27700".'
    )
    return [*_comment(ask, "  # "), f"  {_value(keys | {'crs': _UNKNOWN_CRS})},"]


def _table(entry: Entry, draft: Draft) -> list[str]:
    keys: dict[str, object] = {} if entry.kind == "covariates" else {"name": entry.name}
    keys |= {"file": entry.sample.file, "level": entry.link.level.name}
    if entry.kind == "cases":
        keys["population"] = draft.population_of(entry).name
    keys |= entry.keys | ({"columns": entry.given} if entry.given else {})
    lines = _comment(f"Its columns are {listing(filter(None, entry.sample.table.names), 12)}.")
    for doubt in entry.doubts:
        lines += _comment(f"CHECK: {doubt}")
    lines.append(f"[[{entry.kind}]]")
    for name, value in keys.items():
        lines += [*_comment(_EXPLANATIONS.get(name, "")), f"{name} = {_value(value)}"]
    return lines


def _study(draft: Draft) -> list[str]:
    cases = draft.of_kind("cases")[0]
    people = draft.population_of(cases)
    level = min(cases.link.level, people.link.level, key=draft.levels.index)
    table = cases.sample.table
    strata = [name for name in people.names_under("strata") if table.find(name) is not None]
    others = [
        name
        for entry in draft.of_kind("covariates")
        for name in entry.names_under("categorical") + entry.names_under("continuous")
    ]
    codes = _commonest_codes(cases)

    def setting(name: str, value: object, comment: str = "") -> list[str]:
        return [*_comment(comment, "      // "), f"      {name}: {_value(value)},"]

    investigation = setting("name", cases.name) + setting("cases", cases.name)
    if codes:
        hint = f'"%" is every case. The commonest codes are {listing(codes)}.'
        investigation += setting("codes", ["%"], f'{hint} A range is written "C00-C97".')
    if years := sorted(cases.years & (people.years or cases.years)):
        investigation += setting("years", [years[0], years[-1]])
    more = f" You can add {listing(others, 12)}." if others else ""
    adjusted = f"What to adjust for besides the ages and sexes in the tables.{more}"
    investigation += setting("covariates", strata, adjusted)
    return [
        "{",
        f"  name: {_value(cases.name.replace('_', ' ').capitalize() + ' by ' + level.name)},",
        f"  type: {_value(DISEASE_MAP.name)},",
        f"  geography: {_value(draft.name)},",
        "  // Every area of this level is compared with all of them together.",
        f"  study_area: {{ level: {_value(level.name)} }},",
        "  investigations: [",
        "    {",
        *investigation,
        '      // To narrow it, add ages: [40, 79] or sex: "female".',
        "    },",
        "  ],",
        '  // Empirical Bayes always runs. Add smoothing: "bym", "car" or "het" for full Bayes.',
        "}",
    ]


def _commonest_codes(cases: Entry) -> list[str]:
    if not cases.columns.codes:
        return []
    values, codes = cases.sample.rows.distinct(cases.columns.codes[0])
    rows: Counter[str] = Counter()
    for value, size in zip(values, np.bincount(codes), strict=True):
        rows[value[:3].upper()] += size
    return [code for code, _ in rows.most_common(5) if code]


def _value(value: object) -> str:
    """As both TOML and, tables apart, JSON5 write it."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_value(one)}" for name, one in value.items()) + " }"
    # Escaped, a separate accent in a file's name is not composed when the dataset is read.
    return "".join(
        json.dumps(character)[1:-1] if unicodedata.combining(character) else character
        for character in json.dumps(value, ensure_ascii=False)
    )


def _comment(text: str, mark: str = "# ") -> list[str]:
    plain = re.sub(r"[\x00-\x1f\x7f\u2028\u2029]", " ", text)
    return textwrap.wrap(plain, 98, initial_indent=mark, subsequent_indent=mark)
