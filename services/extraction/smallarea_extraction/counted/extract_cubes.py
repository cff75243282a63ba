"""Lays the strata of an extract out as counts, for all its years and for each period."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.counts import Counts, Period, Regressor
from smallarea_common.errors import SmallAreaError
from smallarea_common.study.coverage import in_periods, reference_years
from smallarea_common.study.options import OLDEST, Periods
from smallarea_extraction.counted.extract_rows import COMPARISON, RegressorColumn
from smallarea_extraction.counting.pooling import typical_values

MOST_COUNTS = 200_000_000
"""Areas × profiles × sexes × ages. A raw continuous covariate, say, can ask for any number."""


class Cubes:
    def __init__(
        self, name: str, strata: pd.DataFrame, row_of_area: Ints, asked: Periods | None
    ) -> None:
        self._name, self._row_of_area, self._asked = name, row_of_area, asked
        self._years = np.unique(strata["year"]).tolist()
        self._periods = in_periods(asked, self._years) if asked else []
        self._sexes = np.unique(strata["sex"])
        self._spans = np.unique(_age_span(strata))
        self._lower, self._upper = lower, upper = np.divmod(self._spans, OLDEST + 1)
        if (overlap := lower[1:] <= upper[:-1]).any():
            group = overlap.argmax()
            raise SmallAreaError(
                f"{name}: the age groups {lower[group]}–{upper[group]} and {lower[group + 1]}–"
                f"{upper[group + 1]} overlap. Each age must be in one group."
            )
        self._is_compared = bool((strata["area"] == COMPARISON).any())
        known = strata[strata["profile"] >= 0]
        self._profiles = int(known["profile"].max()) + 1
        study, comparison = known[known["area"] != COMPARISON], known[known["area"] == COMPARISON]
        keys = row_of_area[study["area"]] * self._profiles + study["profile"].to_numpy()
        self._cells, cell = np.unique(keys, return_inverse=True)
        self._study = study.assign(place=cell)
        self._comparison = comparison.assign(place=comparison["profile"])

    def counts(self, has_people: bool) -> Counts:
        reference = reference_years(self._asked, self._years)
        each = self._asked and self._asked.standardise_each
        periods = tuple(
            Period(own, partial(self._of, own, own if each else reference, has_people))
            for own in self._periods
        )
        return replace(self._of(self._years, reference, has_people), periods=periods)

    def regressor(self, column: RegressorColumn, rows: pd.DataFrame) -> Regressor:
        """`rows` are as in a `Batch`."""
        starts = [years[0] for years in self._periods] or self._years[:1]
        period = np.searchsorted(starts, rows["year"], "right") - 1
        group = self._row_of_area[rows["area"].to_numpy(int)] * len(starts) + period
        values, categories = rows["value"], []
        if not column.measured:
            categories = sorted(set(values), key=lambda label: (len(label), label))
            values = pd.Index(categories).get_indexer(values)
        typical = typical_values(
            len(self._row_of_area) * len(starts),
            group,
            np.asarray(values, float),
            rows["people"].to_numpy(float),
            measured=column.measured,
        )
        return Regressor(column.name, typical.reshape(-1, len(starts)), tuple(categories))

    def _of(self, years: Sequence[int], rate_years: Sequence[int], has_people: bool) -> Counts:
        study = self._study[self._study["year"].isin(years)]
        comparison = self._comparison[self._comparison["year"].isin(rate_years)]
        own = partial(self._spread, study, self._cells.size)
        theirs = partial(self._spread, comparison, self._profiles)
        return Counts(
            cases=own("cases"),
            population=own("people"),
            cell_area=self._cells // self._profiles,
            cell_profile=self._cells % self._profiles,
            comparison_cases=theirs("cases"),
            comparison_population=theirs("people"),
            sex=self._sexes,
            age_lower=self._lower,
            age_upper=self._upper,
            expected=None if self._is_compared else own("expected").sum(axis=2),
            has_people=has_people,
        )

    def _spread(self, rows: pd.DataFrame, places: int, column: str) -> Floats:
        if places * self._sexes.size * self._spans.size > MOST_COUNTS:
            raise SmallAreaError(
                f"{self._name} has more than {MOST_COUNTS:,} strata, which is the limit. Adjust "
                "for fewer covariates, each with a few categories."
            )
        sums = np.zeros((places, self._sexes.size, self._spans.size))
        sex, age = (
            np.searchsorted(self._sexes, rows["sex"]),
            np.searchsorted(self._spans, _age_span(rows)),
        )
        np.add.at(sums, (rows["place"].to_numpy(), sex, age), rows[column].to_numpy())
        return sums


def _age_span(rows: pd.DataFrame) -> Ints:
    return np.asarray(rows["age_lower"] * (OLDEST + 1) + rows["age_upper"])
