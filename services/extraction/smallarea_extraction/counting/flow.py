"""Follows every case of a table, kept by its load or not, to its fate in one investigation."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.sexes import BOTH, FEMALE, MALE
from smallarea_common.spans import upper_limits
from smallarea_common.study.case_flow import Fate
from smallarea_common.study.options import OLDEST
from smallarea_extraction.counting.matching import Match
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.subgroup import subgroup_of
from smallarea_extraction.tables import UNDATED, UNKNOWN

NOWHERE = -1
"""As a unit: the case has no known area."""

_FATES = list(Fate)
_RANK = {fate: rank for rank, fate in enumerate(_FATES)}
_LOST_BY = ["fate", "year", "unit", "area_id"]
_BATCH = 1 << 20


@dataclass(frozen=True)
class Flow:
    """Arrays are (years, units + 1): the last column is all the areas that were not chosen."""

    plan: Plan
    years: list[int]
    """UNDATED alone if the cases have no single year."""
    excluded: dict[Fate, float]
    """What is not asked for, wherever it is."""
    usable: Floats
    """The cases that are counted if their unit is chosen."""
    any_case: Flags
    """Whether the table has a case there and then, of any code, sex or age."""
    shared: Floats
    """(units + 1): those of the usable cases that a crosswalk shared out."""
    lost: pd.DataFrame
    """`fate`, `year` (a position, or UNKNOWN), `unit`, `area_id` (if that matched none), `count`,
    and how many of those are `likely` to be of the years, sex, ages and codes that are asked for.
    """
    statements: tuple[str, ...] = ()
    """How the codes were read, for the study's methods."""

    def rows(self, side: str) -> Ints:
        """Each unit's row in the study ("S") or the comparison area, or -1; also for the last."""
        return np.append(self.plan.study_rows if side == "S" else self.plan.comparison_rows, -1)

    def lost_in(self, side: str) -> pd.DataFrame:
        return self.lost[self.rows(side)[self.lost["unit"]] >= 0]

    @property
    def unplaced(self) -> pd.DataFrame:
        return self.lost[self.lost["unit"] == NOWHERE]

    def table(self) -> pd.DataFrame:
        """For each side, every case that was read, once."""
        table = pd.concat(map(self._side, "SC"), ignore_index=True)
        table.insert(0, "investigation", self.plan.question.investigation.name)
        return table

    def _side(self, side: str) -> pd.DataFrame:
        inside = self.rows(side) >= 0
        placed = self.lost_in(side)
        study_ids = self.plan.question.study_area.areas["area_id"].to_numpy(object)
        if side == "S":
            placed = placed.assign(area_id=study_ids[self.plan.study_rows[placed["unit"]]])
        elsewhere = self.lost["count"].drop([*placed.index, *self.unplaced.index]).sum()
        excluded = self.excluded | {Fate.OTHER_AREAS: self.usable[:, ~inside].sum() + elsewhere}
        by_year = enumerate(self.usable[:, inside].sum(axis=1))
        whole = [(fate, UNKNOWN, "", count) for fate, count in excluded.items() if count]
        whole += [(Fate.COUNTED, year, "", count) for year, count in by_year]
        keys = ["fate", "year", "area_id"]
        rows = pd.concat([pd.DataFrame(whole, columns=[*keys, "count"]), placed, self.unplaced])
        rows = (
            rows.assign(fate=rows["fate"].map(_RANK)).groupby(keys, as_index=False)["count"].sum()
        )
        fates = [_FATES[rank] for rank in rows["fate"]]
        years = pd.array([year or None for year in (*self.years, UNDATED)], "Int64")
        return pd.DataFrame(
            {
                "study_or_comparison": side,
                "outcome": [fate.outcome for fate in fates],
                "reason": [fate.key for fate in fates],
                "year": years[rows["year"].to_numpy(int)],
                "area_id": rows["area_id"].replace("", None).astype("str"),
                "cases": rows["count"].astype(float),
            }
        )


def follow_cases(plan: Plan, match: Match, has_covariates: Flags, people: Floats) -> Flow:
    """`has_covariates` and `people` are (years of the plan, units)."""
    return _Follower(plan, match, has_covariates).flow(people)


class _Follower:
    def __init__(self, plan: Plan, match: Match, has_covariates: Flags) -> None:
        self._plan, self._table = plan, plan.question.cases
        self._years = plan.years[:1] if self._table.pooled else plan.years
        self._year_of = np.full(10_001, UNKNOWN)
        self._year_of[self._years] = np.arange(len(self._years))
        self._year_of[UNDATED] = 0
        units = len(plan.units)
        unit_of = np.full(len(plan.grain.ids), units)
        unit_of[plan.units] = np.arange(units)
        in_grain = plan.question.levels[self._table.level].rows_in(plan.grain.position)
        self._unit_of = np.append(unit_of[in_grain], NOWHERE)
        self._has_covariates = np.pad(has_covariates, ((0, 1), (0, 1)), constant_values=True)
        self._statements = match.statements
        self._tests = subgroup_of(plan.question).tests(self._table)
        self._code_ranks = None
        if match.fates:
            by_year = (match.fates[year] for year in (*self._years, UNKNOWN))
            self._code_ranks = np.array([[_RANK[fate] for fate in fates] for fates in by_year])

    def flow(self, people: Floats) -> Flow:
        shape = (len(self._years), len(self._plan.units) + 1)
        usable, any_case = np.zeros(shape), np.zeros(shape, bool)
        by_fate, asked_for = np.zeros(len(_FATES)), Counter[str]()
        shared, lost = np.zeros(shape[1]), []
        for rows in self._batches():
            year, unit = self._year_of[rows["year"]], self._unit_of[rows["area"]]
            count = rows["count"]
            rank, fits, unsure = self._fates(rows, year, unit)
            by_fate += np.bincount(rank, count, len(_FATES))
            good = rank == _RANK[Fate.COUNTED]
            np.add.at(usable.ravel(), year[good] * shape[1] + unit[good], count[good])
            if "shared" in rows:
                shared += np.bincount(unit[good], (count * rows["shared"])[good], shape[1])
            placed = (year != UNKNOWN) & (unit != NOWHERE) & (count > 0)
            any_case[year[placed], unit[placed]] = True
            sure = ~np.any(list(unsure.values()), axis=0) & (rank != _RANK[Fate.TOTAL])
            misfits = sum(~fit for fit in fits.values())
            asked_for["all"] += count.sum(where=sure & (misfits == 0))
            for axis, fit in fits.items():
                asked_for[axis] += count.sum(where=sure & (misfits == ~fit))
            at = np.flatnonzero((rank > _RANK[Fate.OTHER_AREAS]) & ~good & (count > 0))
            found = {"fate": rank, "year": year, "unit": unit, "count": count} | unsure
            part = pd.DataFrame({name: values[at] for name, values in found.items()})
            part["area_id"] = rows["area_id"][at] if "area_id" in rows else ""
            lost.append(part.groupby([*_LOST_BY, *unsure], as_index=False)["count"].sum())
        excluded = {f: by_fate[_RANK[f]] for f in _FATES if f.outcome == "excluded"}
        gone = self._with_places(_weighted(pd.concat(lost, ignore_index=True), asked_for), people)
        years = [UNDATED] if self._table.pooled else self._years
        return Flow(self._plan, years, excluded, usable, any_case, shared, gone, self._statements)

    def _batches(self) -> Iterator[dict[str, Ints]]:
        """The kept rows and then the others, in the same columns."""
        table = self._table
        lowers = np.array([*table.age_groups, UNKNOWN])
        uppers = np.array([*upper_limits(table.age_groups, table.oldest), UNKNOWN])
        for file in filter(None, (table.file, table.left_out)):
            with pq.ParquetFile(file) as parquet:
                for batch in parquet.iter_batches(_BATCH):
                    rows = {
                        name: column.to_numpy(zero_copy_only=False)
                        for name, column in zip(batch.column_names, batch.columns, strict=True)
                    }
                    if "age" in rows:
                        rows |= {"age_lower": lowers[rows["age"]], "age_upper": uppers[rows["age"]]}
                    yield rows

    def _fates(
        self, rows: dict[str, Ints], year: Ints, unit: Ints
    ) -> tuple[Ints, dict[str, Flags], dict[str, Flags]]:
        """Each row's fate, as a rank; and for each axis, whether it may fit, and is unknown."""
        plan, code = self._plan, self._code_rank(rows, year)
        youngest, oldest = plan.question.investigation.ages or (0, OLDEST)
        other_value, no_value = self._values(rows)
        sexes = plan.sexes if plan.question.investigation.sex != "both" else [MALE, FEMALE]
        unsure = {
            "no_year": rows["year"] == UNKNOWN,
            "no_sex": rows["sex"] == UNKNOWN,
            "no_age": rows["age_lower"] == UNKNOWN,
            "no_code": np.isin(code, [_RANK[Fate.UNKNOWN_CODE], _RANK[Fate.OTHER_SYSTEM]]),
            "no_value": no_value,
        }
        of_age = (rows["age_upper"] >= youngest) & (rows["age_lower"] <= oldest)
        fits = {
            "no_year": (year != UNKNOWN) | unsure["no_year"],
            "no_sex": np.isin(rows["sex"], [*sexes, BOTH, UNKNOWN]),
            "no_age": of_age | (rows["age_lower"] == UNKNOWN),
            "no_code": code > _RANK[Fate.OTHER_BEHAVIOUR],
            "no_value": ~other_value,
        }
        no_covariate = ~self._has_covariates[year, unit]
        for stratum in plan.strata:
            if (column := f"stratum_{self._table.strata.index(stratum.name)}") in rows:
                blank = np.array([not stratum.labels[rank] for rank in stratum.ranks])
                no_covariate |= blank[rows[column]]
        rank = code
        if "fate" in rows:
            rank = np.minimum(rank, pd.Index([f.key for f in _FATES]).get_indexer(rows["fate"]))
        for fate, which in (
            (Fate.OTHER_YEARS, ~fits["no_year"]),
            (Fate.OTHER_SEX, ~fits["no_sex"]),
            (Fate.OTHER_AGES, ~fits["no_age"]),
            (Fate.OTHER_VALUES, other_value),
            (Fate.UNKNOWN_VALUE, no_value),
            (Fate.UNKNOWN_SEX, unsure["no_sex"]),
            (Fate.UNKNOWN_AGE, unsure["no_age"]),
            (Fate.NO_COVARIATE, no_covariate),
        ):
            rank[which & (rank > _RANK[fate])] = _RANK[fate]
        return rank, fits, unsure

    def _values(self, rows: dict[str, Ints]) -> tuple[Flags, Flags]:
        """Whether a value puts each row outside the subgroup, and whether one is not known."""
        other, unknown = np.zeros((2, len(rows["count"])), bool)
        for test in self._tests:
            # An earlier release did not store the strata of the rows that it left out.
            places = rows.get(test.stored_as, UNKNOWN)
            taken, blank = np.append(test.taken, False)[places], np.append(test.blank, True)[places]
            other |= ~taken & ~blank
            unknown |= ~taken & blank
        return other, unknown

    def _code_rank(self, rows: dict[str, Ints], year: Ints) -> Ints:
        """A case counts if any of its diagnoses matches. Only the first is always filled in."""
        if self._code_ranks is None:
            return np.full(len(year), _RANK[Fate.COUNTED])
        rank: Ints = self._code_ranks[year, rows["code_0"]]
        for name in (name for name in rows if name.startswith("code_") and name != "code_0"):
            other = self._code_ranks[year, rows[name]]
            rank = np.where(other > _RANK[Fate.UNKNOWN_CODE], np.maximum(rank, other), rank)
        return rank

    def _with_places(self, lost: pd.DataFrame, people: Floats) -> pd.DataFrame:
        """Tells the places that lie beyond the boundaries from ids that may be a chosen area's.

        Such a place has people in every year, and so has every area of the study. Its cases and
        its people are left out together, which biases nothing.
        """
        lost = lost.assign(fate=[_FATES[rank] for rank in lost["fate"]])
        plan, file = self._plan, self._plan.question.population.left_out
        strays = (lost["fate"] == Fate.UNKNOWN_AREA) & (lost["area_id"] != "")
        if file and strays.any() and people[:, plan.study_rows >= 0].all():
            rows = pd.read_parquet(file, columns=["area_id", "year"]).drop_duplicates()
            rows["years"] = np.where(
                rows["year"] == UNDATED, len(plan.years), rows["year"].isin(plan.years)
            )
            years = lost["area_id"].map(rows.groupby("area_id")["years"].sum())
            lost.loc[strays & (years >= len(plan.years)), "fate"] = Fate.BEYOND_BOUNDARIES
        return lost


def _weighted(lost: pd.DataFrame, asked_for: Counter[str]) -> pd.DataFrame:
    """A case of unknown age is taken to be a child's as often as one of known age is."""
    likely = lost["count"].astype(float)
    for axis, cases in asked_for.items():
        if axis != "all" and cases:
            likely = likely.mask(lost[axis].astype(bool), likely * asked_for["all"] / cases)
    return lost.assign(likely=likely).groupby(_LOST_BY, as_index=False)[["count", "likely"]].sum()
