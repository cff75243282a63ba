"""Removes the artifacts that nothing refers to."""

import time

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.store import Store, StoredObject
from smallarea_gateway.db.database import Database
from smallarea_gateway.upkeep.references import (
    WRONG_PAIR,
    covering,
    find_references,
    stored_objects,
)

SPARED_SECONDS = 24 * 3600
"""A study's inputs, a masked copy and a map are all written before any row names them."""


def tidy(database: Database, store: Store, *, dry_run: bool) -> list[StoredObject]:
    """What was removed or, in a dry run, would be."""
    before = time.time() - SPARED_SECONDS
    # The store is listed first: what no later look at the database claims, nothing ever will.
    listed = list(stored_objects(store))
    with database.snapshot() as session:
        references = find_references(session)
    kept = references.recorded | references.in_flight
    unused = [one for one in listed if one.written_at < before and not covering(kept, one.key)]
    if unused and not any(covering(references.recorded, one.key) for one in listed):
        raise SmallAreaError(f"{WRONG_PAIR} Nothing was removed.", Kind.CONFLICT)
    if not dry_run:
        for one in unused:
            store.remove(one.key)
    unused.sort(key=lambda one: one.key)
    return unused + store.clear_unfinished(before, dry_run=dry_run)
