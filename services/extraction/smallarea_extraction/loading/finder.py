"""Settles a table's columns from what the dataset says, their names and the level's ids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from smallarea_common.dataset.definition import CaseSpec, CountSpec, CovariateSpec, PopulationSpec
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.header import key
from smallarea_common.reading.stacks import Meanings
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.area_column import area_column, codes_for_labels
from smallarea_extraction.loading.columns import (
    Columns,
    TableKind,
    recognise,
)
from smallarea_extraction.loading.naaccr import registry_columns
from smallarea_extraction.loading.placing import is_placed


@dataclass
class Finder:
    """Finds the columns of a table, or of one of the files that are stacked to make it."""

    spec: PopulationSpec | CaseSpec | CovariateSpec
    kind: TableKind
    named: Sequence[str]
    codes: Sequence[str]
    level: Level
    _known: dict[tuple[str, ...], Meanings] = field(default_factory=dict)

    def columns(self, table: Table, *, whole: bool = True) -> Columns:
        """A file that is not the `whole` table may spell a given column in its own way."""
        given = {r: n for r, n in self.spec.columns.items() if whole or table.find(n) is not None}
        codes = [name for name in self.codes if whole or table.find(name) is not None]
        named = self.named
        if self.kind == "cases" or not whole:
            # Cases need not be split by every stratum of their population.
            named = [n for n in named if key(n) in map(key, given) or table.find(n) is not None]
        sample, area = sample_of(table), next((r for r in given if key(r) == "area"), None)

        def find(given: Mapping[str, str]) -> Columns:
            return recognise(
                table,
                self.kind,
                level=self.spec.level,
                given={**registry_columns(table, self.spec), **given},
                named=named,
                code_columns=codes,
                absent=self.spec.absent,
                numbered_ages=isinstance(self.spec, CountSpec) and bool(self.spec.ages_are),
            )

        columns = find(given)
        if area:
            place: int | None = codes_for_labels(table, sample, columns.roles["area"], self.level)
        elif is_placed(columns) or "area" in map(key, self.spec.absent):
            return columns
        else:
            place = area_column(table, sample, columns, self.level)
        if place is None:
            return _without_area(columns)
        if place == columns.roles.get("area"):
            return columns
        name = table.names[place]
        columns = find({**given, area or "area": name})
        warning = f"{table.name}: took column {quote(name)} as the area, from its ids."
        return replace(columns, warnings=(warning, *columns.warnings))

    def meanings(self, table: Table) -> Meanings:
        if table.names not in self._known:
            columns = self.columns(table, whole=False)
            roles = {**columns.roles, **columns.further, **columns.named}
            roles |= {f"code {k}": place for k, place in enumerate(columns.codes)}
            if "age_sex_group" in roles:
                roles |= dict.fromkeys(("age", "sex"), roles["age_sex_group"])
            self._known[table.names] = Meanings(roles, columns.wide)
        return self._known[table.names]


def sample_of(table: Table) -> Rows:
    if (sample := table.sample()) is None:
        raise SmallAreaError(f"{table.name} has a header but no rows.")
    return sample


def _without_area(columns: Columns) -> Columns:
    roles = dict(columns.roles)
    freed = [roles.pop("area")] if "area" in roles else []
    return replace(columns, roles=roles, unused=(*freed, *columns.unused))
