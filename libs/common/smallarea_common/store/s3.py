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
from xml.etree.ElementTree import ParseError

import urllib3
from filelock import FileLock
from minio import Minio
from minio.error import MinioException, S3Error

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.runtime.settings import Settings, read_settings, require
from smallarea_common.store.base import Store, StoredObject, checked, is_key, missing
from smallarea_common.store.s3_connections import PAUSE_SECONDS, TRIES, Connections

_CACHE_SECONDS = 2 * 3600
_CACHE_PREFIX = "smallarea-copies-"
_ALIVE = "alive.lock"
_LOST = ("NoSuchKey", "NoSuchUpload", "InvalidPart")
_DAMAGED = ("BadDigest", "IncompleteBody", "RequestTimeout", "XAmzContentSHA256Mismatch")
_FAILED = ("InternalError", "ServiceUnavailable", "SlowDown")
_FULL = ("QuotaExceeded", "XMinioAdminBucketQuotaExceeded", "XMinioStorageFull")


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
            http_client=Connections(),
        )
        _remove_dead_caches()
        self._cache = TemporaryDirectory(prefix=_CACHE_PREFIX, ignore_cleanup_errors=True)
        super().__init__(Path(self._cache.name))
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
        for tried in range(TRIES):
            time.sleep(tried * PAUSE_SECONDS)
            with self._errors(key):
                if self._arrives(checked(key), file):
                    return
        message = f"The object store did not keep {key}, which was sent {TRIES} times."
        raise SmallAreaError(message, Kind.UNAVAILABLE)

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

    def _arrives(self, key: str, file: Path) -> bool:
        """Sends it, and looks whether it is there. The server checks each part's checksum."""
        try:
            self._client.fput_object(bucket_name=self._bucket, object_name=key, file_path=str(file))
            kept = self._client.stat_object(bucket_name=self._bucket, object_name=key)
        except S3Error as error:
            if error.code in _LOST + _DAMAGED:
                return False
            raise
        if kept.size == file.stat().st_size:
            return True
        self.remove(key)
        return False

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
            if error.code in _FULL or error.response.status == Kind.FULL.http_status:
                message = f"The object store is full ({error.code}). Free some space in it."
                raise SmallAreaError(message, Kind.FULL) from None
            if error.code in _FAILED:
                message = f"The object store failed to carry out a request ({error.code})."
                raise SmallAreaError(message, Kind.UNAVAILABLE) from None
            raise SmallAreaError(
                f"The object store refused a request ({error.code}). Check that the bucket "
                f"{self._bucket!r} exists, and the SMALLAREA_S3_ settings.",
                Kind.UNAVAILABLE,
            ) from None
        except (MinioException, ParseError, urllib3.exceptions.HTTPError):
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
