"""The limits on a file of shapes. docs/boundaries.md states them."""

from smallarea_common.reading.files import MOST_FEATURES, size_in_words, too_large

MOST_BYTES = 4 * 10**9
MOST_VERTICES = 100_000_000
MOST_CLOSE_SHAPES = 1_000
"""The mean number of shapes whose bounding boxes meet a shape's own. A map has about eight."""
MOST_NESTING = 8
"""Of collections of shapes inside one another."""


class Tally:
    """Counts what has been read of one file, and stops at the first limit passed."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._size = self._features = self._vertices = 0

    def add(self, *, size: int = 0, features: int = 0, vertices: int = 0) -> None:
        self._size += size
        self._features += features
        self._vertices += vertices
        if self._size > MOST_BYTES:
            raise too_large(self.name, f"holds more than {size_in_words(MOST_BYTES)} of shapes")
        if self._features > MOST_FEATURES:
            raise too_large(self.name, f"has more than {MOST_FEATURES:,} features")
        if self._vertices > MOST_VERTICES:
            raise too_large(self.name, f"has more than {MOST_VERTICES:,} vertices")

    def nest(self, depth: int) -> None:
        if depth > MOST_NESTING:
            raise too_large(self.name, f"nests collections more than {MOST_NESTING} deep")
