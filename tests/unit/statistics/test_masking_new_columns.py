"""Masking knows a table only by its schema."""

import numpy as np
import pandas as pd
import pytest

from smallarea_common.results import of_maps
from smallarea_statistics.disclosure.cells import hidden_rows
from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.disclosure.tables import disclosed, row_states
from support.towns import Town, run

# Males and females of four areas, in two periods.
CASES = {
    2010: [(3, 50), (70, 80), (20, 25), (40, 41)],
    2015: [(30, 50), (70, 80), (20, 25), (40, 41)],
}


@pytest.mark.parametrize("kind", ["disease_mapping", "risk_analysis", "cluster_scan"])
def test_a_column_or_a_table_that_is_not_declared_is_blank(kind, tmp_path):
    def with_more(tables):
        more = {name: table.assign(children=3.0) for name, table in tables.items()}
        return more | {"new": pd.DataFrame({"deaths": [3.0]})}

    town = Town.of(kind, [[[90]], [[20]], [[25]], [[30]]], 1000)
    true, shown = run(town, tmp_path, with_more)
    assert shown["results"]["observed"][0] == 90 and shown["new"]["deaths"].isna().all()
    for name in set(true) - {"new"}:
        assert shown[name]["children"].isna().all(), name


def by_period():
    """A table in no order, and its schema."""
    rows = pd.DataFrame(
        {"period": period, "area_id": area, "genders": gender, "observed": float(count)}
        for period, areas in CASES.items()
        for area, sexes in zip("ABCD", areas, strict=True)
        for gender, count in enumerate((*sexes, sum(sexes)), 1)
    ).assign(investigation="lung", population=1000.0, expected=lambda t: t.period / 70 + t.genders)
    rows["relative_risk"] = rows["observed"] / rows["expected"]
    return rows.sample(frac=1, random_state=1), of_maps.RESULTS


def test_another_axis_is_a_declaration_and_rows_may_come_in_any_order():
    table, schema = by_period()
    computed = table.sample(frac=1, random_state=2)
    states = row_states(table, computed, schema, hidden_rows(table, schema, 10))
    shown = disclosed(table, computed, schema, states, Rule(10, 1))
    hidden = shown[shown["masked"]]
    assert set(zip(hidden.period, hidden.area_id, hidden.genders, strict=True)) == {
        (2010, area, gender) for area in "AC" for gender in (1, 2)
    }
    assert hidden[["observed", "expected", "relative_risk"]].isna().all(axis=None)
    rest = shown[~shown["masked"]]
    assert rest["observed"].equals(table["observed"][rest.index])
    assert np.allclose(rest["relative_risk"], table["relative_risk"][rest.index], 5e-3)
