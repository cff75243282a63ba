"""Accepting a study, or refusing it."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from smallarea_common.errors import Kind, SmallAreaError, quote, unknown
from smallarea_common.faults import Fault, Faults
from smallarea_common.fingerprint import fingerprint
from smallarea_common.study.definition import Study
from smallarea_gateway.access import audit
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.datasets.catalogue import Catalogue
from smallarea_gateway.datasets.versions import find_version, hold_dataset
from smallarea_gateway.db.tables import StudyRow, UploadRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs.fair_queue import check_room
from smallarea_gateway.studies.cost import check_map, check_scan, known_areas
from smallarea_gateway.studies.validation import validate
from smallarea_gateway.uploads import copy_uploads, look_up


@dataclass(frozen=True)
class Submission:
    study: Study
    upload_ids: Mapping[str, str]
    project: str | None
    idempotency_key: str | None


@dataclass(frozen=True)
class Examined:
    """A submission as it would be stored, were it not for its faults."""

    study: Study
    row: StudyRow
    uploads: Mapping[str, UploadRow]
    faults: list[Fault]


def submit(gateway: Gateway, caller: Caller, submission: Submission) -> StudyRow:
    """Accept a study, or return the one that was accepted earlier under the same key."""
    examined = examine(gateway, caller, submission)
    study, row = examined.study, examined.row
    if examined.faults:
        raise _refusal(study, examined.faults[0])
    if earlier := _submitted_earlier(gateway, row):
        return earlier
    row.files = copy_uploads(gateway, examined.uploads, row.prefix)
    with gateway.store.writing(row.study_key) as file:
        # Defaults are written out, so that a later release's defaults cannot change the study.
        file.write_text(study.model_dump_json(exclude_none=True), "utf-8")
    return _added(gateway, caller, row)


def examine(gateway: Gateway, caller: Caller, submission: Submission) -> Examined:
    """All that can be known of a study without running it. Nothing is stored."""
    study, faults = submission.study, Faults()
    with gateway.database.reading() as session:
        uploads = look_up(session, caller.id, submission.upload_ids, study.files(), faults)
    row = StudyRow(
        name=study.name,
        type=study.type,
        user_id=caller.id,
        user_name=caller.name,
        project=submission.project.casefold() if submission.project else None,
        geography="",
        case_tables=[],
        warnings=[],
        folder=secrets.token_hex(12),
        idempotency_key=submission.idempotency_key,
        fingerprint=fingerprint(study, {name: one.sha256 for name, one in uploads.items()}),
    )
    if study.geography:
        with faults.at("geography"):
            study = _validated(gateway, caller, study, row, faults)
    if not caller.is_owner:
        _check_allowed(gateway, caller, study, row, faults)
    return Examined(study, row, uploads, faults.found)


def _refusal(study: Study, fault: Fault) -> SmallAreaError:
    match fault.path:
        case ("investigations", int(number), _):
            about = f"Investigation {quote(study.investigations[number].name)}: "
        case _:
            about = ""
    return SmallAreaError(about + fault.message, fault.kind)


def _validated(
    gateway: Gateway, caller: Caller, study: Study, row: StudyRow, faults: Faults
) -> Study:
    dataset = find_version(gateway, caller, study.geography or "", study.dataset_version)
    granted = Catalogue.of(dataset).keeping(partial(caller.may_use, dataset))
    granted = granted.without_rare_values(partial(caller.sees_small_counts, dataset))
    study, row.warnings = validate(study, granted, dataset.version or 0, faults)
    row.open_warnings = row.warnings
    if study.study_area and not faults.found:
        areas, most = known_areas(study.study_area, granted), gateway.settings.max_core_hours
        with faults.at("simulations"):
            check_scan(study, areas, most)
        with faults.at("smoothing" if study.smoothing else "periods"):
            check_map(study, areas, most)
    row.dataset_id, row.geography = dataset.id, dataset.name_key
    # A table that is not granted is already at fault, as one that does not exist.
    asked = {one.cases.casefold() for one in study.investigations}
    row.case_tables = sorted(asked & {table.name.casefold() for table in granted.tables.cases})
    return study


def _check_allowed(
    gateway: Gateway, caller: Caller, study: Study, row: StudyRow, faults: Faults
) -> None:
    with faults.at("project"):
        if row.project and row.project not in caller.projects:
            raise unknown("project of yours named", row.project, caller.projects)
    with faults.at("simulations"):
        if study.simulations > (most := gateway.settings.simulations_per_study):
            message = f"A study may have up to {most:,} simulations here."
            raise SmallAreaError(message, Kind.FORBIDDEN)
    with faults.at("type"):
        if study.unmaskable and caller.masked_tables(row):
            which = "A" if study.kind.unmaskable else "This"
            raise SmallAreaError(
                f"{which} {study.kind.title.lower()} needs the right to the small counts of "
                f"{quote(caller.masked_tables(row)[0])}, because {study.unmaskable}.",
                Kind.FORBIDDEN,
            )


def _added(gateway: Gateway, caller: Caller, row: StudyRow) -> StudyRow:
    prefix = row.prefix
    try:
        with gateway.database.writing() as session:
            check_room(session, gateway.settings, caller)
            if row.dataset_id:
                hold_dataset(session, row.dataset_id)
            row.enter("C")
            session.add(row)
            session.flush()
            tables = "".join(f", {cases} of {row.geography}" for cases in row.case_tables)
            audit.record(session, caller, "submit", f"study {row.id}{tables}")
    except IntegrityError:
        gateway.store.delete(prefix)
        if earlier := _submitted_earlier(gateway, row):
            return earlier
        raise
    except SmallAreaError as error:
        # If the database went away, the row may have been stored all the same.
        if error.kind is not Kind.UNAVAILABLE:
            gateway.store.delete(prefix)
        raise
    gateway.work_waiting.set()
    return row


def _submitted_earlier(gateway: Gateway, row: StudyRow) -> StudyRow | None:
    if row.idempotency_key is None:
        return None
    same = StudyRow.user_id == row.user_id, StudyRow.idempotency_key == row.idempotency_key
    with gateway.database.reading() as session:
        earlier = session.scalar(select(StudyRow).where(*same))
    if earlier and (earlier.fingerprint, earlier.project) != (row.fingerprint, row.project):
        message = "That idempotency key was used for a different study. Give each study its own."
        raise SmallAreaError(message, Kind.CONFLICT)
    return earlier
