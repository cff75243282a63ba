"""Numbers and the terms of a study, as they are printed. An undefined number is blank."""

import math
from collections.abc import Sequence

from smallarea_common.errors import counted
from smallarea_common.results.schema import Column
from smallarea_common.sexes import SEX_NAMES
from smallarea_common.spans import year_spans
from smallarea_common.study.basis import Basis
from smallarea_common.study.definition import Study
from smallarea_common.study.options import OLDEST, FilterOptions


def number(value: float, places: int = 0) -> str:
    return f"{value:z,.{places}f}".replace("-", "−") if is_defined(value) else ""


def count(value: float) -> str:
    """Cases, which are whole unless the data shared them out between areas."""
    return number(value, 1 if is_defined(value) and abs(value - round(value)) > 1e-6 else 0)


def p_value(p: float) -> str:
    """Never rounded across 0.05, nor to nothing."""
    if not is_defined(p):
        return ""
    if p < 0.001:
        return "<0.001"
    if 0.05 < p < 0.0505:
        return ">0.05"
    return f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def p_equals(p: float) -> str:
    text = p_value(p)
    sign = text[0] if text.startswith(("<", ">")) else "="
    return "\N{NO-BREAK SPACE}".join(["p", sign, text.lstrip("<>") or "undefined"])


def joined(items: Sequence[str], most: int = 12) -> str:
    """'a, b and c'."""
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def years(counted: Sequence[int]) -> str:
    return year_spans(counted).replace("-", "–") or "undated"


def ages(span: tuple[int, int]) -> str:
    youngest, oldest = span
    if oldest == OLDEST:
        return f"ages {youngest} and over" if youngest else "all ages"
    return f"ages {youngest}–{oldest}"


def who_and_when(basis: Basis, genders: int) -> str:
    """'Both sexes, all ages, 1995–1996'."""
    return f"{SEX_NAMES[genders].capitalize()}, {ages_and_years(basis)}"


def ages_and_years(basis: Basis) -> str:
    """Whatever the sex: 'all ages, race Black, 1995–1996'."""
    return ", ".join(filter(None, [ages(basis.ages), basis.where, years(basis.years)]))


def titled(column: Column) -> str:
    """For a legend or an axis."""
    return f"{column.title} ({column.unit})" if column.unit else column.title


def monte_carlo(study: Study) -> str:
    return f"{counted(study.simulations, 'Monte Carlo simulation')} (seed {study.seed})"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def band_reach(study: Study, band: int, pattern: str) -> str:
    """`pattern` filled with 'within 5 km'. Empty if the bands are not of distance."""
    radii = study.study_area.radii_km if study.study_area else ()
    if band > len(radii):
        return ""
    start = f"{radii[band - 2]:g} to" if band > 1 else "within"
    return pattern.format(f"{start} {radii[band - 1]:g} km")


def filter_size(options: FilterOptions) -> str:
    if options.adaptive:
        return f"{options.adaptive:g} expected cases"
    return f"radius {options.fixed:g} miles" if options.fixed else "given radii"


def is_defined(value: float | None) -> bool:
    try:
        return math.isfinite(value)  # type: ignore[arg-type]
    except TypeError:
        return False
