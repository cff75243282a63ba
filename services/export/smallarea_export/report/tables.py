"""A study's tables for reading, headed and rounded as their schemas say."""

from collections.abc import Collection, Sequence

import pandas as pd

from smallarea_common.results.columns import MASKED, OBSERVED, PERIOD_COLUMNS
from smallarea_common.results.schema import Column
from smallarea_common.sexes import BOTH
from smallarea_export.basis import basis_of
from smallarea_export.finished import Finished
from smallarea_export.report.table import Table
from smallarea_export.study_types import words_of
from smallarea_export.view import View, has_people
from smallarea_export.wording import number, titled

AT_EACH_END = 10
RATES_NOTE = "A direct rate allows for age alone, and needs 10 cases."


def tables_for(finished: Finished, view: View) -> list[Table]:
    tables = (*words_of(finished).tables(finished, view), _of_loss(finished, view))
    return [table for table in tables if table.rows]


def columns_of(
    finished: Finished, table: str, first: Sequence[str] = (), without: Collection[str] = ()
) -> list[Column]:
    """`first`, then all that are not left out, so that a newly declared column is shown.

    The axes on which a view chooses its rows are left out too.
    """
    schema = finished.schema(table)
    chosen = (axis.column for axis in schema.axes if axis.role != "place")
    passed = {*first, *without, *chosen, *(one.name for one in (*PERIOD_COLUMNS, MASKED))}
    rest = (one for one in schema.columns if one.name not in passed and not one.limit_of)
    return [*map(schema.column, first), *rest]


def printed(
    finished: Finished, caption: str, rows: pd.DataFrame, columns: Sequence[Column], note: str = ""
) -> Table:
    """A column's limits follow it. Columns with nothing in them are left out."""
    numbers = finished.numbers
    # An area or band with no people has nothing to mask.
    people = has_people(rows) if "population" in rows else [True] * len(rows)
    blanks = ["masked" if finished.disclosure and some else "" for some in people]
    kept: list[tuple[str, list[str]]] = []
    words = 0
    for column in (one for one in columns if one.name in rows):
        heading = column.title if column.unit == OBSERVED.unit else titled(column)
        parts = {heading: [numbers(column, value) for value in rows[column.name]]}
        if column.limits and set(column.limits) <= set(rows):
            ends = rows[list(column.limits)].itertuples(index=False)
            parts["95% limits"] = [numbers.limits(column, *pair) for pair in ends]
        for heading, cells in parts.items():
            if column.disclosure != "open":
                cells = [cell or blank for cell, blank in zip(cells, blanks, strict=True)]
            if any(cells):
                words += words == len(kept) and column.measure == "label" and not column.decimals
                kept.append((heading, cells))
    lines = tuple(zip(*(cells for _, cells in kept), strict=True))
    return Table(caption, tuple(heading for heading, _ in kept), lines, max(words, 1), note)


def both_sexes_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("genders", key=lambda genders: genders % BOTH, kind="stable")


def rate_columns(finished: Finished, view: View) -> list[Column]:
    """Those that follow a place's name. There are none unless direct rates add something."""
    if not view.investigation or basis_of(finished, view.investigation).age_groups == 1:
        return []
    if "direct_rate" not in view.rows or view.rows["direct_rate"].isna().all():
        return []
    without = ("area_id", "band_id", "indirect_rate", "standard")
    crude, *rest = columns_of(finished, "rates", ["crude_rate"], without)
    return [OBSERVED, crude.but(limits=()), *rest]


def _of_loss(finished: Finished, view: View) -> Table:
    loss = finished.rows("covariate_loss", **view.at)
    each = list(loss.itertuples())
    rows = loss.assign(
        areas_missing=[f"{number(row.areas_missing)} of {number(row.areas)}" for row in each],
        cases_lost=[_share(row.cases_lost, row.cases) for row in each],
        population_lost=[_share(row.population_lost, row.population) for row in each],
    )
    first, wholes = ("covariate", "study_or_comparison"), ("areas", "cases", "population")
    columns = columns_of(finished, "covariate_loss", first, wholes)
    note = "An area is left out of any year in which it has no value."
    return printed(finished, "Covariate loss", rows, columns, note)


def _share(part: float, whole: float) -> str:
    text = number(part)
    return f"{text} ({part / whole:.1%})" if text and part and whole else text
