"""Users' files, from their upload until a dataset or a study takes them over."""

import secrets
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.faults import Faults
from smallarea_common.fingerprint import sha256_of
from smallarea_common.shapefiles import COMPANIONS
from smallarea_common.v1.common_pb2 import StoredFile
from smallarea_gateway.db.tables import Json, UploadRow
from smallarea_gateway.gateway import Gateway

KEPT_SECONDS = 24 * 3600


def add_upload(gateway: Gateway, user_id: int, file: Path, sha256: str | None = None) -> UploadRow:
    """Give the file's `sha256` if it is known, to spare reading it."""
    if sha256 is None:
        sha256 = sha256_of(file)
    size = file.stat().st_size
    upload = UploadRow(id=secrets.token_hex(16), user_id=user_id, bytes=size, sha256=sha256)
    # The row comes first: whatever happens next, the sweep knows of the file.
    with gateway.database.writing() as session:
        session.add(upload)
    gateway.store.put(upload.key, file)
    return upload


def upload_again(gateway: Gateway, user_id: int, key: str) -> str:
    """The id of a new upload that holds a copy of a stored file."""
    with gateway.store.scratch() as folder:
        file = Path(shutil.copyfile(gateway.store.path(key), Path(folder, "upload")))
        return add_upload(gateway, user_id, file).id


def find_uploads(
    session: Session, user_id: int, ids_by_name: Mapping[str, str], needed: Sequence[str]
) -> dict[str, UploadRow]:
    faults = Faults()
    uploads = look_up(session, user_id, ids_by_name, needed, faults)
    if faults.found:
        raise SmallAreaError(faults.found[0].message)
    return uploads


def look_up(
    session: Session,
    user_id: int,
    ids_by_name: Mapping[str, str],
    needed: Sequence[str],
    faults: Faults,
) -> dict[str, UploadRow]:
    """The uploads that are there. Each that is not is a fault at ("uploads", its name)."""
    theirs = select(UploadRow).where(UploadRow.user_id == user_id)
    rows = session.scalars(theirs.where(UploadRow.id.in_(ids_by_name.values())))
    found = {row.id: row for row in rows}
    uploads = {}
    for name in dict.fromkeys([*needed, *ids_by_name]):
        with faults.at("uploads", name):
            if name not in ids_by_name:
                raise SmallAreaError(
                    f"The file {quote(name)} was not uploaded. Post it to /uploads, and give the "
                    "id that comes back under its name in `uploads`."
                )
            if ids_by_name[name] not in found:
                raise SmallAreaError(
                    f"There is no upload {quote(ids_by_name[name])} for {quote(name)}. An upload "
                    "lasts a day, or until it is used: upload the file again."
                )
            uploads[name] = found[ids_by_name[name]]
    return uploads


def use_up(session: Session, uploads: Mapping[str, UploadRow]) -> None:
    """From here the files belong to whoever took them, and the sweep leaves them alone."""
    ids = {upload.id for upload in uploads.values()}
    gone = session.scalars(delete(UploadRow).where(UploadRow.id.in_(ids)).returning(UploadRow.id))
    if set(gone) != ids:
        raise SmallAreaError("Another request has just used these uploads: upload them again.")


def expire(uploads: Mapping[str, UploadRow]) -> None:
    """The next sweep removes them."""
    for upload in uploads.values():
        upload.created_at = 0


def discard_upload(gateway: Gateway, user_id: int, upload_id: str) -> None:
    """One that is gone, or is another user's, is left alone without a word."""
    theirs = UploadRow.id == upload_id, UploadRow.user_id == user_id
    with gateway.database.writing() as session:
        gone = session.scalar(delete(UploadRow).where(*theirs).returning(UploadRow.id))
    if gone is not None:
        gateway.store.delete(UploadRow(id=gone).prefix)


def copy_uploads(gateway: Gateway, uploads: Mapping[str, UploadRow], prefix: str) -> Json:
    """Keys of copies under `prefix`, by file name."""
    keys = {name: f"{prefix}/file-{number}" for number, name in enumerate(uploads)}
    for name, upload in uploads.items():
        with gateway.store.writing(keys[name]) as copy:
            shutil.copyfile(gateway.store.path(upload.key), copy)
    return keys


def stored_files(keys: Json, names: Sequence[str]) -> list[StoredFile]:
    """The named files and then the companions of any shapefile among them, and no others."""
    stems = {_stem(name) for name in names if name.lower().endswith(".shp")}
    companions = [
        name for name in keys if _stem(name) in stems and name.lower().endswith(COMPANIONS)
    ]
    return [StoredFile(name=name, key=keys[name]) for name in dict.fromkeys([*names, *companions])]


def _stem(name: str) -> str:
    return name.removesuffix(PurePosixPath(name).suffix).casefold()
