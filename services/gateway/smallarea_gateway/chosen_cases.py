"""Validates the codes and the `where` by which an investigation chooses among a table's cases."""

from collections.abc import Sequence

from smallarea_common.codes import CodeRange, parse_code
from smallarea_common.dataset.definition import Coding
from smallarea_common.dataset.files import Condition
from smallarea_common.study.definition import Investigation
from smallarea_common.study.selections import selections_of
from smallarea_common.study.subgroup import values_taken
from smallarea_common.v1.extraction_pb2 import CountTable
from smallarea_common.wire import from_wire


def check_codes(codes: Sequence[str], asked: Investigation, cases: CountTable) -> None:
    """Refuses ICD-O-3 for a table of another system, and the reverse."""
    parsed = {text: parse_code(text) for text in codes}
    coding = [from_wire(one, Coding) for one in cases.coding]
    systems = {
        year: next((one.system for one in coding if one.covers(year)), None)
        for year in cases.years or [0]
    }
    first, last = asked.years or (0, 9999)
    in_study = {system for year, system in systems.items() if first <= year <= last}
    if in_study and CodeRange("", "") not in parsed.values():
        selections_of(parsed, cases.name, set(systems.values()), in_study)


def spelt_where(
    asked: Investigation, cases: CountTable, population: CountTable
) -> tuple[Condition, ...]:
    """The values of a table that an earlier release loaded are checked when it is counted."""
    choices: dict[str, Sequence[str] | None] = dict.fromkeys(cases.strata)
    choices |= {choice.column: choice.values for choice in cases.choices}
    return values_taken(asked.where, cases.name, choices, population.strata)
