"""Where each column of a DMAP file is: in DMAP's position, unless the header shows otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass

from smallarea_common.column_names import DEGREES, GRID, PLANE, Holds, held_by
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading import Table
from smallarea_common.reading.header import key

_COLUMNS = {
    "RecordID": (Holds.ID, "id"),
    "GridID": (Holds.ID, "id"),
    "Latitude": (Holds.LATITUDE, "lat"),
    "Longitude": (Holds.LONGITUDE, "lon long lng"),
    "Disease_Obs": (Holds.OBSERVED, "Disease_ExpH1 observed obs cases"),
    "Disease_ExpH0": (Holds.EXPECTED, "expected exp"),
    "Population": (Holds.POPULATION, "pop"),
    "Area_Class": (Holds.CLASS, "Area_Code class"),
    "Filter_size": (Holds.MILES, "Filter_miles Fliter_miles radius"),
}
"""What each holds, and its usual names. These win over longer ones: `cases` over `male_cases`."""
_USUAL = {
    key(name): holds
    for column, (holds, names) in _COLUMNS.items()
    for name in (column, *names.split())
}
USUAL_NAMES = tuple(_USUAL)
_AS_DEGREES = dict(zip((*PLANE, *GRID), DEGREES * 2, strict=True))


@dataclass(frozen=True)
class Layout:
    at: dict[str, int]
    warnings: tuple[str, ...] = ()


def find_columns(table: Table, columns: Sequence[str], needed: Sequence[str], kind: str) -> Layout:
    """A header that shows another order must name every needed column but the id."""
    header = _Header.of(table)
    layout = _layout(table, header, columns, needed, kind)
    for at in (layout.at["Latitude"], layout.at["Longitude"]):
        if header.holds[at] in GRID:
            raise SmallAreaError(
                f"{table.name}: column {at + 1} is called {quote(table.names[at])}, which is a "
                f"distance on a grid, but {kind} needs degrees of latitude and longitude. If it "
                "holds degrees, rename it. `smallarea prepare` converts a grid, given --crs."
            )
    return layout


@dataclass(frozen=True)
class _Header:
    holds: list[Holds | None]
    usual: list[bool]

    @classmethod
    def of(cls, table: Table) -> "_Header":
        names = table.names if table.has_header else [""] * len(table.names)
        usual = [_USUAL.get(key(name)) for name in names]
        # DMAP's other name for the class is also what many tables call their id.
        if key(names[0]) == key("Area_Code"):
            usual[0] = Holds.ID
        holds = [sure or judged for sure, judged in zip(usual, held_by(names), strict=True)]
        return cls(holds, [sure is not None for sure in usual])

    def claims(self, column: str) -> list[int]:
        """The positions whose names best say that they are this column."""
        wanted = _COLUMNS[column][0]
        places = [at for at, holds in enumerate(self.holds) if holds is wanted]
        if not set(DEGREES).intersection(self.holds):
            places = [at for at in range(len(self.holds)) if self._meaning(at) is wanted]
        return [at for at in places if self.usual[at]] or places

    def denies(self, column: str, at: int) -> bool:
        """Whether the name at this position says that it is something else."""
        meaning = self._meaning(at)
        # A class is often called zone_id or county_name.
        if column == "Area_Class" and meaning in (Holds.ID, Holds.LABEL):
            return self.usual[at]
        return meaning not in (None, _COLUMNS[column][0])

    def _meaning(self, at: int) -> Holds | None:
        holds = self.holds[at]
        return holds and _AS_DEGREES.get(holds, holds)


def _layout(
    table: Table, header: _Header, columns: Sequence[str], needed: Sequence[str], kind: str
) -> Layout:
    claims = {column: header.claims(column) for column in columns}
    positions = dict(zip(columns, range(len(table.names)), strict=False))
    # The id only labels the result, so its name alone never shows an order to be wrong.
    doubted = {
        column: (claims[column] or [at])[0]
        for column, at in list(positions.items())[1:]
        if at not in claims[column] and (claims[column] or header.denies(column, at))
    }
    named = {column: places[0] for column, places in claims.items() if len(places) == 1}
    if all(column in positions and column not in doubted for column in needed):
        placed = {column: at for column, at in positions.items() if column not in doubted}
        return Layout(placed | {column: named[column] for column in doubted if column in named})

    spare = [at for at, holds in enumerate(header.holds) if holds in (None, Holds.LABEL)]
    if ids := claims[columns[0]] or spare:
        named = {columns[0]: ids[0]} | named
    # A class may be called anything, so it keeps its place if the header does not speak against it.
    last = positions.get("Area_Class")
    if last is not None and "Area_Class" not in doubted and last not in named.values():
        named["Area_Class"] = last
    if all(column in named for column in needed):
        moved = ", ".join(
            f"{quote(table.names[at])} as {column}"
            for column, at in named.items()
            if at != positions.get(column)
        )
        note = f"{table.name} is read by the names in its header, as they are not in DMAP's order"
        return Layout(named, (f"{note}: {moved}.",))

    unnamed = " or ".join(column for column in needed if column not in named)
    order = f"The columns of {kind} are, in this order: {', '.join(columns)}."
    for column in needed:
        if (wrong := doubted.get(column)) is not None:
            raise SmallAreaError(
                f"{table.name}: column {wrong + 1} is called {quote(table.names[wrong])}. {order} "
                f"Put them in that order, or name them: no one column is plainly {unnamed}."
            )
    raise SmallAreaError(f"{table.name} has {counted(len(table.names), 'column')}. {order}")
