"""Chooses among age groups that overlap, where a publisher gives several sets side by side."""

import math
from collections.abc import Mapping
from contextlib import suppress

from smallarea_common.reading.values import AgeRange, parse_age
from smallarea_common.reading.wide import read_heading


def finest(groups: Mapping[AgeRange, float]) -> set[AgeRange]:
    """The most groups that hold each age once, or all of them if no set does.

    Each group comes with how many figures it has. A set with no gaps comes before a finer one.
    """
    ends = {group: math.inf if group.high is None else group.high + 1 for group in groups}
    for least in sorted(set(groups.values()), reverse=True):
        runs: dict[float, list[AgeRange]] = {min(group.low for group in groups): []}
        for group in sorted(groups, key=lambda group: group.low):
            run = runs.get(group.low)
            if groups[group] >= least and run is not None:
                runs[ends[group]] = max(runs.get(ends[group], []), [*run, group], key=len)
        if whole := runs.get(max(ends.values())):
            return set(whole)
    return set(groups)


def age_group(label: str) -> AgeRange | None:
    with suppress(ValueError):
        if isinstance(age := parse_age(label), AgeRange):
            return age
    return None


def finest_headings(headings: Mapping[int, str]) -> dict[int, str]:
    """Of columns of counts, the totals and those of the finest age groups. A repeat is dropped."""
    read = {at: column for at, text in headings.items() if (column := read_heading(at, text))}
    cells = {(c.sex, c.age, c.year): at for at, c in reversed(read.items())}
    ages = {
        sex: finest({age: 1 for own, age, _ in cells if own == sex and age}) for sex, _, _ in cells
    }
    # A table may split everyone by age, but the sexes only at a few ages.
    if any(len(own) < len(ages.get(None, ())) for own in ages.values()):
        ages = {None: ages[None]}
    kept = [at for (sex, age, _), at in cells.items() if sex in ages and age in (None, *ages[sex])]
    return {at: headings[at] for at in sorted(kept)}
