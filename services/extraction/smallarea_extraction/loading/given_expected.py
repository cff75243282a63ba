"""Cases that come with their expected counts, and have no population.

Their file is read twice. The expected counts are first loaded as a population is, and then stand in
one's place, so that they are placed in areas, years, sexes and ages exactly as the cases are.
"""

from collections.abc import Sequence

from smallarea_common.dataset.definition import CaseSpec, CountSpec, PopulationSpec
from smallarea_common.reading.header import key
from smallarea_extraction.loading.columns import ROLES, missing_column
from smallarea_extraction.loading.opening import Opened


class ExpectedSpec(PopulationSpec):
    """The expected counts of a table of cases."""


def with_expected(
    population: Sequence[PopulationSpec], cases: Sequence[CaseSpec]
) -> tuple[list[PopulationSpec], list[CaseSpec]]:
    """The same tables, but that each table of cases names one of the first."""
    denominators, named = list(population), []
    for spec in cases:
        if spec.population is None:
            taken = {table.name.casefold() for table in denominators}
            name = spec.name
            while name.casefold() in taken:
                name += " (expected)"
            denominators.append(_expected_of(spec, name))
            spec = spec.model_copy(update={"population": name})
        named.append(spec)
    return denominators, named


def _expected_of(cases: CaseSpec, name: str) -> ExpectedSpec:
    columns = {key(role): names for role, names in cases.column_lists.items()}
    own = {role: columns[key(role)] for role in ROLES["population"] if key(role) in columns}
    fields = {field: getattr(cases, field) for field in CountSpec.model_fields}
    fields |= {"name": name, "column_lists": own | {"count": columns["expected"]}}
    # Undated expected counts are of all the years together, as undated cases are.
    return ExpectedSpec.model_construct(**fields, person_years=bool(cases.years))


def check_counted(opened: Opened) -> None:
    """Beside an expected count, a row cannot be a single case."""
    if "count" not in opened.columns.roles:
        raise missing_column(opened.table, "count", "the observed cases")
