"""What is known of each publisher's files. A module's `read` gives None for another's file."""

from smallarea_common.reading.page import Page
from smallarea_common.reading.publishers import (
    census_estimates,
    census_tables,
    eurostat,
    nomis,
    ons,
    satscan,
    seer,
    seer_stat,
    wonder,
)
from smallarea_common.reading.publishers.fips import with_geoid
from smallarea_common.reading.table import Table

HEADER_NAMES = ("mnemonic", "LSOA code", "area codes", "all ages")
"""They help to find a publisher's header below its titles."""

_READERS = (
    seer.read,
    satscan.read,
    wonder.read,
    seer_stat.read,
    census_estimates.read,
    census_tables.read,
    eurostat.read,
    nomis.read,
    ons.read,
)


def published_table(page: Page) -> Table:
    """By its publisher's rules, or else by the general ones."""
    tables = (read(page) for read in _READERS)
    table = next(filter(None, tables), None) or page.table(english=False)
    return with_geoid(table, page.settings.ids)
