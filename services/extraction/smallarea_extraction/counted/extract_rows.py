"""The columns of an extract, and what their cells may hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.checks import amounts_in, whole_numbers_in
from smallarea_common.reading.header import key
from smallarea_common.reading.values import Special, parse_sex
from smallarea_common.sexes import BOTH
from smallarea_common.study.options import OLDEST, StudyOptions

USUAL_NAMES = ("study_or_comparison", "area_id", "band_id", "sex", "age_group", "total_pop")
AREA_FACTS = ["band_id", "exposure", "distance_km", "site", "site_group"]
STRATUM = ["area", "year", "profile", "sex", "age_lower", "age_upper"]
COMPARISON = -1
"""The area number of every comparison row: they are all pooled."""
EXPECTED = "expected"
"""The column of an extract that has no comparison rows."""

_MISSING = {"", "NA", "N/A", "#N/A", "NULL", "NaN"}
_LARGEST_BAND = 2**31


@dataclass(frozen=True)
class ExtractColumns:
    """Positions in the table. None where an extract need not have the column."""

    side: int
    area_id: int
    sex: int
    age_group: int | None
    age_lower: int | None
    age_upper: int | None
    people: int
    cases: int
    covariates: tuple[int, ...]
    band_id: int | None
    exposure: int | None
    distance_km: int | None
    site: int | None
    site_group: int | None
    expected: int | None
    """It is used only if there are no comparison rows."""
    year: int | None
    """None unless periods are asked for."""
    regressors: tuple["RegressorColumn", ...]


@dataclass(frozen=True)
class RegressorColumn:
    name: str
    position: int
    measured: bool


@dataclass(frozen=True, repr=False)
class Batch:
    strata: pd.DataFrame
    """STRATUM, cases, people, expected. The year is 0 without periods, and the profile -1 where a
    covariate has no value.
    """
    area_facts: pd.DataFrame
    """area, AREA_FACTS, and the line that first says so."""
    regressors: list[pd.DataFrame]
    """For each: area, year, value, and the people who have it."""


def regressor_title(name: str, *, measured: bool) -> str:
    """It says which kind the covariate is, since categories may well be numbers."""
    kind = "value" if measured else "category"
    return f"{kind}_of_" + re.sub(r"\W+", "_", name.casefold())


def find_columns(
    table: Table, outcome: str, covariates: Sequence[str], options: StudyOptions
) -> ExtractColumns:
    age_lower = table.find("age_lower")
    people, expected = table.require("the population", "total_pop"), table.find(EXPECTED)
    columns = ExtractColumns(
        side=table.require("study and comparison rows", "study_or_comparison"),
        area_id=table.require("the area", "area_id"),
        sex=table.require("the sex", "sex"),
        age_group=table.require("the age group", "age_group") if age_lower is None else None,
        age_lower=age_lower,
        age_upper=None if age_lower is None else table.require("the oldest age", "age_upper"),
        people=people,
        cases=table.require("the outcome", outcome),
        covariates=tuple(dict.fromkeys(table.require("a covariate", name) for name in covariates)),
        band_id=table.find("band_id"),
        exposure=table.find("exposure", "exposure_value"),
        distance_km=table.find("distance_km"),
        site=table.find("site"),
        site_group=table.find("site_group"),
        # A covariate of that name comes before the population.
        expected=expected if expected and expected > people and key(outcome) != EXPECTED else None,
        year=table.require("the year, which periods need", "year") if options.periods else None,
        regressors=tuple(_regressor(table, name) for name in options.regression or ()),
    )
    if columns.cases in (*columns.covariates, *map(table.find, (*USUAL_NAMES, "year"))):
        raise SmallAreaError(
            f"{table.name}: {quote(outcome)} cannot be the outcome, since it has another use. "
            "Name the column that counts the cases."
        )
    if both := [one.name for one in columns.regressors if key(one.name) in map(key, covariates)]:
        raise SmallAreaError(
            f"Adjusting for {quote(both[0])} takes its effect out of the relative risks, so a "
            "regression would find none. Keep it in covariates or in regression."
        )
    return columns


def _regressor(table: Table, name: str) -> RegressorColumn:
    if (position := table.find(regressor_title(name, measured=False))) is not None:
        return RegressorColumn(name, position, measured=False)
    position = table.require("a covariate", regressor_title(name, measured=True), name)
    return RegressorColumn(name, position, measured=True)


class RowReader:
    """Numbers areas and profiles in the order that they appear, across batches."""

    def __init__(self, columns: ExtractColumns, age_groups: Sequence[int] | None) -> None:
        self.area_numbers: dict[str, int] = {}
        self.has_people: bool | None = True if columns.expected is None else None
        self._profile_numbers: dict[tuple[str, ...], int] = {}
        self._columns = columns
        self._age_groups = age_groups

    def read(self, rows: Rows) -> Batch:
        sides, side = rows.parsed(self._columns.side, _is_study)
        in_study = np.array(sides)[side]
        study = rows.take(in_study)
        area = np.full(len(rows), COMPARISON)
        area[in_study] = self._areas(study)
        sexes, sex = rows.parsed(self._columns.sex, _sex)
        age_lower, age_upper = self._ages(rows)
        strata = {
            "area": area,
            "year": self._years(rows),
            "profile": self._profiles(rows),
            "sex": np.array(sexes)[sex],
            "age_lower": age_lower,
            "age_upper": age_upper,
            "cases": amounts_in(rows, self._columns.cases),
            **self._people(rows),
        }
        frame = pd.DataFrame(strata)
        regressors = [_values(study, frame[in_study], one) for one in self._columns.regressors]
        return Batch(frame, self._area_facts(study, area[in_study]), regressors)

    def _years(self, rows: Rows) -> Ints:
        if self._columns.year is None:
            return np.zeros(len(rows), np.int64)
        return whole_numbers_in(rows, self._columns.year, 1000, 9999).astype(np.int64)

    def _people(self, rows: Rows) -> dict[str, Floats]:
        """Where the data has no population, its expected counts stand in that place."""
        people, expected = self._columns.people, self._columns.expected
        if expected is None:
            return {"people": amounts_in(rows, people), "expected": np.zeros(len(rows))}
        if self.has_people is None:
            self.has_people = not np.isnan(rows.numbers(people, blank_ok=True, counts=True)).all()
        given = amounts_in(rows, expected, counts=False)
        return {"people": amounts_in(rows, people) if self.has_people else given, "expected": given}

    def _areas(self, study: Rows) -> Ints:
        ids, codes = study.parsed(self._columns.area_id, _area_id)
        numbers = [self.area_numbers.setdefault(each, len(self.area_numbers)) for each in ids]
        return np.array(numbers, dtype=np.int64)[codes]

    def _profiles(self, rows: Rows) -> Ints:
        covariates = [rows.distinct(column) for column in self._columns.covariates]
        combination = np.zeros(len(rows), dtype=np.int64)
        for values, codes in covariates:
            combination = pd.factorize(combination * len(values) + codes)[0]
        known = self._profile_numbers
        numbers = []
        for row in np.unique(combination, return_index=True)[1]:
            profile = tuple(values[codes[row]] for values, codes in covariates)
            complete = _MISSING.isdisjoint(profile)
            numbers.append(known.setdefault(profile, len(known)) if complete else -1)
        return np.array(numbers)[combination]

    def _ages(self, rows: Rows) -> tuple[Ints, Ints]:
        columns = self._columns
        if columns.age_lower is not None and columns.age_upper is not None:
            lower = whole_numbers_in(rows, columns.age_lower, 0, OLDEST).astype(np.int64)
            upper = whole_numbers_in(rows, columns.age_upper, 0, OLDEST, blank_ok=True)
            if (upper < lower).any():
                raise rows.errors(upper < lower, columns.age_upper, "is below the row's age_lower")
            return lower, np.nan_to_num(upper, nan=OLDEST).astype(np.int64)
        assert columns.age_group is not None
        position = whole_numbers_in(rows, columns.age_group, 0, OLDEST).astype(np.int64)
        if self._age_groups is None:
            return position, position
        if (beyond := position >= len(self._age_groups)).any():
            why = f"is past the age groups given, which count from 0 to {len(self._age_groups) - 1}"
            raise rows.errors(beyond, columns.age_group, why)
        edges = np.array([*self._age_groups, OLDEST + 1])
        return edges[position], edges[position + 1] - 1

    def _area_facts(self, study: Rows, area: Ints) -> pd.DataFrame:
        columns = self._columns
        facts = pd.DataFrame({"area": area, "line": study.lines, "band_id": np.nan})
        if columns.band_id is not None:
            facts["band_id"] = whole_numbers_in(
                study, columns.band_id, 0, _LARGEST_BAND, blank_ok=True
            )
        for name, column in (("exposure", columns.exposure), ("distance_km", columns.distance_km)):
            facts[name] = np.nan if column is None else study.numbers(column, blank_ok=True)
        for name, column in (("site", columns.site), ("site_group", columns.site_group)):
            facts[name] = ""
            if column is not None:
                names, codes = study.parsed(column, _unguarded)
                facts[name] = pd.array(names, dtype="str").take(codes)
        return facts.drop_duplicates(["area", *AREA_FACTS])


def _values(study: Rows, strata: pd.DataFrame, regressor: RegressorColumn) -> pd.DataFrame:
    if regressor.measured:
        value = pd.Series(study.numbers(regressor.position, blank_ok=True))
    else:
        labels, codes = study.parsed(regressor.position, _unguarded)
        value = pd.Series(np.array(labels, object)[codes]).mask(lambda texts: texts.isin(_MISSING))
    rows = strata.assign(value=value.to_numpy())
    return rows.groupby(["area", "year", "value"], as_index=False)["people"].sum()


def _is_study(text: str) -> bool:
    if text.casefold() not in ("s", "c", "study", "comparison"):
        raise ValueError("must be S for the study area or C for the comparison area")
    return text[0] in "Ss"


def _sex(text: str) -> int:
    sex = Special.TOTAL if re.fullmatch(rf"{BOTH}(\.0+)?", text) else parse_sex(text)
    if sex is Special.UNKNOWN:
        raise ValueError("must be 1 for male, 2 for female, or 3 where the data has no sexes")
    return BOTH if sex is Special.TOTAL else int(sex)


def _area_id(text: str) -> str:
    if not text:
        raise ValueError("must be an area's id")
    return _unguarded(text)


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the text as a formula."""
    return re.sub(r"^'(?=[=+\-@])", "", text)
