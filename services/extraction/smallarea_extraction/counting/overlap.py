"""How far a study area is compared with itself.

Expected counts come from the comparison area's rates, stratum by stratum. Where an area's people
are most of the comparison's people in their strata, those rates are largely its own, and its
relative risk is pulled towards 1. Where they are all of them, it is 1 whatever the cases. A
covariate can bring that about as well as a small comparison area can.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import counted, listing
from smallarea_common.study.basis import ALL, MOST, Conclusion, Doubt
from smallarea_extraction.counting.pooling import number_rows, pool

_MANY_AREAS = 20


@dataclass(frozen=True)
class Overlap:
    """Person-years. A cell is a study area with one profile of covariates."""

    people: Floats
    """(cells, strata)."""
    shared: Floats
    """Those of them that are in the comparison area too."""
    comparison: Floats
    """(profiles, strata)."""
    cell_area: Ints
    cell_profile: Ints

    def of(self, group_of_area: Ints) -> Floats:
        """Each group's share of the people that it is compared with. NaN if it has nobody."""
        group, profile = group_of_area[self.cell_area], self.cell_profile
        people, shared = self.people, self.shared
        into, examples = number_rows([group, profile], np.ones(len(group), bool))
        if len(examples) < len(group):
            people, shared = (pool(cells, into, len(examples)) for cells in (people, shared))
            group, profile = group[examples], profile[examples]
        known = self.comparison > 0
        per_person = np.divide(1, self.comparison, out=np.zeros(known.shape), where=known)
        own = np.einsum("ij,ij,ij->i", people, shared, per_person[profile])
        size = group_of_area.max() + 1
        with np.errstate(invalid="ignore"):
            return np.bincount(group, own, size) / np.bincount(group, people.sum(axis=1), size)


def overlap_doubts(
    overlap: Overlap,
    whole: float,
    areas: pd.DataFrame,
    conclusion: Conclusion,
    adjusted: bool,
    when: str,
) -> Iterator[Doubt]:
    """A search, or a map of many areas, sets its areas against each other. That they make up the
    comparison area is then usual, and raises no doubt. `when` names the years that give the rates,
    if they serve several periods.
    """
    noun = "band" if conclusion == "bands" else "area"
    groups, names = pd.factorize(areas[f"{noun}_id"])
    shares = overlap.of(groups)
    peopled = np.isfinite(shares)
    alike = " with the same covariates" * adjusted
    advice = "Choose a comparison area that reaches well beyond it"
    advice += ", or adjust for less." if adjusted else "."
    itself = bool((shares[peopled] >= ALL).all())
    is_local_map = conclusion == "map" and len(areas) < _MANY_AREAS
    if itself:
        part = "The study area" if peopled.sum() == 1 else f"Each {noun}"
        text = (
            f"{part} holds 100% of the comparison area's people{alike}, so its relative risk"
            f"{when} is 1 whatever the number of cases. {advice}"
        )
        text += " Changes from period to period still show." * bool(when)
    elif whole > MOST and (conclusion == "bands" or (is_local_map and whole < ALL)):
        text = (
            f"The study area holds {min(whole, 0.99) if whole < ALL else 1:.0%} of the comparison "
            f"area's people{alike}, which pulls its overall relative risk towards 1."
        )
        if peopled.sum() > 1:
            text += f" Differences between its {noun}s still show."
        text += f" {advice}" if peopled.sum() == 1 else ""
    elif (large := shares > MOST).any():
        text = (
            f"In {counted(large.sum(), noun)} ({listing(names[large])}), relative risk is pulled "
            f"towards 1, because the {noun} holds up to {shares[large].max():.0%} of the "
            f"comparison area's people{alike}."
        )
    else:
        return
    topic = "The study area is compared with itself" if itself else "The comparison overlaps"
    # One place's own past is a fair comparison for its trend.
    has_trend = bool(when) and len(names) == 1
    yield Doubt(topic=topic, text=text, open_text=text, bars_verdict=itself and not has_trend)
