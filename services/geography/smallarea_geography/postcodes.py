"""A dataset's table of where each postcode is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.dataset.definition import PostcodeSpec
from smallarea_common.errors import SmallAreaError, counted, listing, quote, unknown
from smallarea_common.progress import Progress
from smallarea_common.reading import UserFile, read_table
from smallarea_common.reading.files import too_large
from smallarea_geography.places import COLUMN_NAMES, COLUMNS, Locator, postcode_key

MOST_POSTCODES = 20_000_000


@dataclass(frozen=True)
class Postcodes:
    frame: pd.DataFrame
    """postcode (as `postcode_key` writes it), latitude, longitude; sorted."""
    warnings: tuple[str, ...]


def read_postcodes(
    file: UserFile, spec: PostcodeSpec, grid: str | None, progress: Progress
) -> Postcodes:
    columns = {role.casefold(): name for role, name in spec.columns.items()}
    for role in columns:
        if role not in COLUMNS:
            raise SmallAreaError(
                f"{file.name}: {unknown('role in columns', role, COLUMNS).message}"
            )
    table = read_table(
        file,
        expect=[*columns.values(), *COLUMN_NAMES],
        sheet=spec.sheet,
        encoding=spec.encoding,
        decimal=spec.decimal,
    )
    names = [columns["postcode"]] if "postcode" in columns else COLUMNS["postcode"]
    code = table.require("the postcode", *names)
    locator = Locator(spec.crs, grid)

    parts, unplaced, count = [], [], 0
    for rows in table.batches():
        progress(0, "Reading postcodes")
        if (count := count + len(rows)) > MOST_POSTCODES:
            raise too_large(file.name, f"has more than {MOST_POSTCODES:,} postcodes")
        if (located := locator.in_rows(table, rows, columns)) is None:
            raise SmallAreaError(
                f"{file.name} needs columns called latitude and longitude, or x and y. "
                f"Its columns are {listing(table.names, 12)}."
            )
        written = rows.text(code)
        keys = [postcode_key(postcode) for postcode in written]
        part = pd.DataFrame({"postcode": keys, "latitude": located[0], "longitude": located[1]})
        placed = ~np.isnan(located[0])
        parts.append(part[placed & (written != "")])
        unplaced += list(written[~placed])
    if not sum(map(len, parts)):
        raise SmallAreaError(f"{file.name} has no postcode with a place on the Earth.")

    frame = pd.concat(parts).drop_duplicates().sort_values("postcode", ignore_index=True)
    warnings = table.warnings
    if unplaced:
        warnings.append(
            f"{file.name}: left out {counted(len(unplaced), 'postcode')} with blank or impossible "
            f"coordinates: {listing(unplaced)}."
        )
    if len(twice := frame["postcode"][frame.duplicated("postcode")].unique()):
        warnings.append(
            f"{file.name} gives more than one place for {counted(len(twice), 'postcode')}, such as "
            f"{quote(twice[0])}. A study cannot use those."
        )
    return Postcodes(frame, tuple(warnings))
