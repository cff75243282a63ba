"""A column or a table that masking has never heard of must not reach a restricted reader whole."""

import pandas as pd

from smallarea_statistics.disclosure.rule import Rule
from smallarea_statistics.disclosure.scan import mask_scan
from smallarea_statistics.disclosure.tables import mask_tables

RULE = Rule(threshold=10, round_to=1)
NEW_TABLE = pd.DataFrame({"investigation": ["lung"], "area_id": ["A"], "deaths": [3.0]})


def test_a_scan_blanks_them():
    clusters = pd.DataFrame(
        {"cluster": [1, 2], "observed": [31.0, 4], "expected": [12.3456, 0.5], "children": [2, 1]}
    ).assign(relative_risk=2.5, llr=9.0, p_value=0.001)
    members = pd.DataFrame({"cluster": [1, 1, 2], "record_id": [*"ABC"], "cases": [30, 1, 4]})
    masked = mask_scan({"results": clusters, "members": members, "new": NEW_TABLE}, RULE, False)
    shown = {name: table.dropna(axis=1).to_dict("list") for name, table in masked.items()}
    assert shown == {
        "results": {
            "cluster": [1],
            "observed": [31],
            "expected": [12.3],
            "relative_risk": [2.5],
            "llr": [9],
            "p_value": [0.001],
        },
        "members": {"cluster": [1, 1], "record_id": ["A", "B"]},
        "new": {"investigation": ["lung"], "area_id": ["A"]},
    }


def test_a_map_blanks_the_table_and_treats_the_column_as_a_smoothed_estimate():
    def masked(observed):
        rows = pd.DataFrame({"observed": observed}).assign(investigation="lung", genders=3)
        results = rows.assign(population=1000.0, expected=20.0, new=1.23456)
        tables = {"results": results, "rates": rows.drop(columns="observed"), "new": NEW_TABLE}
        return mask_tables(tables, RULE, (), None, True)

    assert masked([20.0] * 4)["results"]["new"].tolist() == [1.23] * 4
    few_hidden = masked([3.0, 8, 20, 20])
    assert few_hidden["results"]["new"].isna().all()
    assert few_hidden["new"]["deaths"].isna().all()
