"""Tables that have a row for each link, such as those of PySAL, igraph, spdep and ArcGIS."""

import numpy as np

from smallarea_common.errors import SmallAreaError, listing
from smallarea_common.reading import Rows, Table
from smallarea_common.reading.checks import all_rows
from smallarea_geography.neighbour_files.links import Links, linked, places_among

ENDS = (
    ("focal", "neighbor"),
    ("from", "to"),
    ("source", "target"),
    ("origin", "destination"),
    ("node1", "node2"),
    ("i", "j"),
)
_WEIGHT = ("weight", "weights", "w")


def links_in_edges(table: Table, area_ids: list[str]) -> Links | None:
    """None unless two columns have the usual names, or hold the areas' ids."""
    rows = all_rows(table)
    named = ([table.find(name) for name in pair] for pair in ENDS)
    ends = next(([a, b] for a, b in named if a is not None and b is not None), None)
    weight = table.find(*_WEIGHT)
    # Without a header, a first row of ids that are words is taken for one.
    top = list(table.names[:2]) if table.has_header and ends is None else []
    top = top if len(top) == 2 and set(top) <= set(area_ids) else []
    bare = top or (not table.has_header and _share_known(rows, 0, area_ids) > 0)
    if ends is None and bare and len(table.names) in (2, 3):
        ends, weight = [0, 1], 2 if len(table.names) == 3 else None
    if ends is None:
        ends = [
            place
            for place, name in enumerate(table.names)
            if name and place != weight and _share_known(rows, place, area_ids) > 0.5
        ]
    if len(ends) > 2:
        raise SmallAreaError(
            f"{table.name}: the columns {listing(table.names[place] for place in ends)} could each "
            "hold areas' ids. Call the two ends of each link from and to."
        )
    if len(ends) < 2:
        return None
    owners, members = (rows.text(place) for place in ends)
    if (owners == "").any():
        raise rows.errors(owners == "", ends[0], "must be an area's id")
    is_link = ~np.isin(members, ["", "NA"])
    if weight is not None:
        is_link &= rows.numbers(weight, blank_ok=True) != 0
    lists = [[member] * bool(link) for member, link in zip(members, is_link, strict=True)]
    if top:
        return linked(table.name, [top[0], *owners], [top[1:], *lists], table.warnings, True)
    return linked(table.name, owners.tolist(), lists, table.warnings, once_each=True)


def _share_known(rows: Rows, column: int, area_ids: list[str]) -> float:
    return float((places_among(rows.distinct(column)[0], area_ids)[0] >= 0).mean())
