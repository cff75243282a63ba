"""What every way of choosing areas takes and gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.reading import Rows, Table
from smallarea_common.study.areas import MOST_BANDS, AreaChoice

FACTS = {
    "band_id": "int32",
    "site": "str",
    "site_group": "str",
    "distance_km": "float64",
    "sources_reached": "Int32",
    "exposure": "float64",
}


@dataclass(frozen=True)
class Candidates:
    """All the areas of the level that is chosen from."""

    level: str
    ids: Texts
    latitude: Floats
    longitude: Floats


@dataclass(frozen=True)
class Outline:
    """Something to draw on the map, in degrees of WGS 84."""

    kind: str
    band_id: int | None
    name: str | None
    geometry: Any


@dataclass(frozen=True)
class Chosen:
    areas: pd.DataFrame
    """The columns of FACTS, indexed by position in the level."""
    outlines: tuple[Outline, ...] = ()
    warnings: tuple[str, ...] = ()
    bands_asked: int = 0


def facts(rows: Ints, **known: object) -> pd.DataFrame:
    """A frame for `Chosen`. What is not given is unknown, and the band is 1."""
    columns = dict.fromkeys(FACTS) | {"band_id": 1} | known
    return pd.DataFrame(columns, index=rows).astype(FACTS)


def texts_in(rows: Rows, column: int | None) -> Texts:
    """None where a cell is blank, or there is no such column."""
    if column is None:
        return np.full(len(rows), None)
    texts = rows.text(column)
    texts[texts == ""] = None
    return texts


def attribute(table: Table, choice: AreaChoice, role: str, *usual: str) -> int | None:
    """The column that the choice names for `role`, or else one with a usual name."""
    if name := getattr(choice, f"{role}_attribute"):
        return table.require(f"{role}_attribute", name)
    return table.find(*usual)


def exposure_column(table: Table, choice: AreaChoice, *usual: str) -> int | None:
    """Cut-offs need one, which is called exposure unless the choice names another."""
    if choice.cutoffs and not choice.exposure_attribute:
        return table.require("the cutoffs (exposure_attribute may name another)", "exposure")
    return attribute(table, choice, "exposure", *usual)


def bands_in(rows: Rows, column: int) -> Ints:
    bands = rows.numbers(column)
    if (bad := ~np.isin(bands, np.arange(1, MOST_BANDS + 1))).any():
        raise rows.errors(bad, column, f"is not a band: a whole number from 1 to {MOST_BANDS}")
    return bands.astype(np.int32)


def bands_by_cutoff(exposure: Floats, cutoffs: tuple[float, ...]) -> Ints:
    """The first cut-off that each exposure reaches, from 1; or 0 if it reaches none."""
    reached = exposure[:, None] >= np.array(cutoffs)
    return np.where(reached.any(axis=1), reached.argmax(axis=1) + 1, 0)
