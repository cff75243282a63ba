"""Opens a dataset's table and settles its columns, looking at its first rows where names fail."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from smallarea_common.dataset.definition import CaseSpec, CovariateSpec, PopulationSpec
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.reading import Rows, Table, UserFile, read_table
from smallarea_common.reading.header import key
from smallarea_common.reading.values import match_ids
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.cells import is_total
from smallarea_extraction.loading.columns import (
    Columns,
    TableKind,
    column_named,
    missing_column,
    recognise,
    usual_names,
    words_of,
)
from smallarea_extraction.loading.derived import Derivation, Derived, Source
from smallarea_extraction.loading.notes import Notes

_DERIVATIONS: tuple[Derivation, ...] = ()
"""Each may give the table a column. One that gives the area must first see that it has none."""

_SAMPLE = 5000
_PIVOT_BLANKS = 0.4
_COUNT_WORDS = re.compile(
    r"\b(n|num|number|counts?|cases|deaths|obs|observed|totals?|sum|freq|events|admissions)\b"
)
_ID_WORDS = re.compile(r"\b(id|ref|serial|row|index|record|patient|nhs)\b|\bcase (no|num)")
_OTHER_WORDS = re.compile(
    r"\b(zip|postcode|lat|latitude|lon|long|longitude|x|y|easting|northing|month|week|day|dob|birth"
    r"|year|date|age|stage|grade|morphology|histology|quintile|decile|race|ethnicity|code)\b"
)


@dataclass(frozen=True)
class Opened:
    table: Table
    columns: Columns
    coarser: Mapping[int, Level]
    """Columns that hold the ids of a coarser level."""
    sample: Rows
    """From the start of the table."""
    added: tuple[int, ...] = ()
    """The columns of `add_across`."""


def open_table(
    spec: PopulationSpec | CaseSpec | CovariateSpec,
    files: Mapping[str, UserFile],
    levels: Sequence[Level],
    named: Sequence[str],
    notes: Notes,
) -> Opened:
    """`levels` ends with the table's own. `named` are strata or covariates."""
    if spec.file not in files:
        raise SmallAreaError(f"The dataset names {quote(spec.file)}, which was not sent with it.")
    kind: TableKind = "population" if isinstance(spec, PopulationSpec) else "covariates"
    codes: Sequence[str] = ()
    if isinstance(spec, CaseSpec):
        kind, codes = "cases", spec.code_columns
    table = read_table(
        files[spec.file],
        expect=[*usual_names(kind), *spec.columns.values(), *named, *codes, spec.level],
        sheet=spec.sheet,
        encoding=spec.encoding,
        decimal=spec.decimal,
    )
    if kind == "cases":
        # Cases need not be split by every stratum of their population.
        given = set(map(key, spec.columns))
        named = [name for name in named if key(name) in given or table.find(name) is not None]
    first, sample = _first_rows(table)

    absent = getattr(spec, "absent", ())

    def find(given: Mapping[str, str]) -> Columns:
        return recognise(
            table,
            kind,
            level=spec.level,
            given=given,
            named=named,
            code_columns=codes,
            absent=absent,
        )

    columns = find(spec.columns)
    if "area" not in map(key, spec.columns):
        place = _area_column(table, sample, columns, levels[-1])
        if place is None:
            columns = _without_area(columns)
        elif place != columns.roles.get("area"):
            notes.warn(f"took column {quote(table.names[place])} as the area, from its ids.")
            columns = find({**spec.columns, "area": table.names[place]})
    for derivation in _DERIVATIONS:
        if derived := derivation(Source(spec, table, columns, sample, levels, files, notes)):
            columns = _with_derived(columns, derived, len(table.names))
            table = table.with_column(derived.name, derived.derive)
            first, sample = _first_rows(table)
    if "area" not in columns.roles:
        raise missing_column(table, "area", f"the ids of level {quote(levels[-1].name)}")
    notes.warnings += columns.warnings
    if kind == "covariates" or "count" in columns.roles or columns.wide:
        _refuse_pivot(first.take(np.arange(min(len(first), _SAMPLE))), columns, kind)
    coarser = _coarser_columns(table, sample, columns, levels)
    columns = replace(columns, unused=tuple(c for c in columns.unused if c not in coarser))
    if isinstance(spec, CovariateSpec):
        return Opened(table, columns, coarser, sample)
    added = tuple(column_named(table, name) for name in spec.add_across)
    said = {*added, *(column_named(table, condition.column) for condition in spec.where)}
    others = tuple(place for place in columns.unused if place not in said)
    _check_count(spec, table, sample, replace(columns, unused=others), notes)
    return Opened(table, columns, coarser, sample, added)


def _first_rows(table: Table) -> tuple[Rows, Rows]:
    """The first batch, and an even sample of it."""
    first = next(table.batches(), None)
    if first is None:
        raise SmallAreaError(f"{table.name} has a header but no rows.")
    return first, first.take(np.unique(np.linspace(0, len(first) - 1, _SAMPLE).astype(int)))


def _without_area(columns: Columns) -> Columns:
    roles = dict(columns.roles)
    freed = [roles.pop("area")] if "area" in roles else []
    return replace(columns, roles=roles, unused=(*freed, *columns.unused))


def _with_derived(columns: Columns, derived: Derived, place: int) -> Columns:
    columns = replace(columns, unused=tuple(c for c in columns.unused if c not in derived.uses))
    if derived.role == "code":
        return replace(columns, codes=(place,))
    return replace(columns, roles={**columns.roles, derived.role: place})


def _area_column(table: Table, sample: Rows, columns: Columns, level: Level) -> int | None:
    """The column named like an area if it holds the level's ids, else the one column that does."""
    known = level.ids.tolist()

    def matches(place: int) -> tuple[int, int]:
        found = match_ids(sample.distinct(place)[0], known).positions >= 0
        return int(found.sum()), len(found)

    def fits(place: int) -> bool:
        found, among = matches(place)
        # A stage or a quintile may match a few numeric ids, but not many.
        return 2 * found > among and found >= min(20, len(known) // 4, len(sample) // 4)

    named = columns.roles.get("area")
    # A column called 'id' may number the patients.
    doubtful = named is not None and key(table.names[named]) == "id"
    if named is not None and (fits(named) if doubtful else matches(named)[0]):
        return named
    fitting = list(filter(fits, (*columns.unused, *columns.codes)))
    return fitting[0] if len(fitting) == 1 else None if doubtful else named


def _refuse_pivot(rows: Rows, columns: Columns, kind: TableKind) -> None:
    """A pivot table writes a label once and leaves blanks below, which would read as unknown."""
    labels = [place for role, place in columns.roles.items() if role != "count"]
    strata = [] if kind == "covariates" else columns.named.values()
    # A subtotal is blank in what it adds up.
    for place in (*columns.unused, columns.roles["area"]):
        texts, codes = rows.distinct(place)
        if any(totals := list(map(is_total, texts))) and not all(totals):
            rows = rows.take(~np.array(totals)[codes])
    for place in (*labels, *strata, *columns.codes[:1]):
        cells = rows.text(place)
        blank = cells == ""
        repeated = (cells[1:] == cells[:-1]) & ~blank[1:]
        if blank.sum() > max(1, _PIVOT_BLANKS * len(rows)) and not blank[0] and not repeated.any():
            raise rows.error(
                int(blank.argmax()),
                place,
                "may mean the same as the cell above, as in a pivot table. Repeat the label on "
                "every row, or write NA where it is not known",
            )


def _coarser_columns(
    table: Table, sample: Rows, columns: Columns, levels: Sequence[Level]
) -> dict[int, Level]:
    *above, own = levels
    if not above or not columns.unused:
        return {}
    areas = own.ids.get_indexer(sample.text(columns.roles["area"]))
    found = {}
    for level in above:
        parents = own.rows_in(level.position)[areas]
        for place in columns.unused:
            agree = (level.ids.get_indexer(sample.text(place)) == parents)[areas >= 0]
            if key(table.names[place]) == key(level.name) or 2 * agree.sum() > len(agree):
                found[place] = level
    return found


def _check_count(
    spec: PopulationSpec | CaseSpec, table: Table, sample: Rows, columns: Columns, notes: Notes
) -> None:
    unused = [table.names[place] for place in columns.unused if table.names[place]]
    if columns.wide:
        if numbered := [name for name in unused if re.search(r"\d", name)]:
            notes.warn(f"read it in wide form, without columns {listing(numbered)}.")
    elif "count" in columns.roles:
        return
    elif isinstance(spec, PopulationSpec):
        raise missing_column(table, "count", "the number of people")
    elif spec.one_row_per_case:
        return
    elif likely := [c for c in columns.unused if _like_a_count(table.names[c], c, sample, columns)]:
        name = table.names[likely[0]]
        raise notes.refusal(
            f"column {quote(name)} may be the number of cases. If it is, set columns = "
            f'{{ count = "{name[:60]}" }}. If each row is one case, set one_row_per_case = true.'
        )
    else:
        rest = f" Its unused columns are {listing(unused)}." if unused else ""
        notes.warn(f"there is no column of counts, so each row is one case.{rest}")


def _like_a_count(name: str, place: int, sample: Rows, columns: Columns) -> bool:
    words = words_of(name)
    if not name or _ID_WORDS.search(words):
        return False
    if _COUNT_WORDS.search(words):
        return True
    texts = sample.distinct(place)[0]
    numbers = [text for text in texts if re.fullmatch(r"\d[\d., ]*", text)]
    if _OTHER_WORDS.search(words) or 2 * len(numbers) < len(texts):
        return False
    if len(texts) == len(sample) > 20 and (
        len(set(map(len, texts))) == 1 or texts[-1] == str(len(texts))
    ):
        return False
    # A list of cases repeats an area, age and sex sooner or later. A table of counts does not.
    keys = [*columns.roles.values(), *columns.codes, *columns.named.values()]
    cells = np.unique([sample.distinct(column)[1] for column in keys], axis=1).shape[1]
    return bool(cells == len(sample) or "0" in texts)
