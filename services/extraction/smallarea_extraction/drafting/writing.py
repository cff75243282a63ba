"""Writes a draft as a commented dataset.toml and study.json5."""

from collections import Counter

import numpy as np

from smallarea_common.dataset.text import DOUBT
from smallarea_common.errors import listing
from smallarea_common.study.types import DISEASE_MAP
from smallarea_extraction.drafting.draft import UNKNOWN, Draft, about
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.levels import Level
from smallarea_extraction.drafting.oncology import ICDO
from smallarea_extraction.drafting.questions import Keys, Section
from smallarea_extraction.drafting.toml_text import comment, setting, written

_MOST_UNUSED = 1000
_EXPLANATIONS = {
    "strata": "Columns that split the people further. A study can adjust for them.",
    "age_groups": "The lower limit of each age group, in the order of their numbers.",
    "code_columns": "A case counts once if any of these holds a code of the study.",
    "continuous": "A study that adjusts for one of these cuts it into fifths.",
}


def dataset_text(draft: Draft) -> str:
    lines = [
        *comment(
            "Drafted by smallarea. Read it through, settle any doubt that is marked and delete its "
            "comment, then run `smallarea check` on it. Paths are relative to this file. `columns` "
            "names only those columns that are not already called what they hold."
        ),
        "",
        "[geography]",
        setting("name", draft.name),
        "# Coarsest first. `id` is the column of the boundaries that the tables refer to.",
        "levels = [",
        *(line for level in draft.levels for line in _level(level)),
        "]",
    ]
    cases = draft.of_kind("cases")
    if not draft.of_kind("population") and not all(one.is_ready_made for one in cases):
        keys = {"name": "population", "file": UNKNOWN, "level": cases[0].at.name}
        ask = f'{DOUBT} No table of population was found. Name its file in place of "{UNKNOWN}".'
        lines += ["", *comment(ask), "[[population]]", *_settings(keys)]
    for entry in draft.entries:
        lines += ["", *_table(entry)]
    if draft.unused:
        lines += ["", "# Not used:"]
        for file, why in sorted(draft.unused.items())[:_MOST_UNUSED]:
            lines += comment(about(file, why))
    return "\n".join(lines) + "\n"


def study_text(draft: Draft) -> str:
    """Of a draft that has cases."""
    return "\n".join(_study(draft)) + "\n"


def _level(level: Level) -> list[str]:
    shapes, lines = level.shapes, _doubts(level, level.shapes.file, "  # ")
    keys = {"name": level.name, "file": shapes.file, "layer": shapes.layer, "id": level.id}
    keys |= {"label": level.label or ""} | level.keys
    if shapes.file == UNKNOWN:
        ask = f'No boundaries were found. Put their file and column of ids in place of "{UNKNOWN}".'
        lines += comment(f"{DOUBT} {ask}", "  # ")
    return [*lines, f"  {written({name: value for name, value in keys.items() if value})},"]


def _table(entry: Entry) -> list[str]:
    names = listing(filter(None, entry.sample.table.names), 12)
    heading = "[geography.postcodes]" if entry.kind == "postcodes" else f"[[{entry.kind}]]"
    return [
        *comment(f"Its columns are {names}."),
        *_doubts(entry, entry.sample.file, "# "),
        heading,
        *_settings(entry.described()),
    ]


def _doubts(section: Section, file: str, mark: str) -> list[str]:
    return [
        line
        for one in section.doubts
        for line in comment(f"{DOUBT} {about(file, one.doubt)}", mark)
    ]


def _settings(keys: Keys) -> list[str]:
    return [
        line
        for name, value in keys.items()
        for line in (*comment(_EXPLANATIONS.get(name, "")), setting(name, value))
    ]


def _study(draft: Draft) -> list[str]:
    cases = draft.of_kind("cases")[0]
    people = cases.population or cases
    level = min(cases.at, people.at, key=draft.levels.index)
    table = cases.sample.table
    strata = [name for name in people.names_under("strata") if table.find(name) is not None]
    others = [
        name
        for entry in draft.of_kind("covariates")
        for name in entry.names_under("categorical") + entry.names_under("continuous")
    ]
    codes = _commonest_codes(cases)

    def line(name: str, value: object, note: str = "") -> list[str]:
        return [*comment(note, "      // "), f"      {name}: {written(value)},"]

    investigation = line("name", cases.name) + line("cases", cases.name)
    if cases.keys.get("coding") == ICDO["coding"]:
        every = "seer:All Sites" if "morphology" in cases.columns.further else "icdo3:%"
        hint = 'All malignant tumours. One group of them is "seer:Lung and Bronchus".'
        investigation += line("codes", [every], hint)
    elif codes:
        hint = f'"%" is every case. The commonest codes are {listing(codes)}.'
        investigation += line("codes", ["%"], f'{hint} A range is written "C00-C97".')
    years = sorted(cases.years & (people.years or cases.years))
    if years:
        fewer = "Those with both cases and a population." if set(years) < cases.years else ""
        investigation += line("years", [years[0], years[-1]], fewer)
    more = f" You can add {listing(others, 12)}." if others else ""
    adjusted = f"What to adjust for besides the ages and sexes in the tables.{more}"
    if not cases.is_ready_made:
        investigation += line("covariates", strata, adjusted)
        investigation += comment('To narrow it, add ages: [40, 79] or sex: "female".', "      // ")
    basis = "its expected count" if cases.is_ready_made else "all of them together"
    return [
        "{",
        f"  name: {written(cases.name.replace('_', ' ').capitalize() + ' by ' + level.name)},",
        f"  type: {written(DISEASE_MAP.name)},",
        f"  geography: {written(draft.name)},",
        f"  // Every area of this level is compared with {basis}.",
        f"  study_area: {{ level: {written(level.name)} }},",
        "  investigations: [",
        "    {",
        *investigation,
        "    },",
        "  ],",
        *(text for hint in _hints(draft, cases) for text in comment(hint, "  // ")),
        "}",
    ]


def _hints(draft: Draft, cases: Entry) -> list[str]:
    hints = ['Empirical Bayes always runs. For full Bayes, add smoothing: "bym2".']
    measured = [n for one in draft.of_kind("covariates") for n in one.names_under("continuous")]
    if measured:
        hints.append(f"With that, regression: {written(measured[:6])} estimates their effects.")
    if len(cases.years) > 1:
        hints.append("For a map of each year, add periods: { years: 1 }.")
    if not cases.is_ready_made:
        hints += [
            f"To compare with outside rates, add comparison_rates: {written(rates.name)}."
            for rates in draft.of_kind("rates")
        ]
    return hints


def _commonest_codes(cases: Entry) -> list[str]:
    if not cases.columns.codes:
        return []
    values, codes = cases.sample.rows.distinct(cases.columns.codes[0])
    rows: Counter[str] = Counter()
    for value, size in zip(values, np.bincount(codes), strict=True):
        rows[value[:3].upper()] += size
    return [code for code, _ in rows.most_common(5) if code]
