"""Opens a dataset's table: by its publisher's rules, and stacked if it is in several pieces."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from smallarea_common.dataset.files import FileSpec, FilteredSpec
from smallarea_common.errors import SmallAreaError, listing, quote, unknown
from smallarea_common.reading.blocks import split_blocks, what_differs
from smallarea_common.reading.files import UserFile
from smallarea_common.reading.fixed_width import fixed_grid
from smallarea_common.reading.formats import file_grids
from smallarea_common.reading.header import key
from smallarea_common.reading.joining import joining
from smallarea_common.reading.page import Page, Settings
from smallarea_common.reading.publishers import HEADER_NAMES, published_table
from smallarea_common.reading.stacks import Stack, Understand, by_names
from smallarea_common.reading.table import Table
from smallarea_common.reading.titles import sexes_in, without_sex_and_year, years_in
from smallarea_common.reading.workbooks import NoSuchSheetError

_IN_NAMES: dict[str, Callable[[Sequence[str]], list[str | None]]] = {
    "year": years_in,
    "sex": sexes_in,
}


@dataclass(frozen=True)
class _Part:
    table: Table
    called: tuple[str, str, str]
    """What sets its title apart, the name of its sheet and that of its file."""


def read_published(file: UserFile, *, expect: Iterable[str] = ()) -> Table:
    """A file of which nothing has been said. `expect` is as for `read_table`."""
    return read_described(FileSpec(file="table"), {"table": file}, expect)


def read_described(
    spec: FileSpec,
    files: Mapping[str, UserFile],
    expect: Iterable[str] = (),
    *,
    ids: Collection[str] = (),
    understand: Understand = by_names,
) -> Table:
    """A list in `spec.columns` gains a column, under the name that `spec.columns` gives for it.

    `ids` are those of the table's level. `understand` matches the columns of stacked
    files whose names differ. The rows that `where` does not keep are still there.
    """
    given = [name for names in spec.column_lists.values() for name in names]
    where = spec.where if isinstance(spec, FilteredSpec) else ()
    settings = Settings(
        {key(name) for name in (*expect, *given, *HEADER_NAMES)},
        spec.encoding,
        spec.decimal,
        spec.vintage,
        {key(condition.column): condition.values for condition in where},
        ids,
    )
    parts = _parts(spec, files, settings)
    tables = [_with_joined(part.table, spec, ids) for part in parts]
    tables = _with_what_is_said(tables, [part.called for part in parts], spec, understand)
    return tables[0] if len(tables) == 1 else Stack(tables, list(map(understand, tables)))


def _parts(spec: FileSpec, files: Mapping[str, UserFile], settings: Settings) -> list[_Part]:
    parts: list[_Part] = []
    missing: dict[str | None, list[SmallAreaError]] = {sheet: [] for sheet in spec.sheets or [None]}
    for name in spec.files:
        if name not in files:
            raise SmallAreaError(f"The dataset names {quote(name)}, which was not sent with it.")
        before = len(parts)
        for sheet, faults in missing.items():
            try:
                parts += _sheet_parts(spec, files[name], sheet, settings)
            except NoSuchSheetError as fault:
                faults.append(fault)
        if len(parts) == before:
            raise next(iter(missing.values()))[-1]
    for faults in missing.values():
        if len(faults) == len(spec.files):
            raise faults[0]
    return parts


def _sheet_parts(
    spec: FileSpec, file: UserFile, sheet: str | None, settings: Settings
) -> list[_Part]:
    warnings: list[str] = []
    if spec.fixed_width:
        grids = {"": fixed_grid(file, spec.fixed_width, spec.encoding, warnings)}
    else:
        grids = file_grids(file, settings.expect, sheet, spec.encoding, warnings, stack=True)
    if len(spec.sheets) > 1 and "" in grids:
        raise SmallAreaError(f"{file.name} is not a workbook, so it has no sheets to stack.")
    parts = []
    for own, grid in grids.items():
        several = len(grids) > 1 or len(spec.sheets) > 1
        name = f"{file.name}, sheet {quote(own)}" if several else file.name
        pages = split_blocks(Page(file, name, grid, settings, warnings))
        for page, title in zip(pages, what_differs(pages), strict=True):
            parts.append(_Part(published_table(page), (title, own, file.name)))
    return parts


def _with_joined(table: Table, spec: FileSpec, ids: Collection[str]) -> Table:
    for role, names in spec.column_lists.items():
        if len(names) < 2:
            continue
        places = [table.find(name) for name in names]
        if None in places:
            fault = unknown("column", names[places.index(None)], filter(None, table.names))
            raise SmallAreaError(f"{table.name}: {fault}")
        found = [place for place in places if place is not None]
        table = table.with_column(spec.columns[role], joining(table, found, ids))
        table = table.known_as(
            replace(table.published, ignored=table.published.ignored.union(found))
        )
    return table


def _with_what_is_said(
    tables: list[Table], called: list[tuple[str, str, str]], spec: FileSpec, understand: Understand
) -> list[Table]:
    """With columns for what titles and names say, where the rows do not."""
    said = [dict(table.published.said) for table in tables]
    if len(tables) == 1:
        # A population of one year serves for every year, as it would without its title.
        said = [{what: v for what, v in said[0].items() if what != "year" and v != "Total"}]
    else:
        _add_from_names(said, called)
    absent = set(map(key, spec.absent))
    for what in dict.fromkeys(what for own in said for what in own if what not in absent):
        values = [own.get(what) for own in said]
        if what not in ("year", "sex", "age"):
            if len(set(values)) > 1:
                tables = [_with(t, what, v or "") for t, v in zip(tables, values, strict=True)]
            continue
        lacking = [at for at, table in enumerate(tables) if not understand(table).has(what)]
        if unsaid := [tables[at].name for at in lacking if values[at] is None]:
            if len(unsaid) == len(tables):
                continue
            raise SmallAreaError(
                f"{unsaid[0]} has no column for the {what}, and unlike the others of its table it "
                f"has no {what} in its name. Add one, or set columns = {{ {what} = false }}."
            )
        for at in lacking:
            tables[at] = _with(tables[at], what, values[at] or "", role=True)
        if taken := dict.fromkeys(values[at] for at in lacking):
            tables[0].warn(f"took the {what} from names or titles: {listing(taken, 12)}.")
    return tables


def _add_from_names(said: list[dict[str, str]], called: list[tuple[str, str, str]]) -> None:
    titles = [title for title, _, _ in called]
    for own, title in zip(said, titles, strict=True):
        if not own:
            own["title"] = without_sex_and_year(title)
    for names in zip(*called, strict=True):
        for what, read in _IN_NAMES.items():
            for own, value in zip(said, read(names), strict=True):
                if value:
                    own.setdefault(what, value)


def _with(table: Table, name: str, value: str, *, role: bool = False) -> Table:
    """With a column that is the same in every row."""
    known = table.published
    if role:
        known = replace(known, roles={**known.roles, name: len(table.names)})
        known = replace(known, years=None) if name == "year" else known
    if key(name) in map(key, table.names):
        name = f"{name} in the title"
    wider = table.with_column(name, lambda rows: ([value], np.zeros(len(rows), np.int32)))
    return wider.known_as(known)
