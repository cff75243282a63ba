"""What a masked reader sees of a table, column by column, as its schema allows.

A figure is taken from the analysis of the stand-in counts. The true one only decides whether it is
close enough to show, and does so once for all places together: a verdict on each row would be many
inequalities in the hidden counts.
"""

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.results.schema import Column, TableSchema
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.limits import count_limits, ratio

ENOUGH = 10
"""With fewer hidden counts behind a figure, even its being close to the truth says too much."""
CLOSE = 0.05
REASONS = ["masked", "far", "few"]


def blank(table: pd.DataFrame, schema: TableSchema) -> pd.DataFrame:
    """The table with only its open columns filled."""
    closed = (name for name in table if schema.column(name).disclosure != "open")
    return table.assign(**dict.fromkeys(closed, np.nan))


def row_states(
    true: pd.DataFrame, computed: pd.DataFrame, schema: TableSchema, hidden: Flags
) -> pd.DataFrame:
    """For a table of counts: its axes, `observed`, and three reasons to withhold.

    They are that the row is `masked`, that the expected counts are `far` from the true ones, and
    that `few` rows beside it are masked.
    """
    slices = _slices(true, schema)
    expected = _aligned(true, computed, _axes(schema), ["expected"])["expected"].to_numpy(float)
    far = ~hidden & ~_is_close(expected, true["expected"].to_numpy(float), None)
    return true[[*_axes(schema), "observed"]].assign(
        masked=hidden, far=_anywhere(far, slices), few=few_hidden(true, schema, hidden)
    )


def few_hidden(table: pd.DataFrame, schema: TableSchema, hidden: Flags) -> Flags:
    slices = _slices(table, schema)
    number = np.bincount(slices, hidden)[slices]
    return np.asarray((number > 0) & (number < ENOUGH))


def disclosed(
    true: pd.DataFrame,
    computed: pd.DataFrame,
    schema: TableSchema,
    states: pd.DataFrame,
    rule: Rule,
) -> pd.DataFrame:
    """`states` are the `row_states` of the counts that the table holds, or sums up."""
    by_place = schema.axis("place") is not None
    shared = [name for name in _axes(schema) if name in states]
    if not by_place:
        states = states.groupby(shared, as_index=False)[REASONS].any()
    states = _aligned(true, states, shared, ["observed", *REASONS])
    hidden, far, few = (states[name].ne(False).to_numpy() for name in REASONS)
    exact = states["observed"].to_numpy(float)
    columns = [column for column in schema.of(true).columns if column.disclosure != "open"]
    computed = _aligned(true, computed, _axes(schema), [column.name for column in columns])
    shown, slices = blank(true, schema), _slices(true, schema)
    wrong: dict[str, Flags] = {}
    for column in columns:
        name = column.name
        if column.disclosure == "count":
            shown[name] = np.where(hidden, np.nan, rule.rounded(true[name].to_numpy(float)))
        if column.disclosure in ("count", "withheld") or computed[name].isna().all():
            continue
        values = computed[name].to_numpy(float, copy=True)
        withheld = hidden | (far & column.adjusted) | np.isnan(values)
        if column.disclosure == "of_table":
            withheld |= far | few
        off = ~withheld & ~_is_close(values, true[name].to_numpy(float), column)
        estimate = column.limit_of or name
        wrong[estimate] = _anywhere(off, slices) | wrong.get(estimate, False)
        if (
            column.disclosure == "of_row"
            and by_place
            and (rule.round_to > 1 or (exact % 1 > 0).any())
        ):
            values = _of_rounded(computed, column, schema, exact, rule.rounded(exact))
        values[withheld] = np.nan
        shown[name] = values.round() if column.decimals == 0 else rule.short(values)
    for column in columns:
        if (estimate := column.limit_of or column.name) in wrong:
            shown.loc[wrong[estimate], column.name] = np.nan
    shown = shown.astype({name: kind for name, kind in true.dtypes.items() if kind == "Int64"})
    return shown.assign(masked=hidden) if by_place else shown


def _of_rounded(
    computed: pd.DataFrame, column: Column, schema: TableSchema, exact: Floats, rounded: Floats
) -> Floats:
    """An estimate of one row is its count, or a limit of its count, over a known number."""
    estimate = schema.column(column.limit_of or column.name)
    counts = (
        count_limits(rounded)[estimate.limits.index(column.name)] if column.limit_of else rounded
    )
    scaled = ratio(computed[estimate.name].to_numpy(float), exact) * counts
    return np.where(exact > 0, scaled, computed[column.name].to_numpy(float))


def _is_close(values: Floats, true: Floats, column: Column | None) -> Flags:
    """With no column, they are expected counts."""
    if column is None or column.measure == "ratio" or column.disclosure != "of_table":
        return np.isclose(values, true, CLOSE)
    if column.measure == "p_value":
        alike: Flags = (values <= 0.05) == (true <= 0.05)
        return alike & np.isclose(values, true, 0.25, 0.001)
    if column.decimals == 0:
        return np.isclose(values, true)
    return np.isclose(values, true, 0 if column.measure == "probability" else CLOSE, CLOSE)


def _axes(schema: TableSchema) -> list[str]:
    return [axis.column for axis in schema.axes]


def _aligned(
    table: pd.DataFrame, other: pd.DataFrame, axes: list[str], columns: list[str]
) -> pd.DataFrame:
    """Those columns of `other`, in the rows of `table`. What it lacks is blank."""
    wanted = other.reindex(columns=[*axes, *(name for name in columns if name not in axes)])
    if other.empty:
        return wanted.reindex(range(len(table)))
    return table[axes].merge(wanted, how="left", on=axes, validate="many_to_one")


def _slices(table: pd.DataFrame, schema: TableSchema) -> Ints:
    """Numbers the sets of rows that differ only in their place."""
    others = [axis.column for axis in schema.axes if axis.role != "place"]
    return (
        table.groupby(others, dropna=False).ngroup().to_numpy()
        if others
        else np.zeros(len(table), int)
    )


def _anywhere(flags: Flags, slices: Ints) -> Flags:
    return np.asarray(np.bincount(slices, flags)[slices] > 0)
