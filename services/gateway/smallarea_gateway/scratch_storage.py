"""Places in the store for what is made for one request and not kept.

They lie under a dataset, a study or the uploads, where `tidy` finds what a killed gateway left.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from smallarea_common.store import Store


def scratch_prefix(parent: str) -> str:
    """Whoever asks for it deletes it."""
    return f"{parent}/scratch-{secrets.token_hex(8)}"


@contextmanager
def scratch_storage(store: Store, parent: str) -> Iterator[str]:
    out = scratch_prefix(parent)
    try:
        yield out
    finally:
        store.delete(out)
