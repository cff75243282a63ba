"""Opens a dataset's table and settles its columns, looking at its first rows where names fail."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from smallarea_common.dataset.definition import CaseSpec, CovariateSpec, PopulationSpec
from smallarea_common.dataset.files import FilteredSpec
from smallarea_common.errors import quote
from smallarea_common.reading import Rows, Table, UserFile
from smallarea_common.reading.described import read_described
from smallarea_common.reading.header import key
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.cells import is_total
from smallarea_extraction.loading.columns import (
    Columns,
    TableKind,
    column_named,
    missing_column,
    usual_names,
    words_of,
)
from smallarea_extraction.loading.count_column import check_count
from smallarea_extraction.loading.derived import Derivation, Derived, Source
from smallarea_extraction.loading.finder import Finder, sample_of
from smallarea_extraction.loading.naaccr import naaccr_sexes
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.placing import area_from_place
from smallarea_extraction.loading.tumours import tumour_codes
from smallarea_extraction.loading.where import wanted_rows

_DERIVATIONS: tuple[Derivation, ...] = (area_from_place, tumour_codes, naaccr_sexes)
"""Each may give the table a column. One that gives the area must first see that it has none."""

_PIVOT_BLANKS = 0.4
_OF_CASES = re.compile(
    r"\b(causes?|icd|ucd|mcd|sites?|diagnos[ie]s|diseases?|cancers?|event type|intent|mechanism)\b"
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
    """The columns of `add_across`, and those that the table's publisher lets be added."""
    repeats: tuple[int, ...] = ()
    """Columns of a population that describe cases, so that its rows are repeated for each."""

    def completed(self, spec: PopulationSpec | CaseSpec) -> PopulationSpec | CaseSpec:
        """With the years that the file itself says it is summed over, unless `spec` says."""
        years = self.table.published.years
        if not years or spec.years or "year" in self.columns.roles:
            return spec
        if isinstance(spec, CaseSpec):
            return spec.model_copy(update={"years": years})
        if years[0] == years[1] or spec.person_years is False:
            return spec
        return spec.model_copy(update={"years": years, "person_years": True})


def open_table(
    spec: PopulationSpec | CaseSpec | CovariateSpec,
    files: Mapping[str, UserFile],
    levels: Sequence[Level],
    named: Sequence[str],
    notes: Notes,
) -> Opened:
    """`levels` ends with the table's own. `named` are strata or covariates."""
    kind: TableKind = "population" if isinstance(spec, PopulationSpec) else "covariates"
    codes: Sequence[str] = ()
    if isinstance(spec, CaseSpec):
        kind, codes = "cases", spec.code_columns
    finder = Finder(spec, kind, named, codes, levels[-1])
    expect = [*usual_names(kind), *named, *codes, spec.level]
    table = read_described(spec, files, expect, ids=levels[-1].ids, understand=finder.meanings)
    notes.row = table.row
    columns = finder.columns(table)
    sample = sample_of(table)
    for derivation in _DERIVATIONS:
        if derived := derivation(Source(spec, table, columns, sample, levels, files, notes)):
            columns = _with_derived(columns, derived, len(table.names))
            table = table.with_column(derived.name, derived.derive)
            sample = sample_of(table)
    if "area" not in columns.roles:
        raise missing_column(table, "area", f"the ids of level {quote(levels[-1].name)}")
    notes.warnings += columns.warnings
    _refuse_lacking(spec, table, columns)
    if kind == "covariates" or "count" in columns.roles or columns.wide:
        _refuse_pivot(table.top() or sample, columns, kind)
    coarser = _coarser_columns(table, sample, columns, levels)
    columns = replace(columns, unused=tuple(c for c in columns.unused if c not in coarser))
    if isinstance(spec, CovariateSpec):
        return Opened(wanted_rows(spec.where, table, columns, notes), columns, coarser, sample)
    return _of_counts(spec, Opened(table, columns, coarser, sample), notes)


def _of_counts(spec: PopulationSpec | CaseSpec, opened: Opened, notes: Notes) -> Opened:
    table, columns, published = opened.table, opened.columns, opened.table.published
    # Expected counts are loaded as a kind of population, but each cause has its own.
    of_people = type(spec) is PopulationSpec
    for doubt in (*published.doubts, *published.population_doubts * of_people):
        notes.doubt("A published file needs a second look", doubt, open_to_all=True)
    added = [column_named(table, name) for name in spec.add_across]
    added += [place for place in columns.unused if place in published.parts - set(added)]
    repeats = [
        place
        for place in columns.unused
        if of_people and place not in added and _OF_CASES.search(words_of(table.names[place]))
    ]
    cause = published.roles.get("code")
    if of_people and cause is not None and cause not in (*repeats, *added):
        repeats.append(cause)
    unused = [place for place in columns.unused if place not in repeats]
    # The dataset may add across a column that its publisher's rules would ignore.
    unused += [place for place in added if place in published.ignored - set(unused)]
    said = {*added, *(column_named(table, condition.column) for condition in spec.where)}
    others = tuple(place for place in unused if place not in said)
    check_count(spec, table, opened.sample, replace(columns, unused=others), notes)
    columns = replace(columns, unused=tuple(unused))
    return replace(opened, columns=columns, added=tuple(added), repeats=tuple(repeats))


def _refuse_lacking(spec: FilteredSpec, table: Table, columns: Columns) -> None:
    used = [*columns.roles.values(), *columns.codes[:1], *columns.named.values()]
    used += [*columns.further.values(), *(column_named(table, c.column) for c in spec.where)]
    table.refuse_lacking(used)


def _with_derived(columns: Columns, derived: Derived, place: int) -> Columns:
    columns = replace(columns, unused=tuple(c for c in columns.unused if c not in derived.uses))
    if derived.role == "code":
        return replace(columns, codes=(place,))
    return replace(columns, roles={**columns.roles, derived.role: place})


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
