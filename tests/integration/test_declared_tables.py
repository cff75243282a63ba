"""The declarations, from which the released columns are recorded, are true of real studies."""

import json5
import pytest

from smallarea_common.study.types import STUDY_TYPES

# What the demo's studies need besides, to give every table and column.
EVERYTHING = {"simulations": 99, "rates": {"standard": "who"}, "periods": {"years": 1}}
COVARIATES = {"covariates": ["deprivation", "pm25"], "years": [2023, 2024]}


@pytest.fixture(scope="module", params=STUDY_TYPES)
def kind(request):
    return STUDY_TYPES[request.param]


@pytest.fixture(scope="module")
def written(kind, client, country):
    study = json5.loads(country.studies[kind.name].read_text("utf-8"))
    study |= {name: value for name, value in EVERYTHING.items() if name in kind.options}
    if "smoothing" in kind.options:
        study |= {"smoothing": "bym2", "interaction": "none"}
    if "scan" in kind.options:
        study["scan"] = study.get("scan", {}) | {"analysis": "space_time", "unit": "year"}
    (first,) = study["investigations"]
    first |= COVARIATES
    if not kind.takes_records:
        study["investigations"].append(first | {"name": "second", "sex": "female"})
    status = client.run(study)
    return {name: client.results(status.id, name) for name in status.tables}


def test_a_study_writes_the_declared_tables_and_columns_in_their_order(kind, written):
    declared = {table.name: [column.name for column in table.columns] for table in kind.tables}
    if "centres" in declared:
        # Only files whose places are on a plane have x and y.
        declared["centres"] = [name for name in declared["centres"] if name not in ("x", "y")]
    assert {name: list(table) for name, table in written.items()} == declared


def test_a_tables_axes_name_one_row(kind, written):
    for table in kind.tables:
        rows = written[table.name]
        assert len(rows), table.name
        assert not rows.duplicated([axis.column for axis in table.axes]).any(), table.name
