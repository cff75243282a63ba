"""Lays sums out as counts: folds the strata into the profiles, and drops the empty cells."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.counts import Counts, Period
from smallarea_common.errors import SmallAreaError, quote
from smallarea_extraction.counting.periods import SavedSums, Sums
from smallarea_extraction.counting.plan import Plan


@dataclass(frozen=True)
class Layout:
    """It is the same for all the years together and for each period."""

    plan: Plan
    cell: Ints
    stratum: Ints
    """Where in the sums each cell of the counts is."""
    cell_area: Ints
    cell_profile: Ints
    profiles: Ints
    """Those in use, among all the pairs of a profile and a stratum."""

    def counts(self, sums: Sums) -> Counts:
        plan = self.plan
        cases, people, *at_rates = (each[self.cell, self.stratum] for each in sums.study)
        comparison = sums.comparison.reshape(len(sums.study), -1, *plan.shape[2:])[:, self.profiles]
        return Counts(
            cases=cases,
            population=people,
            cell_area=self.cell_area,
            cell_profile=self.cell_profile,
            comparison_cases=comparison[0],
            comparison_population=comparison[1],
            sex=np.array(plan.sexes),
            age_lower=plan.age_lower,
            age_upper=plan.age_upper,
            expected=None if plan.is_compared else (*at_rates, people)[0].sum(axis=2),
            has_people=not plan.question.population.holds_expected,
        )

    def periods(self, saved: SavedSums, comparison: Floats) -> tuple[Period, ...]:
        """`comparison` gives the rates, unless each period is to have its own."""
        asked = self.plan.question.options.periods

        def read(number: int) -> Counts:
            sums = saved.read(number)
            has_own_rates = asked and asked.standardise_each
            return self.counts(sums if has_own_rates else replace(sums, comparison=comparison))

        return tuple(Period(own, partial(read, at)) for at, own in enumerate(self.plan.periods))


def lay_out(
    plan: Plan, whole: Sums, compared_people: Floats, cells: Ints, profile: Ints, strata: Flags
) -> Layout:
    """`profile` is (years, units), and `cells` are flat positions in it."""
    population = plan.question.population
    sides = {"study": whole.study} | ({"comparison": whole.comparison} if plan.is_compared else {})
    for role, sums in sides.items():
        if not sums[1].any():
            has = (
                "table {} expects no case"
                if population.holds_expected
                else "population {} has nobody"
            )
            raise SmallAreaError(
                f"{has.format(quote(population.name))} of these years, ages and sexes in the "
                f"{role} area."
            )
    cell, stratum = np.nonzero(whole.study.any(axis=(0, 3, 4)) & strata)
    of_cell = profile.ravel()[cells[cell]] * len(strata) + stratum
    compared = whole.comparison.any(axis=(0, 3, 4)) | compared_people.any(axis=(2, 3))
    used = np.union1d(of_cell, np.flatnonzero(compared & strata))
    cell_area = plan.study_rows[cells[cell] % len(plan.units)]
    return Layout(plan, cell, stratum, cell_area, np.searchsorted(used, of_cell), used)
