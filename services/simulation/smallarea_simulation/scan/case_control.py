"""Tells records of cases and controls from counts in a population.

The Poisson model lets a person be a case many times over, so where cases are a large part of the
people it takes a run of cases to be less surprising than it is.
"""

import numpy as np

from smallarea_common.errors import SmallAreaError, quote
from smallarea_simulation.records import Records
from smallarea_simulation.scan.data import Counts, Places, ScanData

LITTLE_POWER = (
    "These records look like cases and controls, for which the Poisson scan has little power: it "
    "can miss a cluster that a Bernoulli model would find, so a large p-value is no evidence that "
    "there is none. Ask for the Bernoulli model to check."
)
UNADJUSTED = (
    "The expected counts are not in proportion to the people, so they may be adjusted for "
    "something. The Bernoulli model does not use them, and is not adjusted."
)

_FEW_PEOPLE = 10
_SAMPLED_SHARE = 0.01
_COMMON_SHARE = 0.2


def are_cases_and_controls(records: Records) -> bool:
    """Whether each record is one person, or counts the cases among the people of a sample."""
    cases, people = records.observed, records.population
    if np.isin(cases, (0, 1)).all() and np.isin(people, (0, 1)).all():
        return not cases.all()
    if (cases > people).any() or (people % 1).any() or not people.any():
        return False
    few = np.median(people[people > 0]) <= _FEW_PEOPLE
    return bool(cases.sum() >= (_SAMPLED_SHARE if few else _COMMON_SHARE) * people.sum())


def as_cases_and_controls(records: Records) -> tuple[ScanData, tuple[str, ...]]:
    """For the Bernoulli model, with any warning. The controls are the people who are not cases."""
    cases, people = records.observed, records.population
    # Where the controls alone make up the population, a case's own record has none.
    people = np.where(people == 0, cases, people)
    if len(wrong := np.flatnonzero((cases > people) | (cases % 1 > 0) | (people % 1 > 0))):
        raise SmallAreaError(
            f"Record {quote(records.ids[wrong[0]])} has {cases[wrong[0]]:g} cases among "
            f"{people[wrong[0]]:g} people. The Bernoulli model needs whole numbers, and a "
            "population that counts both the cases and the controls."
        )
    place, none = np.arange(len(cases)), np.zeros(len(cases), np.int64)
    data = ScanData(
        Places(records.ids, np.column_stack([records.latitude, records.longitude])),
        Counts(place, none, none, cases),
        controls=Counts(place, none, none, people - cases),
    )
    some = records.population > 0
    each = records.expected[some] / records.population[some]
    return data, (UNADJUSTED,) if len(each) and np.ptp(each) > 0.01 * each.mean() else ()
