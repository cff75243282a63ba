"""The covariate loss report: the cases and people left out for want of a covariate's value."""

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.spans import year_spans
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.counting.yearly import YearCounts

_SIDES = {"S": "study", "C": "comparison"}


class Loss:
    """Each covariate is reported on its own, so an area that lacks two is counted under both."""

    def __init__(self, plan: Plan, values: list[Floats]) -> None:
        self._plan = plan
        self._names = [c.name for c in plan.covariates] + [s.name for s in plan.strata]
        self._missing_areas = [np.isnan(value) for value in values]
        self._missing_strata = [
            np.array([not label for label in stratum.labels])[places]
            for stratum, places in zip(plan.strata, plan.stratum_values(), strict=True)
        ]
        units, combinations = plan.shape[:2]
        self.complete_areas: Flags = np.ones((len(plan.years), units), dtype=bool)
        self.complete_strata: Flags = np.ones(combinations, dtype=bool)
        for missing in self._missing_areas:
            self.complete_areas &= ~missing
        for missing in self._missing_strata:
            self.complete_strata &= ~missing
        # Cases, then people, by unit.
        self._all = np.zeros((2, units))
        self._lost = np.zeros((len(self._names), 2, units))

    @property
    def any_cases(self) -> bool:
        return bool(self._all[0].any())

    def add(self, index: int, year: YearCounts) -> None:
        sums = np.array([np.einsum("ijkl->ij", counts) for counts in (year.cases, year.population)])
        by_unit = sums.sum(axis=2)
        self._all += by_unit
        lost = [by_unit * missing[index] for missing in self._missing_areas]
        lost += [sums[:, :, missing].sum(axis=2) for missing in self._missing_strata]
        if lost:
            self._lost += lost

    def report(self) -> pd.DataFrame:
        plan, rows = self._plan, []
        missing = [areas.any(axis=0) for areas in self._missing_areas]
        missing += [lost.any(axis=0) for lost in self._lost[len(missing) :]]
        for side, areas in zip(_SIDES, (plan.study_rows, plan.comparison_rows), strict=True):
            inside = areas >= 0
            chosen = plan.question.study_area if side == "S" else plan.question.comparison_area
            rows += [
                {
                    "investigation": plan.question.investigation.name,
                    "study_or_comparison": side,
                    "covariate": name,
                    "areas": len(chosen.areas),
                    "areas_missing": len(np.unique(areas[inside & lacking])),
                    "cases": self._all[0, inside].sum(),
                    "cases_lost": lost[0, inside].sum(),
                    "population": self._all[1, inside].sum(),
                    "population_lost": lost[1, inside].sum(),
                }
                for name, lacking, lost in zip(self._names, missing, self._lost, strict=True)
            ]
        return pd.DataFrame(rows)

    def refuse_total(self) -> None:
        years = {covariate.name: covariate.years for covariate in self._plan.covariates}
        for row in self.report().itertuples():
            name, side = quote(row.covariate), _SIDES[row.study_or_comparison]
            if row.population_lost == row.population > 0:
                why = f"covariate {name} has no value anywhere in the {side} area in these years."
                if held := years.get(row.covariate):
                    why += (
                        f" It covers {year_spans(held)}; without a year column it would hold for "
                        "every year."
                    )
                raise SmallAreaError(why)
            if side == "comparison" and row.cases_lost == row.cases > 0:
                raise SmallAreaError(f"no case in the comparison area has a value of {name}.")

    def warnings(self) -> list[str]:
        warnings = [
            f"{quote(row.covariate)} is missing in {row.areas_missing:,} of "
            f"{counted(row.areas, _SIDES[row.study_or_comparison] + ' area')}, which leaves out "
            f"{counted(row.cases_lost, 'case')} and {counted(row.population_lost, 'person-year')}."
            for row in self.report().itertuples()
            if row.cases_lost or row.population_lost
        ]
        if self._plan.question.cases.pooled:
            warnings += [
                f"the cases have no single year, so {quote(c.name)} keeps its first year's value."
                for c in self._plan.covariates
                if len(set(c.years) & set(self._plan.years)) > 1
            ]
        return warnings
