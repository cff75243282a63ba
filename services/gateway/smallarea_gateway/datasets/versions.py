"""Adding, finding and deleting datasets."""

from collections.abc import Mapping
from importlib.metadata import version

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.dataset.problems import faulty_code_groups
from smallarea_common.errors import Kind, SmallAreaError, counted, listing, quote, unknown
from smallarea_common.fingerprint import fingerprint
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.db.database import one_at_a_time
from smallarea_gateway.db.tables import DatasetRow, StudyRow, UploadRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs.fair_queue import check_room
from smallarea_gateway.jobs.leases import release
from smallarea_gateway.uploads import expire, find_uploads, use_up

_PRESENT = select(DatasetRow).where(~DatasetRow.deleted)


def add_dataset(
    gateway: Gateway, caller: Caller, spec: DatasetSpec, upload_ids: Mapping[str, str]
) -> DatasetRow:
    """A load of the same files that the caller has under way is returned, and not made twice."""
    if faults := faulty_code_groups(spec):
        raise SmallAreaError(f"Code group {faults[0]}")
    with gateway.database.writing() as session:
        one_at_a_time(session.connection(), "adding a dataset")
        check_may_replace(session, caller, spec.geography.name)
        written = spec.model_dump(mode="json", exclude_defaults=True)
        running = _PRESENT.where(DatasetRow.user_id == caller.id, DatasetRow.finished_at.is_(None))
        alike = [row for row in session.scalars(running) if row.spec == written]
        keys = {name: UploadRow(id=upload_id).key for name, upload_id in upload_ids.items()}
        if repeated := next((row for row in alike if row.files == keys), None):
            return repeated
        uploads = find_uploads(session, caller.id, upload_ids, spec.files())
        same = fingerprint(spec, {name: one.sha256 for name, one in uploads.items()})
        if repeated := next((row for row in alike if row.fingerprint == same), None):
            expire(uploads)
            return repeated
        check_room(session, gateway.settings, caller)
        use_up(session, uploads)
        row = DatasetRow(
            user_id=caller.id,
            name=spec.geography.name,
            name_key=spec.geography.name.casefold(),
            spec=written,
            files={name: upload.key for name, upload in uploads.items()},
            fingerprint=same,
            software=version("smallarea"),
        )
        session.add(row)
        session.flush()
        audit.record(session, caller, "load", f"dataset {row.id}: {row.name}")
    gateway.work_waiting.set()
    return row


def check_may_replace(session: Session, caller: Caller, name: str) -> None:
    """A load becomes everyone's newest version, so its maker must see the one before."""
    standing = _PRESENT.where(DatasetRow.name_key == name.casefold(), DatasetRow.error.is_(None))
    rows = session.scalars(standing).all()
    ready = [row for row in rows if row.version]
    newest = [max(ready, key=lambda row: row.version or 0)] if ready else rows
    if not all(map(caller.sees_dataset, newest)):
        raise SmallAreaError(
            f"Someone else has loaded a dataset named {quote(name)}, which is not granted to you, "
            "and yours would replace it for everyone. Give yours another name, or ask an "
            "administrator for a grant.",
            Kind.CONFLICT,
        )


def list_datasets(gateway: Gateway, caller: Caller, same_as: str | None = None) -> list[DatasetRow]:
    """With a fingerprint, only the finished loads of those files by this release."""
    query = _PRESENT.order_by(DatasetRow.id)
    if same_as:
        query = query.where(
            DatasetRow.fingerprint == same_as,
            DatasetRow.software == version("smallarea"),
            DatasetRow.version.is_not(None),
        )
    with gateway.database.reading() as session:
        return [row for row in session.scalars(query) if caller.sees_dataset(row)]


def find_dataset(gateway: Gateway, dataset_id: int) -> DatasetRow:
    with gateway.database.reading() as session:
        return _by_id(session, dataset_id, lock=False)


def find_version(
    gateway: Gateway, caller: Caller, geography: str, wanted: int | None
) -> DatasetRow:
    """That version of a geography's dataset, or else the newest that the caller may study."""
    ready = _PRESENT.where(DatasetRow.version.is_not(None)).order_by(DatasetRow.version)
    with gateway.database.reading() as session:
        named = session.scalars(ready.where(DatasetRow.name_key == geography.casefold()))
        loads = list(filter(caller.may_study, named))
        if not loads:
            known = (row.name for row in filter(caller.may_study, session.scalars(ready)))
            advice = "Load its dataset first." if caller.is_owner else "You may need a grant."
            raise SmallAreaError(f"{unknown('geography', geography, known).message} {advice}")
    for row in reversed(loads):
        if wanted in (None, row.version):
            return row
    raise SmallAreaError(
        f"There is no version {wanted} of {quote(geography)}, only "
        f"{listing(row.version for row in loads)}. Leave out dataset_version to use the newest."
    )


def hold_dataset(session: Session, dataset_id: int) -> None:
    """Keep it from being deleted until this transaction ends."""
    _by_id(session, dataset_id, lock=True)


def delete_dataset(gateway: Gateway, caller: Caller, dataset_id: int) -> None:
    def delete(session: Session) -> DatasetRow:
        row = _by_id(session, dataset_id, lock=True)
        if users := session.scalar(select(func.count()).where(StudyRow.dataset_id == row.id)):
            raise SmallAreaError(
                f"Dataset {row.id} is used by {counted(users, 'study', 'studies')}, which must "
                "be deleted first.",
                Kind.CONFLICT,
            )
        row.deleted, row.outputs, row.warnings = True, {}, []
        release(row)
        row.finish()
        audit.record(session, caller, "delete", f"dataset {row.id}: {row.name}")
        return row

    row = gateway.database.deleting(delete)
    gateway.store.delete(row.prefix)
    drop_source_files(gateway, row)


def drop_source_files(gateway: Gateway, row: DatasetRow) -> None:
    """They may hold names and addresses that the load had no use for."""
    for key in row.files.values():
        gateway.store.delete(key.rpartition("/")[0])


def no_dataset(dataset_id: int) -> SmallAreaError:
    return SmallAreaError(f"There is no dataset {dataset_id}.", Kind.NOT_FOUND)


def _by_id(session: Session, dataset_id: int, lock: bool) -> DatasetRow:
    query = _PRESENT.where(DatasetRow.id == dataset_id)
    row = session.scalar(query.with_for_update() if lock else query)
    if row is None:
        raise no_dataset(dataset_id)
    return row
