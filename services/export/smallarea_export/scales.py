"""Colours for classes, from Cynthia Brewer's ColorBrewer."""

from collections.abc import Sequence

import colorbrewer
import numpy as np

from smallarea_common.errors import SmallAreaError, unknown

NO_DATA = "#b4b4b4"
MASKED_COLOUR = "#6f8a8c"

SEQUENTIAL = (
    *("Blues", "BuGn", "BuPu", "GnBu", "Greens", "Greys", "Oranges", "OrRd", "PuBu", "PuBuGn"),
    *("PuRd", "Purples", "RdPu", "Reds", "YlGn", "YlGnBu", "YlOrBr", "YlOrRd"),
)
DIVERGING = ("BrBG", "PiYG", "PRGn", "PuOr", "RdBu", "RdGy", "RdYlBu", "RdYlGn", "Spectral")
QUALITATIVE = ("Accent", "Dark2", "Paired", "Pastel1", "Pastel2", "Set1", "Set2", "Set3")


def colours_for(
    scale: str, breaks: Sequence[float], neutral: float | None = None, *, reverse: bool = False
) -> tuple[str, ...]:
    """A colour for each class, lowest first.

    Sequential scales darken upwards. Diverging scales put their warm end on top and turn at
    `neutral`, however many classes lie on each side of it.
    """
    names = {name.casefold(): name for name in (*DIVERGING, *SEQUENTIAL, *QUALITATIVE)}
    if scale.casefold() not in names:
        raise unknown("colour scale", scale, names.values())
    name = names[scale.casefold()]
    step = -1 if (name in DIVERGING) != reverse else 1
    if name not in DIVERGING or neutral is None:
        return _palette(name, len(breaks) + 1)[::step]
    below = sum(limit <= neutral for limit in breaks)
    above = sum(limit >= neutral for limit in breaks)
    side = max(below, above)
    middle = neutral not in breaks
    return _palette(name, 2 * side + middle)[::step][side - below : side + middle + above]


def most_colours(name: str) -> int | None:
    """None for a scale that can be stretched to any number of classes."""
    return max(getattr(colorbrewer, name)) if name in QUALITATIVE else None


def _palette(name: str, size: int) -> tuple[str, ...]:
    published = getattr(colorbrewer, name)
    most = max(published)
    if size in published:
        rgb = np.array(published[size])
    elif size < min(published):
        rgb = np.array(published[3])[[1] if size == 1 else [0, 2]]
    elif name in QUALITATIVE:
        raise SmallAreaError(f"{name} has {most} colours, too few for {size} classes.")
    else:
        at = np.linspace(0, most - 1, size)
        channels = np.transpose(published[most])
        rgb = np.column_stack([np.interp(at, range(most), channel) for channel in channels])
    return tuple("#{:02x}{:02x}{:02x}".format(*colour) for colour in np.rint(rgb).astype(int))
