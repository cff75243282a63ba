"""Keeps a second core busy while a large table passes through."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")


@contextmanager
def read_ahead(items: Iterable[Item]) -> Iterator[Iterator[Item]]:
    """The same items, none of them None, each made on another thread while the last is in use.

    An error in making one is raised in its turn. After the block, nothing is still being made.
    """
    source = iter(items)

    def make() -> Item | None:
        return next(source, None)

    def in_turn() -> Iterator[Item]:
        coming = thread.submit(make)
        while (item := coming.result()) is not None:
            coming = thread.submit(make)
            yield item

    with ThreadPoolExecutor(1, "read-ahead") as thread:
        yield in_turn()
