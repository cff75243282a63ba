"""The object store that holds every artifact: a folder, or any S3 server."""

from smallarea_common.runtime.settings import Settings
from smallarea_common.store.base import Store, StoredObject, is_key
from smallarea_common.store.folder import FolderStore
from smallarea_common.stored_format import FORMAT

__all__ = ["FORMAT", "FolderStore", "Store", "StoredObject", "is_key", "open_store"]


def open_store(settings: Settings) -> Store:
    if settings.s3_url is None:
        return FolderStore(settings.home / "store")
    from smallarea_common.store.s3 import S3Store

    return S3Store(settings)
