"""Finds where a smoothing model's assumptions, and not the counts, have set a result.

Each check speaks only if the conflict is beyond chance, allowing for the number of places looked
at, and large enough to matter.
"""

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from smallarea_common.arrays import Flags, Floats, Ints, Texts
from smallarea_common.errors import counted, listing, quote
from smallarea_statistics.limits import ratio

MATERIAL = 1.1
"""A factor on a risk."""
_CLEAR = 0.01
_MATERIAL_FOR_A_TOTAL = 1.05
_MATERIAL_FOR_AN_AREA = 1.25


def row_noun(counts: Floats) -> str:
    """What each of an array's counts is of, as a warning names it."""
    return "area" if counts.size == len(counts) else "area-period"


def areas_without_data(expected: Floats, modelled: bool) -> list[str]:
    """`modelled` is whether a full Bayes model predicts a risk for them."""
    if not (empty := (expected == 0).sum()):
        return []
    where = counted(empty, row_noun(expected))
    warning = f"No cases are expected in {where}, whose relative risk is blank."
    if modelled:
        warning += " Any smoothed risk there is the model's prediction from other areas."
    return [warning]


def overruled_areas(
    observed: Floats, expected: Floats, smoothed: Floats, model: str, area_ids: Texts | None
) -> list[str]:
    """Warns of counts that the smoothed risks could not have given. Arrays have a row an area.

    One variance serves the whole map, so a lone excess among areas that agree is smoothed away.
    """
    at_odds = _at_odds(observed, expected * smoothed, _MATERIAL_FOR_AN_AREA)
    rows = np.flatnonzero(at_odds.reshape(len(observed), -1).any(axis=1))
    if not rows.size:
        return []
    which = "" if area_ids is None else f" ({listing(area_ids[rows])})"
    when = " in some period" if observed.size > len(observed) else ""
    return [
        f"{model} smooths away a difference that is far beyond chance in "
        f"{counted(rows.size, 'area')}{which}{when}, because it takes all areas to vary alike. "
        "Read the unsmoothed relative risk and its limits there."
    ]


def overruled_parts(
    observed: Floats,
    expected: Floats,
    smoothed: Floats,
    part: Ints,
    model: str,
    area_ids: Texts | None,
) -> list[str]:
    """Warns of connected parts that are held to the map's level, as u sums to zero in each.

    Either the part's fitted cases miss its total, or its smallest areas are given the opposite
    risk to the rest, which makes the sum zero at little cost in likelihood.
    """
    sizes = np.bincount(part)
    if sizes.size == 1:
        return []
    known = np.isfinite(smoothed)
    cases, fitted = (
        _total(part, each * known) for each in (observed, np.nan_to_num(expected * smoothed))
    )
    missed = _at_odds(cases, np.where(sizes > 1, fitted, 0), _MATERIAL_FOR_A_TOTAL)
    level, differs = _levels(observed, expected, part)
    mean = ratio(_total(part, np.nan_to_num(smoothed)), _total(part, known.astype(float)))
    held = np.flatnonzero(missed | ((sizes > 1) & differs & _apart(level, mean, MATERIAL)))
    if not held.size:
        return []
    worst = held[np.abs(level - mean)[held].argmax()]
    rows = np.flatnonzero(part == worst)
    which = "" if area_ids is None else f" that includes {quote(area_ids[rows[0]])}"
    advice = {"CAR": "Use the model bym or het, smooth", "BYM": "Use the model het, smooth"}
    return [
        f"The map is in {sizes.size:,} parts that no link connects, and {model} draws each "
        f"towards the same average risk, whatever its cases. A part of {counted(rows.size, 'area')}"
        f"{which} has a ratio of {observed[rows].sum() / expected[rows].sum():.2f}, but smoothed "
        f"risks that average {mean[worst]:.2f}. {advice.get(model, 'Smooth')} each part on its "
        "own, or add links between the parts."
    ]


def overruled_trends(observed: Floats, fitted: Floats, part: Ints, area_ids: Texts) -> list[str]:
    """Warns of connected parts held to the map's trend, as a spatial interaction sums to zero.

    `observed` and `fitted` cases have shape (areas, periods).
    """
    sizes = np.bincount(part)
    cases, totals = (np.transpose([_total(part, c) for c in each.T]) for each in (observed, fitted))
    missed = _at_odds(cases, totals * (sizes > 1)[:, None], _MATERIAL_FOR_A_TOTAL).any(axis=1)
    if sizes.size == 1 or not missed.any():
        return []
    rows = np.flatnonzero(part == np.where(missed, sizes, np.inf).argmin())
    return [
        f"The map is in {sizes.size:,} parts that no link connects, and interactions 3 and 4 give "
        f"each the same average trend, whatever its cases. A part of {counted(rows.size, 'area')} "
        f"that includes {quote(area_ids[rows[0]])} does not follow it. Use interaction 1 or 2, or "
        "add links between the parts."
    ]


def _at_odds(observed: Floats, fitted: Floats, factor: float) -> Flags:
    """Which counts are too far out in either Poisson tail. None is where nothing is fitted."""
    used = fitted > 0
    at_least = np.where(observed > 0, gammainc(observed, fitted), 1)
    tail = np.minimum(at_least, gammaincc(observed + 1, fitted))
    return np.asarray(used & (2 * tail * used.sum() < _CLEAR) & _apart(observed, fitted, factor))


def _levels(observed: Floats, expected: Floats, part: Ints) -> tuple[Floats, Flags]:
    """The risk of each part's typical area, and whether it clearly differs from the others'."""
    own = ratio(_total(part, observed), _total(part, expected), 0)[part]
    overall = observed.sum() / expected.sum()
    # The variance of risks within parts, by moments.
    excess = ((observed - own * expected) ** 2 - observed).sum() / (expected**2).sum()
    shrink = 1 / (overall + max(excess, 0) * expected)
    total, weight = _total(part, shrink * observed), _total(part, shrink * expected)
    rest = weight.sum() - weight
    level, of_rest = ratio(total, weight), ratio(total.sum() - total, rest)
    # Few cases have a long upper tail and their square root a long lower one, so both must agree.
    roots = 2 * np.sqrt(overall) * np.abs(np.sqrt(level) - np.sqrt(of_rest.clip(0)))
    gap = np.minimum(np.abs(level - of_rest), roots)
    z = gap * np.sqrt(weight * rest.clip(0) / weight.sum())
    return level, 2 * ndtr(-z) * weight.size < _CLEAR


def _apart(one: Floats, other: Floats, factor: float) -> Flags:
    return (one > factor * other) | (other > factor * one)


def _total(part: Ints, values: Floats) -> Floats:
    return np.asarray(np.bincount(part, values), np.float64)
