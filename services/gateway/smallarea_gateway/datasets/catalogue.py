"""What a loaded dataset holds, looked up by name in any case."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from smallarea_common.errors import Kind, SmallAreaError, unknown
from smallarea_common.v1.common_pb2 import Geography
from smallarea_common.v1.extraction_pb2 import CountTable, Tables
from smallarea_common.wire import from_dict
from smallarea_gateway.db.tables import DatasetRow


@dataclass(frozen=True)
class Catalogue:
    geography: Geography
    tables: Tables
    code_groups: dict[str, list[str]]

    @classmethod
    def of(cls, dataset: DatasetRow) -> "Catalogue":
        return cls(
            from_dict(dataset.outputs.get("geography", {}), Geography),
            from_dict(dataset.outputs.get("tables", {}), Tables),
            {group["name"]: group["codes"] for group in dataset.spec.get("code_groups", ())},
        )

    @classmethod
    def loaded(cls, dataset: DatasetRow) -> "Catalogue":
        """Refuses a load that is running or has failed, whose catalogue would be empty."""
        if dataset.version is None:
            raise SmallAreaError(f"Dataset {dataset.id} has not been loaded.", Kind.CONFLICT)
        return cls.of(dataset)

    def keeping(self, wanted: Callable[[str], bool]) -> "Catalogue":
        """With only the wanted tables of cases, so that no message can name another."""
        cases = [table for table in self.tables.cases if wanted(table.name)]
        tables = Tables(
            cases=cases,
            population=self.tables.population,
            covariates=self.tables.covariates,
            rates=self.tables.rates,
        )
        return replace(self, tables=tables)

    def without_rare_values(self, is_open: Callable[[str], bool]) -> "Catalogue":
        """Tables whose small counts are not open lose the kept values that few cases have."""
        tables = Tables()
        tables.CopyFrom(self.tables)
        for table in tables.cases:
            if not is_open(table.name):
                rare = {one.column: set(one.values) for one in table.rare_choices}
                for choice in table.choices:
                    hidden = rare.get(choice.column, set())
                    choice.values[:] = [value for value in choice.values if value not in hidden]
        return replace(self, tables=tables)

    def level(self, name: str) -> int:
        return position("level", name, (level.name for level in self.geography.levels))

    def level_name(self, level: int) -> str:
        return self.geography.levels[level].name

    def cases(self, name: str) -> CountTable:
        tables = self.tables.cases
        return tables[position("table of cases", name, (table.name for table in tables))]

    def population(self, cases: CountTable) -> CountTable:
        tables = self.tables.population
        return tables[position("population", cases.population, (table.name for table in tables))]


def position(what: str, name: str, known: Iterable[str]) -> int:
    names = list(known)
    try:
        return [one.casefold() for one in names].index(name.casefold())
    except ValueError:
        raise unknown(what, name, names) from None
