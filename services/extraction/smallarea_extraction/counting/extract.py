"""An investigation's counts year by year, in the columns of the RIF's extract."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.csv_out import write_csv
from smallarea_common.progress import Progress
from smallarea_common.reading.header import key
from smallarea_extraction.counted.extract_rows import EXPECTED, regressor_title
from smallarea_extraction.counting.outside_rates import OutsideRates
from smallarea_extraction.counting.plan import make_plan
from smallarea_extraction.counting.pooling import number_rows, pool
from smallarea_extraction.counting.question import Question
from smallarea_extraction.counting.yearly import YearCounts, YearReader, covariate_values
from smallarea_extraction.database import Database
from smallarea_extraction.tables import read_labels

_LEADING = (
    *("year", "study_or_comparison", "area_id", "band_id", "exposure", "sex"),
    *("age_group", "age_lower", "age_upper", "site", "site_group", "distance_km"),
)
_OF_AREAS = ["area_id", "band_id", "exposure", "site", "site_group", "distance_km"]
_ROWS_AT_ONCE = 200_000


@dataclass(frozen=True)
class ExtractColumns:
    outcome: str
    covariates: tuple[str, ...]


def write_extract(
    database: Database, question: Question, target: BinaryIO, progress: Progress
) -> ExtractColumns:
    """Rows that a missing covariate keeps out of the study are written, with that cell blank."""
    rows = _Rows(question)
    write_csv(pd.DataFrame(columns=rows.columns), target)
    for frame in rows.in_order(database, progress):
        write_csv(frame, target, header=False)
    return ExtractColumns(rows.outcome, rows.adjusted_for)


def extract_rows(
    database: Database, question: Question, start: int, stop: int, progress: Progress
) -> pd.DataFrame:
    """A slice of what `write_extract` writes. The years after it are never counted."""
    rows, kept, passed = _Rows(question), [], 0
    for frame in rows.in_order(database, progress):
        if passed + len(frame) > start:
            kept.append(frame.iloc[max(start - passed, 0) : stop - passed])
        if (passed := passed + len(frame)) >= stop:
            break
    return pd.concat(kept, ignore_index=True) if kept else pd.DataFrame(columns=rows.columns)


class _Rows:
    """A cell, an area-year with one value of each covariate, has a row for each sex and age."""

    def __init__(self, question: Question) -> None:
        investigation = question.investigation
        plan = make_plan(question, investigation.covariates + investigation.additionals)
        self._plan = plan
        taken = [*_LEADING, "total_pop", "exposure_value", *[EXPECTED] * (not plan.is_compared)]
        self.titles: dict[str, str] = {}
        of_areas = [covariate.name for covariate in plan.covariates]
        for name in (*investigation.covariates, *investigation.additionals, *of_areas):
            if name.casefold() not in self.titles:
                self.titles[name.casefold()] = _title(name, "covariate", taken)
        self.outcome = _title(investigation.name, "cases", taken)
        regressors = [regressor_title(c.name, measured=c.continuous) for c in plan.regressors]
        self.columns = [*_LEADING, *self.titles.values(), self.outcome, "total_pop"]
        self.columns += [*[EXPECTED] * (not plan.is_compared), *regressors]

        # What is adjusted for is written as its stratum, and the rest as they were measured.
        adjusted = [*investigation.covariates, *(question.rates.strata if question.rates else ())]
        own = (self.titles.get(name.casefold()) for name in adjusted)
        self.adjusted_for = tuple(dict.fromkeys(filter(None, own)))
        self._of_areas = [*(self.titles[name.casefold()] for name in of_areas), *regressors]
        pairs = [
            (one, one.continuous and title not in self.adjusted_for)
            for one, title in zip(plan.covariates + plan.regressors, self._of_areas, strict=True)
        ]
        self._values = [covariate_values(plan, c, "value" if r else "category") for c, r in pairs]
        self._labels = [None if r else read_labels(c.file).categories for c, r in pairs]
        self._areas = {
            "S": question.study_area.areas.reindex(columns=_OF_AREAS),
            "C": question.comparison_area.areas[["area_id"]].reindex(columns=_OF_AREAS),
        }
        self._written = np.zeros(len(self._areas["S"]), dtype=bool)

    def in_order(self, database: Database, progress: Progress) -> Iterator[pd.DataFrame]:
        plan, reader, at_rates = self._plan, YearReader(database, self._plan), None
        if plan.question.rates:
            classes = [covariate_values(plan, covariate) for covariate in plan.covariates]
            at_rates = OutsideRates(plan, classes, reader.match).expected
        for index, year in enumerate(reader.years(lambda *_: None, at_rates)):
            for side in "SC" if plan.is_compared else "S":
                for frame in self._of_year(index, year, side):
                    progress(index / len(self._plan.years), "Writing the extract")
                    yield frame
        yield from self._of_empty_areas()

    def _of_year(self, index: int, year: YearCounts, side: str) -> Iterator[pd.DataFrame]:
        plan = self._plan
        areas = plan.study_rows if side == "S" else plan.comparison_rows
        into, units = number_rows([areas, *(values[index] for values in self._values)], areas >= 0)
        measures = [pool(sums, into, len(units)) for sums in year.measures]
        written = np.asarray(measures[0].any(axis=(2, 3)) | measures[1].any(axis=(2, 3)))
        if side == "S" and (plan.regressors or plan.periods):
            # An area or a period with nobody in it still has its covariates, and a smoothed risk.
            written[:, 0] |= ~written.any(axis=1)
        place, stratum = np.nonzero(written)
        unit = units[place]
        if side == "S":
            self._written[areas[unit]] = True
        cells = self._cells(year.year, side, areas[unit])
        for title, values, labels in zip(self._of_areas, self._values, self._labels, strict=True):
            cells[title] = _labelled(values[index, unit], labels)
        for own, positions in zip(plan.strata, plan.stratum_values(), strict=True):
            cells[self.titles[own.name.casefold()]] = _labelled(positions[stratum], own.labels)
        return self._frames(cells, *(sums[place, stratum] for sums in measures))

    def _of_empty_areas(self) -> Iterator[pd.DataFrame]:
        """An area with nobody in it still has a row of results, and a place in its band."""
        cells = self._cells(self._plan.years[-1], "S", np.flatnonzero(~self._written))
        nothing = np.zeros((len(cells), *self._plan.shape[2:]))
        return self._frames(cells, nothing, nothing, nothing)

    def _cells(self, year: int, side: str, rows: Ints) -> pd.DataFrame:
        cells = self._areas[side].take(rows).reset_index(drop=True)
        return cells.assign(year=year or np.nan, study_or_comparison=side)

    def _frames(
        self, cells: pd.DataFrame, cases: Floats, people: Floats, expected: Floats | None = None
    ) -> Iterator[pd.DataFrame]:
        plan = self._plan
        if plan.question.population.holds_expected:
            expected, people = people, np.full_like(people, np.nan)
        step = max(1, _ROWS_AT_ONCE // (len(plan.sexes) * len(plan.age_groups)))
        for start in range(0, len(cells), step):
            part = slice(start, start + step)
            cell, sex, age = np.indices(cases[part].shape).reshape(3, -1)
            frame = cells.take(start + cell).assign(
                sex=np.array(plan.sexes)[sex],
                age_group=plan.age_groups[age],
                age_lower=plan.age_lower[age],
                age_upper=plan.age_upper[age],
                total_pop=people[part].ravel(),
            )
            frame[self.outcome] = cases[part].ravel()
            if expected is not None and not plan.is_compared:
                frame[EXPECTED] = expected[part].ravel()
            yield frame.reindex(columns=self.columns)


def _labelled(values: Floats | Ints, labels: list[str] | None) -> Any:
    if labels is None:
        return values
    return pd.array([*labels, ""], dtype="str").take(np.nan_to_num(values, nan=-1).astype(int))


def _title(name: str, kind: str, taken: list[str]) -> str:
    """A column name that R, SQL and a shell all accept, and that is added to `taken`."""
    title = re.sub(r"\W+", "_", name.casefold())[:60].strip("_") or kind
    if not title[0].isalpha():
        title = f"{kind}_{title}"
    while key(title) in map(key, taken):
        title += f"_{kind}"
    taken.append(title)
    return title
