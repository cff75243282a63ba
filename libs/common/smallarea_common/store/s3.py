"""The object store on any S3 server."""

import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from urllib.parse import urlsplit

import urllib3
from filelock import FileLock
from minio import Minio
from minio.error import MinioException, S3Error

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.settings import Settings, read_settings, require
from smallarea_common.store.base import Store, StoredObject, checked, is_key, missing

_CACHE_SECONDS = 2 * 3600
_CACHE_PREFIX = "smallarea-copies-"
_ALIVE = "alive.lock"


class S3Store(Store):
    """Keeps a local copy of what it has read in the last two hours: objects never change."""

    def __init__(self, settings: Settings) -> None:
        url = urlsplit(settings.s3_url or "")
        if url.scheme not in ("http", "https") or not url.netloc:
            raise SmallAreaError("SMALLAREA_S3_URL must look like https://host:port.")
        self._bucket = settings.s3_bucket
        self._client = Minio(
            endpoint=url.netloc,
            access_key=require(settings.s3_access_key, "s3_access_key", "the store's user"),
            secret_key=require(settings.s3_secret_key, "s3_secret_key", "the store's password"),
            secure=url.scheme == "https",
            region=settings.s3_region,
            # The client's own default waits five minutes for a server that is gone.
            http_client=urllib3.PoolManager(
                timeout=urllib3.Timeout(connect=5, read=60),
                maxsize=16,
                retries=urllib3.Retry(2, backoff_factor=0.2, status_forcelist=[500, 502, 503, 504]),
            ),
        )
        _remove_dead_caches()
        self._cache = TemporaryDirectory(prefix=_CACHE_PREFIX, ignore_cleanup_errors=True)
        self._alive = FileLock(Path(self._cache.name, _ALIVE), thread_local=False)
        self._alive.acquire()

    def __reduce__(self) -> tuple[Callable[[], "S3Store"], tuple[()]]:
        """A Dask worker opens the store with its own settings, so no secret travels in a task."""
        return _from_environment, ()

    def path(self, key: str) -> Path:
        digest = hashlib.sha256(checked(key).encode()).hexdigest()
        file = Path(self._cache.name, f"copy-{digest}{Path(key).suffix}")
        try:
            os.utime(file)
        except FileNotFoundError:
            self._forget_old_copies()
            with self.scratch() as folder:
                with Path(folder, "part").open("wb") as part:
                    part.writelines(self.stream(key))
                Path(folder, "part").replace(file)
        return file

    def put(self, key: str, file: Path) -> None:
        with self._errors(key):
            self._client.fput_object(
                bucket_name=self._bucket, object_name=checked(key), file_path=str(file)
            )

    def objects(self, prefix: str) -> Iterator[StoredObject]:
        with self._errors(prefix):
            found = self._client.list_objects(
                bucket_name=self._bucket, prefix=checked(prefix) + "/", recursive=True
            )
            for item in found:
                if item.object_name and is_key(item.object_name):
                    written = item.last_modified.timestamp() if item.last_modified else time.time()
                    yield StoredObject(item.object_name, item.size or 0, written)

    def remove(self, key: str) -> None:
        with self._errors(key):
            self._client.remove_object(bucket_name=self._bucket, object_name=checked(key))

    def delete(self, prefix: str) -> None:
        for key in self.keys(prefix):
            self.remove(key)

    def stream(self, key: str) -> Iterator[bytes]:
        with self._errors(key):
            reply = self._client.get_object(bucket_name=self._bucket, object_name=checked(key))
        return self._pieces(key, reply)

    def read_range(self, key: str, start: int, length: int) -> bytes:
        if not length:
            # The client would take it for "to the end".
            return b""
        with self._errors(key):
            try:
                reply = self._client.get_object(
                    bucket_name=self._bucket, object_name=checked(key), offset=start, length=length
                )
            except S3Error as error:
                if error.code == "InvalidRange":
                    return b""
                raise
        return b"".join(self._pieces(key, reply))

    def scratch(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(dir=self._cache.name, ignore_cleanup_errors=True)

    def _pieces(self, key: str, reply: urllib3.BaseHTTPResponse) -> Iterator[bytes]:
        try:
            with self._errors(key):
                yield from reply.stream(1 << 20)
        finally:
            reply.close()
            reply.release_conn()

    def _forget_old_copies(self) -> None:
        for file in Path(self._cache.name).glob("copy-*"):
            with suppress(FileNotFoundError):
                if file.stat().st_mtime < time.time() - _CACHE_SECONDS:
                    file.unlink()

    @contextmanager
    def _errors(self, key: str) -> Iterator[None]:
        try:
            yield
        except S3Error as error:
            if error.code == "NoSuchKey":
                raise missing(key) from None
            raise SmallAreaError(
                f"The object store refused a request ({error.code}). Check that the bucket "
                f"{self._bucket!r} exists, and the SMALLAREA_S3_ settings.",
                Kind.UNAVAILABLE,
            ) from None
        except (MinioException, urllib3.exceptions.HTTPError):
            raise SmallAreaError("The object store is not answering.", Kind.UNAVAILABLE) from None


def _remove_dead_caches() -> None:
    """A killed process leaves its copies behind, and they are health data."""
    for lock in Path(gettempdir()).glob(f"{_CACHE_PREFIX}*/{_ALIVE}"):
        # Timeout, raised while its process lives, is an OSError. So is another user's folder.
        with suppress(OSError):
            if any(lock.parent.glob("copy-*")) or lock.stat().st_mtime < time.time() - 60:
                with FileLock(lock, timeout=0):
                    shutil.rmtree(lock.parent)


@cache
def _from_environment() -> S3Store:
    return S3Store(read_settings())
