"""What every back end offers, and the typed artifacts built on it."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.runtime.disk import check_room, naming_full_disk
from smallarea_common.stored_format import FORMAT, check_format

if TYPE_CHECKING:
    import pandas as pd

    from smallarea_common.reading import UserFile
    from smallarea_common.results.schema import TableSchema
    from smallarea_common.v1.common_pb2 import StoredFile

_KEY = re.compile(r"[\w-][\w.-]*(/[\w-][\w.-]*)*", re.ASCII)

_SCHEMA = "smallarea_schema"


def is_key(text: str) -> bool:
    return _KEY.fullmatch(text) is not None


def checked(key: str) -> str:
    """Keys are made by smallarea and never from users' text; this is the second lock."""
    if not is_key(key):
        raise SmallAreaError("That is not a valid key for the object store.")
    return key


def missing(key: str) -> SmallAreaError:
    return SmallAreaError(f"The object store no longer holds {key}.", Kind.NOT_FOUND)


@dataclass(frozen=True)
class StoredObject:
    key: str
    bytes: int
    written_at: float


class Store(ABC):
    """Immutable objects under keys like `studies/7/3fa1/results.parquet`."""

    def __init__(self, unfinished: Path) -> None:
        self._unfinished = unfinished

    @abstractmethod
    def path(self, key: str) -> Path:
        """A local file with the object's bytes, for reading only."""

    @abstractmethod
    def put(self, key: str, file: Path) -> None:
        """Store `file`, whole or not at all, and confirm it. The file may be moved away."""

    @abstractmethod
    def objects(self, prefix: str) -> Iterator[StoredObject]:
        """What is under `prefix/`, in any order."""

    @abstractmethod
    def remove(self, key: str) -> None:
        """Remove one object, if it is there."""

    @abstractmethod
    def delete(self, prefix: str) -> None:
        """Remove everything under `prefix/`."""

    @abstractmethod
    def stream(self, key: str) -> Iterator[bytes]:
        """The object in pieces. A missing one raises here, before the first piece."""

    @abstractmethod
    def read_range(self, key: str, start: int, length: int) -> bytes:
        """Part of the object, without a local copy. Fewer bytes, or none, past its end."""

    @contextmanager
    def scratch(self) -> Iterator[str]:
        """A private folder for work in progress, from which `put` is cheap."""
        place = self._unfinished.parent
        check_room(place)
        with (
            naming_full_disk(place),
            TemporaryDirectory(dir=self._unfinished, ignore_cleanup_errors=True) as folder,
        ):
            try:
                yield folder
            except Exception as error:
                # Some writers say only that they failed. Look before their files are removed.
                if not isinstance(error, SmallAreaError):
                    check_room(place)
                raise

    def clear_unfinished(self, before: float, *, dry_run: bool = False) -> list[StoredObject]:
        """Remove the scratch folders that killed processes left in the store, and list them."""
        return []

    def keys(self, prefix: str) -> list[str]:
        """The keys under `prefix/`."""
        return sorted(one.key for one in self.objects(prefix))

    @contextmanager
    def writing(self, key: str) -> Iterator[Path]:
        """A path to write to, stored under `key` if the block succeeds."""
        with self.scratch() as folder:
            file = Path(folder, checked(key).rpartition("/")[2])
            yield file
            # Others say nothing, and leave the file cut short.
            check_room(self._unfinished.parent)
            self.put(key, file)

    def write_tables(
        self,
        out: str,
        tables: Mapping[str, "pd.DataFrame"],
        declared: Callable[[str], "TableSchema"],
    ) -> dict[str, str]:
        """Store tables of results, each with its schema. Returns their keys, by name."""
        return {
            name: self.write_frame(f"{out}/{name}.parquet", table, declared(name).of(table))
            for name, table in tables.items()
        }

    def read_schema(self, key: str, declared: "TableSchema") -> "TableSchema":
        """Of a stored table, whose type of study now has `declared`.

        Today's declarations come first, so that a mended title or rule of masking holds for earlier
        studies too. They also describe a table that was stored before tables had schemas.
        """
        import pyarrow.parquet as pq

        arrow = pq.read_schema(self.path(key))
        stored = json.loads((arrow.metadata or {}).get(b"PANDAS_ATTRS", "{}")).get(_SCHEMA)
        if stored:
            own = declared.model_validate(stored)
            columns = (*declared.columns, *own.columns)
            declared = (declared if declared.axes else own).model_copy(update={"columns": columns})
        return declared.of(arrow.names)

    def write_frame(
        self, key: str, frame: "pd.DataFrame", schema: "TableSchema | None" = None
    ) -> str:
        """Store a DataFrame as Parquet, or a GeoDataFrame as GeoParquet. Returns `key`."""
        stamped = frame.copy(deep=False)
        stamped.attrs = {"smallarea_format": FORMAT}
        if schema:
            stamped.attrs[_SCHEMA] = schema.model_dump(mode="json", exclude_defaults=True)
        with self.writing(key) as file:
            stamped.to_parquet(file, index=False, compression="zstd")
        return key

    def read_frame(
        self,
        key: str,
        columns: Sequence[str] | None = None,
        where: list[tuple[str, str, object]] | None = None,
    ) -> "pd.DataFrame":
        """A Parquet artifact; a GeoDataFrame if it has a geometry column.

        `where` lists conditions that a row must meet, such as `("year", ">=", 2020)`.
        """
        import pandas as pd
        import pyarrow.parquet as pq

        file = self.path(key)
        reader = pd.read_parquet
        if b"geo" in (pq.read_schema(file).metadata or {}) and "geometry" in (
            columns or ["geometry"]
        ):
            import geopandas

            reader = geopandas.read_parquet
        frame = reader(file, columns=None if columns is None else list(columns), filters=where)
        check_format(frame.attrs.pop("smallarea_format", FORMAT))
        frame.attrs.pop(_SCHEMA, None)
        return frame

    def user_files(self, files: Iterable["StoredFile"]) -> dict[str, "UserFile"]:
        """Uploaded files, ready for the reader, by the names their owner gave them."""
        from smallarea_common.reading import UserFile

        return {file.name: UserFile(self.path(file.key), file.name) for file in files}
