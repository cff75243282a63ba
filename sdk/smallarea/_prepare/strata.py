"""Matches cases to people by age, sex and other columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from smallarea._prepare.inputs import AGE, SEX, Input
from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading.header import key
from smallarea_common.reading.values import LONGEST_LIFE, AgeRange, Special, parse_age, parse_sex
from smallarea_statistics.facade import Strata


@dataclass(frozen=True)
class _Factor:
    title: str
    names: tuple[str, ...]
    parse: Callable[[str], object]


def _category(text: str) -> object:
    word = text.casefold()
    if word in ("total", "all"):
        return Special.TOTAL
    try:
        return float(word) if word != "nan" else ""
    except ValueError:
        return word


def _factors(covariates: Sequence[str], by_age_and_sex: bool) -> list[_Factor]:
    usual = [_Factor("age", AGE, parse_age), _Factor("sex", SEX, parse_sex)]
    own = [_Factor(name, (name,), _category) for name in covariates]
    return usual + own if by_age_and_sex else own


def without_totals(data: Input, covariates: Sequence[str]) -> Input:
    """Leaves out rows such as 'All ages' and 'Persons', which would count people twice."""
    for factor in _factors(covariates, by_age_and_sex=True):
        if (column := data.table.find(*factor.names)) is not None:
            values, codes = data.rows.parsed(column, factor.parse)
            total = np.array([value is Special.TOTAL for value in values])[codes]
            if total.any() and not total.all():
                data.notes.append(
                    f"{data.name}: left out {counted(total.sum(), 'row')} of totals over "
                    f"{factor.title}, the first in row {data.rows.lines[total.argmax()]:,}."
                )
                data = replace(data, rows=data.rows.take(~total))
    return data


def match_strata(
    cases: Input, people: Input, covariates: Sequence[str], *, by_age_and_sex: bool = True
) -> Strata:
    """The stratum of each row of the two tables, numbered from 0."""
    strata = np.zeros(len(cases.rows) + len(people.rows), np.int64)
    for factor in _factors(covariates, by_age_and_sex):
        if factor.parse is _category:
            for data in (cases, people):
                data.table.require("a covariate", *factor.names)
        ours, theirs = (_levels(data, factor) for data in (cases, people))
        if ours is None or theirs is None:
            if ours or theirs:
                has, lacks = (cases, people) if ours else (people, cases)
                cases.notes.append(
                    f"Expected counts are not adjusted for {factor.title}: {has.name} gives it, "
                    f"but {lacks.name} does not."
                )
            else:
                _note_lookalikes(people, factor.title, covariates)
            continue
        if factor.parse is parse_age:
            ours = _in_age_groups(cases, people, theirs[0])
        levels = {level: at for at, level in enumerate(dict.fromkeys([*theirs[0], *ours[0]]))}
        codes = [np.array([levels[v] for v in values])[rows] for values, rows in (ours, theirs)]
        strata = pd.factorize(strata * len(levels) + np.concatenate(codes))[0]
    return Strata(strata[: len(cases.rows)], strata[len(cases.rows) :])


def _note_lookalikes(data: Input, title: str, covariates: Sequence[str]) -> None:
    known = {key(name) for name in (*AGE, *SEX, *covariates)}
    for name in data.table.names:
        if re.search(f"(?<![a-z]){title}", name.casefold()) and key(name) not in known:
            data.notes.append(
                f"{data.name}: expected counts are not adjusted for column {quote(name)}. If they "
                f"should be, call it {title} or name it as a covariate."
            )


def _levels(data: Input, factor: _Factor) -> tuple[list[object], Ints] | None:
    column = data.table.find(*factor.names)
    if column is None:
        return None
    values, codes = data.rows.parsed(column, factor.parse)
    return None if all(value is Special.TOTAL for value in values) else (values, codes)


def _in_age_groups(cases: Input, people: Input, ages: list[object]) -> tuple[list[object], Ints]:
    ranges = {age for age in ages if isinstance(age, AgeRange)}
    groups = sorted(ranges, key=lambda group: (group.low, _oldest(group)))
    for younger, older in pairwise(groups):
        if _oldest(younger) >= older.low:
            raise SmallAreaError(
                f"{people.name}: the age groups {younger} and {older} overlap, which would count "
                "people twice. Keep one set of groups."
            )
    if any(age.repaired for age in ages if isinstance(age, AgeRange)):
        people.notes.append(f"{people.name}: read dates as the age groups that Excel made them of.")

    def group_of(text: str) -> object:
        age = parse_age(text)
        if isinstance(age, Special):
            return age
        for group in groups:
            if group.low <= age.low and _oldest(age) <= _oldest(group):
                return group
        raise ValueError(
            f"is not within one age group of {people.name}, which has {listing(groups, 25)}. "
            "Write groups as ranges, such as 0-4 and 85+, and leave out cases of other ages"
        )

    return cases.rows.parsed(cases.table.require("the age", *AGE), group_of)


def _oldest(ages: AgeRange) -> int:
    return LONGEST_LIFE if ages.high is None else ages.high
