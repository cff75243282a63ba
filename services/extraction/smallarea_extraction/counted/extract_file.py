"""Reads a study's extract, the RIF's or ours, back into its stratified counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.progress import Progress
from smallarea_common.reading import Table, UserFile, read_table
from smallarea_common.reading.checks import no_rows
from smallarea_common.sexes import BOTH
from smallarea_common.study.areas import MOST_BANDS
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_common.study.types import DISEASE_MAP, RISK_ANALYSIS, StudyType
from smallarea_extraction.counted.extract_cubes import Cubes
from smallarea_extraction.counted.extract_rows import (
    AREA_FACTS,
    COMPARISON,
    STRATUM,
    USUAL_NAMES,
    ExtractColumns,
    RowReader,
    find_columns,
)

_ROWS_BEFORE_POOLING = 5_000_000


@dataclass(frozen=True, repr=False)
class Extract:
    name: str
    counts: Counts
    areas: pd.DataFrame
    """The study's areas, sorted by id: area_id and AREA_FACTS."""
    states_ages: bool
    """Ours does. The RIF's has positions, which stand in for ages unless `age_groups` is given."""
    warnings: tuple[str, ...]

    def study_type(self, *, smoothed: bool) -> StudyType:
        """The RIF gives each area of a map its own band, and smallarea puts them all in one."""
        areas, bands = len(self.areas), self.areas["band_id"].nunique()
        measured = self.areas[["exposure", "distance_km"]].notna().any(axis=None)
        if 1 < bands < areas:
            return RISK_ANALYSIS
        if bands == 0 or bands > MOST_BANDS or smoothed:
            return DISEASE_MAP
        if bands == 1 and self.states_ages and not measured:
            return DISEASE_MAP
        if bands > 1 and self.areas["exposure"].nunique() > 1:
            return RISK_ANALYSIS
        why = "its areas are all in one band" if bands == 1 else "each of its bands has one area"
        raise SmallAreaError(
            f"{self.name} could be from a disease map or a risk analysis, since {why}. Say which "
            f"with --type {DISEASE_MAP.name} or --type {RISK_ANALYSIS.name} (in Python, type)."
        )


def read_extract(
    source: UserFile | pd.DataFrame,
    outcome: str,
    covariates: Sequence[str],
    age_groups: Sequence[int] | None,
    progress: Progress,
    options: StudyOptions = DEFAULTS,
) -> Extract:
    table = read_table(source, expect=[*USUAL_NAMES, outcome])
    columns = find_columns(table, outcome, covariates, options)
    reader = RowReader(columns, age_groups)
    strata, facts, values = _read_batches(table, reader, progress)
    _check_complete(table.name, strata, has_expected=columns.expected is not None)

    facts["area_id"] = np.array(list(reader.area_numbers), dtype=object)[facts["area"]]
    areas = _one_row_each(table.name, facts)
    row_of_area = np.argsort(areas["area"].to_numpy())
    warnings = table.warnings + _loss(table, columns, strata)
    cubes = Cubes(table.name, strata, row_of_area, options.periods)
    regressors = tuple(map(cubes.regressor, columns.regressors, values))
    counts = replace(cubes.counts(bool(reader.has_people)), regressors=regressors)
    return Extract(table.name, counts, areas, columns.age_lower is not None, tuple(warnings))


def _read_batches(
    table: Table, reader: RowReader, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, list[pd.DataFrame]]:
    """Rows are pooled on the way, so that memory follows the strata and not the file."""

    def pooled(parts: list[pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(parts).groupby(STRATUM, as_index=False, sort=False).sum()

    strata: list[pd.DataFrame] = []
    facts, regressors, read = [], [], 0
    for rows in table.batches():
        read += len(rows)
        progress(read / (read + 1e6), f"Reading row {read:,}")
        batch = reader.read(rows)
        facts.append(batch.area_facts)
        regressors.append(batch.regressors)
        strata.append(pooled([batch.strata]))
        if sum(map(len, strata[1:])) > max(len(strata[0]), _ROWS_BEFORE_POOLING):
            strata = [pooled(strata)]
    if not strata:
        raise no_rows(table.name)
    values = [pd.concat(parts) for parts in zip(*regressors, strict=True)]
    return pooled(strata), pd.concat(facts).drop_duplicates(["area", *AREA_FACTS]), values


def _check_complete(name: str, strata: pd.DataFrame, *, has_expected: bool) -> None:
    compared = strata["area"] == COMPARISON
    for letter, side, rows in (("S", "study", ~compared), ("C", "comparison", compared)):
        if not rows.any() and not (has_expected and letter == "C"):
            raise SmallAreaError(
                f"{name} has no rows of the {side} area, which have {letter!r} in the column "
                "'study_or_comparison'. Use the whole extract."
            )
    if strata["sex"].nunique() > 1 and (strata["sex"] == BOTH).any():
        raise SmallAreaError(
            f"{name} has rows for both sexes together (3) beside rows for one sex, which would "
            "count people twice. Keep one kind."
        )


def _one_row_each(name: str, facts: pd.DataFrame) -> pd.DataFrame:
    again = facts[facts.duplicated("area")]
    if len(again):
        second = again.iloc[0]
        first = facts[facts["area"] == second["area"]].iloc[0]
        fact = next(fact for fact in AREA_FACTS if str(first[fact]) != str(second[fact]))
        raise SmallAreaError(
            f"{name}, rows {first['line']:,} and {second['line']:,}: area "
            f"{quote(first['area_id'])} has two values of {fact}. An area can have only one."
        )
    return facts.drop(columns="line").sort_values("area_id", ignore_index=True)


def _loss(table: Table, columns: ExtractColumns, strata: pd.DataFrame) -> list[str]:
    names = " or ".join(quote(table.names[column]) for column in columns.covariates)
    lost = strata[strata["profile"] < 0]
    if len(lost) == len(strata):
        raise SmallAreaError(f"{table.name}: every row lacks a value of {names}.")
    compared = lost["area"] == COMPARISON
    return [
        f"Left out {counted(rows['cases'].sum(), 'case')} and "
        f"{counted(rows['people'].sum(), 'person-year')} of the {side} area, which have no "
        f"value of {names}."
        for side, rows in (("study", lost[~compared]), ("comparison", lost[compared]))
        if rows["cases"].any() or rows["people"].any()
    ]
