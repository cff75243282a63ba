"""Tables and questions, to and from their gRPC messages."""

from dataclasses import asdict
from functools import partial
from typing import Any

from smallarea_common.dataset.definition import Coding
from smallarea_common.errors import unknown
from smallarea_common.store import Store
from smallarea_common.study.basis import Doubt, Statement
from smallarea_common.study.definition import Investigation
from smallarea_common.study.options import StudyOptions
from smallarea_common.v1 import common_pb2
from smallarea_common.v1 import extraction_pb2 as wire
from smallarea_common.wire import from_wire, to_wire
from smallarea_extraction.counting.question import Question, Selection
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.tables import Choice, CountTable, Covariate


def read_levels(store: Store, geography: common_pb2.Geography) -> list[Level]:
    levels = []
    for position, level in enumerate(geography.levels):
        columns = ["area_id", *(f"ancestor_{k}" for k in range(position))]
        areas = store.read_frame(level.areas_key, columns)
        more = {
            name: partial(store.read_frame, key)
            for name in ("crosswalk", "postcode_areas", "boundaries")
            if (key := getattr(level, f"{name}_key"))
        }
        levels.append(Level.from_frame(level.name, position, areas, **more))
    return levels


def stored_table(store: Store, out: str, table: CountTable) -> wire.CountTable:
    fields = _stored(store, out, table)
    fields["coding"] = [to_wire(coding, wire.Coding) for coding in table.coding]
    fields["doubts"] = [to_wire(doubt, common_pb2.Doubt) for doubt in table.doubts]
    fields["statements"] = [to_wire(one, common_pb2.Statement) for one in table.statements]
    if left_out := fields.pop("left_out"):
        fields["left_out_key"] = f"{out}/{left_out.name}"
        store.put(fields["left_out_key"], left_out)
    return wire.CountTable(**fields)


def stored_covariate(store: Store, out: str, covariate: Covariate) -> wire.Covariate:
    return wire.Covariate(**_stored(store, out, covariate))


def read_questions(store: Store, question: wire.Question) -> list[Question]:
    """One for each investigation. Only the tables that they name are fetched."""
    levels = read_levels(store, question.geography)
    study, comparison = (
        Selection(levels[selection.level], store.read_frame(selection.areas_key))
        for selection in (question.study_area, question.comparison_area)
    )
    tables, questions = question.tables, []
    options, rates = from_wire(question.options, StudyOptions), None
    if question.comparison_rates:
        rates = _table(store, "table of rates", question.comparison_rates, list(tables.rates))
    for message in question.investigations:
        investigation = from_wire(message, Investigation)
        cases = _table(store, "case table", investigation.cases, list(tables.cases))
        population = _table(store, "population", cases.population, list(tables.population))
        names = investigation.covariates + investigation.additionals + (options.regression or ())
        known = [*population.strata, *(covariate.name for covariate in tables.covariates)]
        for name in names:
            if name.casefold() not in map(str.casefold, known):
                raise unknown("covariate", name, known)
        names += rates.strata if rates else ()
        covariates = [
            Covariate(c.name, store.path(c.key), c.level, c.continuous, c.quantiles, tuple(c.years))
            for c in tables.covariates
            if c.name.casefold() in map(str.casefold, names)
        ]
        questions.append(
            Question(
                investigation,
                levels,
                study,
                comparison,
                cases,
                population,
                covariates,
                options,
                rates,
            )
        )
    return questions


def _stored(store: Store, out: str, table: CountTable | Covariate) -> dict[str, Any]:
    fields = asdict(table)
    fields["key"] = f"{out}/{table.file.name}"
    store.put(fields["key"], fields.pop("file"))
    return fields


def _table(store: Store, what: str, name: str, tables: list[wire.CountTable]) -> CountTable:
    table = next((table for table in tables if table.name.casefold() == name.casefold()), None)
    if table is None:
        raise unknown(what, name, [table.name for table in tables])
    return CountTable(
        name=table.name,
        file=store.path(table.key),
        level=table.level,
        rows=table.rows,
        total=table.total,
        years=tuple(table.years),
        sexes=tuple(table.sexes),
        age_groups=tuple(table.age_groups),
        oldest=table.oldest,
        strata=tuple(table.strata),
        unmatched_rows=table.unmatched_rows,
        population=table.population,
        theme=table.theme,
        coding=tuple(from_wire(coding, Coding) for coding in table.coding),
        pooled=table.pooled,
        description=table.description,
        given_years=tuple(table.given_years),
        holds_expected=table.holds_expected,
        left_out=store.path(table.left_out_key) if table.left_out_key else None,
        doubts=tuple(from_wire(doubt, Doubt) for doubt in table.doubts),
        statements=tuple(from_wire(one, Statement) for one in table.statements),
        choices=tuple(Choice(one.column, tuple(one.values)) for one in table.choices),
    )
