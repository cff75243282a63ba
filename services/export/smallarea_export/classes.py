"""Sorts values into the coloured classes of a map. The API and every export share this."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from smallarea_common.arrays import Floats, Ints
from smallarea_common.results.schema import Column, Measure
from smallarea_common.study.map_options import MapOptions, Method
from smallarea_export.jenks import natural_breaks
from smallarea_export.scales import colours_for

ATLAS_RELATIVE_RISK = (0.68, 0.76, 0.86, 0.96, 1.07, 1.20, 1.35, 1.51)
ATLAS_PROBABILITY = (0.20, 0.81)
UNCLASSED = -1

_USUAL_CLASSES = 5
_USUAL_METHOD: dict[Measure, Method] = {
    "ratio": "atlas_relative_risk",
    "probability": "atlas_probability",
    # Quantiles would hide a few steep trends in a class with a fifth of the areas.
    "change": "equal_interval",
}


@dataclass(frozen=True)
class Classes:
    """One more colour and label than there are breaks, lowest class first."""

    method: Method
    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    lowest_on_top: bool = False
    """In a legend, which starts with what matters most."""

    def of(self, values: Floats) -> Ints:
        """Each value's class, or UNCLASSED. A value on a break goes in the upper class."""
        found = np.searchsorted(self.breaks, values, side="right")
        return np.where(np.isfinite(values), found, UNCLASSED)


def classify(values: Floats, field: Column, options: MapOptions) -> Classes:
    """Classes for `values`. Undefined values take no part."""
    known = values[np.isfinite(values)]
    if not (options.method or options.breaks or options.classes):
        if field.measure == "p_value":
            return _significance(options)
        if field.measure == "band":
            return _bands(known, options)
    usual = "quantile" if options.classes else _USUAL_METHOD.get(field.measure, "quantile")
    method = "manual" if options.breaks else options.method or usual
    counts = field.measure in ("count", "amount", "flag") and bool(np.all(known == np.round(known)))
    breaks = options.breaks or _breaks(known, method, options.classes or _USUAL_CLASSES, counts)
    neutral = field.neutral
    if neutral is None and method == "standard_deviation" and breaks:
        neutral = float(known.mean())
    scale = options.scale or ("YlGnBu" if neutral is None else "PuOr")
    reverse = bool(options.reverse)
    # The slowest of many rises would otherwise be white, which says "no change".
    if field.measure == "change" and not options.scale and known.size:
        if known.min() > 0:
            scale = "Oranges"
        elif known.max() < 0:
            scale, reverse = "Purples", not reverse
    colours = colours_for(scale, breaks, neutral, reverse=reverse)
    if not breaks:
        labels = [f"{known[0]:,.6g}" if len(set(known)) == 1 else "Any value"]
    elif counts and all(limit == round(limit) for limit in breaks):
        labels = _count_labels(breaks)
    else:
        labels = _labels(breaks, exact=method == "manual")
    return Classes(method, breaks, colours, tuple(labels))


def _breaks(known: Floats, method: Method, classes: int, counts: bool) -> tuple[float, ...]:
    if method == "atlas_relative_risk":
        return ATLAS_RELATIVE_RISK
    if method == "atlas_probability":
        return ATLAS_PROBABILITY
    if not known.size or np.ptp(known) <= 1e-12 * np.abs(known).max():
        return ()
    if method == "standard_deviation":
        return tuple((known.mean() + known.std(ddof=1) * np.array([-2, -1, 1, 2])).tolist())
    if method == "jenks":
        found = natural_breaks(known, classes)
    elif method == "equal_interval":
        found = np.linspace(known.min(), known.max(), classes + 1)[1:-1]
    else:
        found = np.quantile(known, np.arange(1, classes) / classes)
        # Where many areas share the lowest value, such as no cases, they get a class to themselves.
        found = np.maximum(
            found, known[known > known.min()].min(), where=found == known.min(), out=found
        )
    return tuple(np.unique(np.ceil(found) if counts else found).tolist())


def _significance(options: MapOptions) -> Classes:
    # A p-value of exactly 0.05, which simulation often gives, is significant.
    breaks = tuple(np.nextafter([0.01, 0.05], 1).tolist())
    colours: tuple[str, ...] = ("#e08214", "#fed9a6", "#e4e4ea")
    if options.scale:
        colours = colours_for(options.scale, breaks)[::-1]
    labels = ("0.01 or less", "Over 0.01, up to 0.05", "Over 0.05")
    return Classes("manual", breaks, colours[:: -1 if options.reverse else 1], labels, True)


def _bands(known: Floats, options: MapOptions) -> Classes:
    bands = np.unique(known).tolist() or [1.0]
    colours = colours_for(options.scale or "GnBu", bands[1:], reverse=not options.reverse)
    return Classes("manual", tuple(bands[1:]), colours, tuple(f"Band {b:.0f}" for b in bands), True)


def _labels(breaks: Sequence[float], *, exact: bool) -> list[str]:
    largest = max(map(abs, breaks)) or 1
    fewest = max(0, min(2 - int(np.floor(np.log10(largest))), 2 if largest >= 0.1 else 15))
    for places in range(fewest, 17):
        rounded = [round(limit, places) for limit in breaks]
        if rounded == list(breaks) if exact else len(set(rounded)) == len(breaks):
            break
    text = [f"{limit + 0.0:,.{places}f}".replace("-", "−") for limit in rounded]
    between = [f"{lower} to <{upper}" for lower, upper in pairwise(text)]
    return [f"Below {text[0]}", *between, f"{text[-1]} or more"]


def _count_labels(breaks: Sequence[float]) -> list[str]:
    between = [
        f"{lower:,.0f}" if upper == lower + 1 else f"{lower:,.0f} to {upper - 1:,.0f}"
        for lower, upper in pairwise(breaks)
    ]
    return [f"Below {breaks[0]:,.0f}", *between, f"{breaks[-1]:,.0f} or more"]
