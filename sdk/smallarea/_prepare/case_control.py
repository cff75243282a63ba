"""The disease-population table of cases and controls (DMAP IV's Table 4)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smallarea._inputs import Source, column_names
from smallarea._prepare.inputs import CASES, EITHER_COUNT, STATUS, Input, Reading
from smallarea._prepare.layouts import diseasepop_table, point_table, stacked_classes
from smallarea._prepare.strata import match_strata
from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError, counted
from smallarea_statistics.facade import expected_among_controls

_IS_CASE = dict.fromkeys(("1", "1.0", "1,0", "case", "yes", "y", "true"), True) | dict.fromkeys(
    ("0", "0.0", "0,0", "control", "no", "n", "false"), False
)


def diseasepop_from_controls(
    cases: Source,
    *,
    controls: Source | None = None,
    covariates: str | Sequence[str] = (),
    crs: str | None = None,
) -> pd.DataFrame:
    """A disease-population table with a record for each case and each control.

    A record's expected count is the share of cases among the people of its stratum or, where the
    tables have a column `expected`, that.

    Args:
        cases: Places of cases or, with no `controls`, of both, told apart by a column `case`.
        controls: Places of controls.
        covariates: Columns whose values make the strata, such as the matched set.
        crs: The coordinate system of columns called x and y.
    """
    covariates = column_names(covariates)
    reading = Reading()
    first = reading.table(cases, "cases", expect=[*STATUS, *covariates])
    if controls is None:
        parts, is_case = [first], _statuses(first)
        groups = [replace(first, rows=first.rows.take(flags)) for flags in (is_case, ~is_case)]
    else:
        parts = groups = [first, reading.table(controls, "controls", expect=covariates)]
        is_case = np.repeat([True, False], [len(part.rows) for part in parts])
        _check_all_are_cases(first)

    given = [own for part in parts if (own := part.expected()) is not None]
    if given and (covariates or len(given) < len(parts)):
        raise SmallAreaError(
            "Expected counts come either from a column called expected, in every table, or from "
            "the share of cases. Remove that column, or give it for all and name no covariates."
        )
    expected = np.concatenate(given) if given else _shares(groups, is_case, covariates)
    latitude, longitude = np.hstack([part.places(crs) for part in parts])
    column = first.table.find("RecordID", "id") if first.table.has_header else 0
    ids = first.rows.text(column) if controls is None and column is not None else None
    classes = stacked_classes([(p.name, len(p.rows), p.classes()) for p in parts], reading.notes)
    table = diseasepop_table(
        point_table("RecordID", latitude, longitude, ids),
        is_case.astype(np.float64),
        expected,
        np.ones(len(is_case)),
        classes,
    )
    reading.warn()
    return table


def _statuses(data: Input) -> Flags:
    def is_case(text: str) -> bool:
        if text.casefold() not in _IS_CASE:
            raise ValueError("must be 1 or 'case' for a case, and 0 or 'control' for a control")
        return _IS_CASE[text.casefold()]

    if not data.table.has_header and len(data.table.names) > 3:
        column = 3
    else:
        column = data.table.require("whether each row is a case or a control", *STATUS)
    values, codes = data.rows.parsed(column, is_case)
    return np.array(values)[codes]


def _check_all_are_cases(data: Input) -> None:
    column, counts = data.table.find(*CASES, *EITHER_COUNT), data.case_counts()
    if column is not None and counts is not None and (counts != 1).any():
        raise data.rows.errors(counts != 1, column, "must be 1, since each row is one case")
    if (column := data.table.find("case", "status", "case_control", "is_case")) is not None:
        words, codes = data.rows.distinct(column)
        control = np.array([_IS_CASE.get(word.casefold()) is False for word in words])[codes]
        if control.any():
            why = "marks a control. With a table of controls, this one must hold only cases"
            raise data.rows.errors(control, column, why)


def _shares(groups: list[Input], is_case: Flags, covariates: Sequence[str]) -> Floats:
    cases, controls = groups
    if is_case.all() or not is_case.any():
        lacking = "controls" if is_case.all() else "cases"
        raise SmallAreaError(f"{cases.name} has no {lacking}, and both are needed.")
    strata = np.empty(len(is_case), np.int64)
    strata[is_case], strata[~is_case] = match_strata(
        cases, controls, covariates, by_age_and_sex=False
    )
    shares = expected_among_controls(is_case, strata, cases.notes.append)
    if alone := (shares == 1).sum():
        cases.notes.append(
            f"{cases.name} has {counted(alone, 'case')} in strata with no control, which can "
            "show no excess. Use fewer or coarser covariates."
        )
    return shares
