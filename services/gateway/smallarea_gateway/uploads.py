"""Users' files, from their upload until a dataset or a study takes them over."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.shapefiles import COMPANIONS
from smallarea_common.v1.common_pb2 import StoredFile
from smallarea_gateway.db.tables import Json, UploadRow
from smallarea_gateway.gateway import Gateway

KEPT_SECONDS = 24 * 3600


def add_upload(gateway: Gateway, upload: UploadRow, file: Path) -> None:
    # The row comes first: whatever happens next, the sweep knows of the file.
    with gateway.database.writing() as session:
        session.add(upload)
    gateway.store.put(upload.key, file)


def find_uploads(
    session: Session, user_id: int, ids_by_name: Mapping[str, str], needed: Sequence[str]
) -> dict[str, UploadRow]:
    for name in needed:
        if name not in ids_by_name:
            raise SmallAreaError(
                f"The file {quote(name)} was not uploaded. Post it to /uploads, and give the id "
                "that comes back under its name in `uploads`."
            )
    theirs = select(UploadRow).where(UploadRow.user_id == user_id)
    rows = session.scalars(theirs.where(UploadRow.id.in_(ids_by_name.values())))
    found = {row.id: row for row in rows}
    for name, upload_id in ids_by_name.items():
        if upload_id not in found:
            raise SmallAreaError(
                f"There is no upload {quote(upload_id)} for {quote(name)}. An upload lasts a day, "
                "or until it is used: upload the file again."
            )
    return {name: found[upload_id] for name, upload_id in ids_by_name.items()}


def use_up(session: Session, uploads: Mapping[str, UploadRow]) -> None:
    """From here the files belong to whoever took them, and the sweep leaves them alone."""
    ids = {upload.id for upload in uploads.values()}
    gone = session.scalars(delete(UploadRow).where(UploadRow.id.in_(ids)).returning(UploadRow.id))
    if set(gone) != ids:
        raise SmallAreaError("Another request has just used these uploads: upload them again.")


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
