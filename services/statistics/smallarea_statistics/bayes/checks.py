"""What every full Bayes model checks before it is fitted, and says afterwards."""

from typing import NamedTuple

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, counted
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import row_noun

FEW_CASES = 20


class CheckedCounts(NamedTuple):
    observed: Floats
    expected: Floats
    can_be_fitted: bool
    warnings: list[str]


def checked_counts(observed: Floats, expected: Floats, model: str) -> CheckedCounts:
    """Arrays have a row for each area. Cases where none are expected are taken out."""
    observed, expected = (np.array(each, np.float64, order="C") for each in (observed, expected))
    if not all(np.isfinite(each).all() and (each >= 0).all() for each in (observed, expected)):
        raise SmallAreaError("Observed and expected counts must be numbers of 0 or more.")
    has_data = expected > 0
    warnings = []
    if ignored := (observed[~has_data] > 0).sum():
        where = counted(ignored, row_noun(observed))
        warnings.append(f"The smoothing leaves out the cases of {where} with none expected.")
        observed[~has_data] = 0
    if not observed.any() or has_data.reshape(len(has_data), -1).any(axis=1).sum() < 2:
        lack = "only one area has expected cases" if observed.any() else "there are no cases"
        warnings.append(f"The {model.upper()} results are blank because {lack}.")
        return CheckedCounts(observed, expected, False, warnings)
    if observed.sum() < FEW_CASES:
        warnings.append(
            f"With only {counted(observed.sum(), 'case')} in all, the smoothed risks depend "
            "heavily on the prior and their limits are approximate."
        )
    return CheckedCounts(observed, expected, True, warnings)


def island_warnings(neighbours: Neighbours) -> list[str]:
    if not (islands := (neighbours.counts == 0).sum()):
        return []
    return [
        f"{counted(islands, 'area has', 'areas have')} no neighbour, and so "
        f"{'is' if islands == 1 else 'are'} smoothed towards the overall level alone."
    ]


def unstable_warnings(risk: Floats, residual: Floats) -> list[str]:
    if not (unstable := np.isnan(risk + residual).sum()):
        return []
    return [
        f"The smoothed or residual risk is blank in {counted(unstable, row_noun(risk))}, where the "
        "data say too little to give a mean. The limits and probabilities stand."
    ]
