"""Tells records of cases and controls from counts in a population.

The Poisson model lets a person be a case many times over, so where cases are a large part of the
people it takes a run of cases to be less surprising than it is.
"""

import numpy as np

from smallarea_simulation.records import Records

LITTLE_POWER = (
    "These records look like cases and controls, for which the Poisson scan has little power: it "
    "can miss a cluster that a Bernoulli model would find, so a large p-value is no evidence that "
    "there is none. Check with a Bernoulli scan, such as SaTScan's."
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
