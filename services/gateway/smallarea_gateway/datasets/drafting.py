"""Drafts and checks a dataset from a caller's uploads, which stay theirs. Nothing is kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from google.protobuf.message import Message
from pydantic import Field

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.dataset.draft import Corrections, DraftQuestion, Holds, Role, sort_files
from smallarea_common.dataset.problems import faulty_code_groups
from smallarea_common.errors import SmallAreaError
from smallarea_common.replies import Reply
from smallarea_common.store import Store
from smallarea_common.v1 import drafting_pb2 as wire
from smallarea_common.v1.common_pb2 import StoredFile
from smallarea_common.wire import as_dict, from_wire, to_wire
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.datasets.reading import R, Read, read_files
from smallarea_gateway.datasets.versions import check_may_replace
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.scratch_storage import scratch_storage
from smallarea_gateway.uploads import find_uploads


class DraftedFile(Reply):
    file: str
    holds: Holds
    has_shapes: bool
    note: str = Field(description="How it is used, or why it is not.")
    columns: list[str] = Field(default_factory=list)
    roles: list[Role] = Field(default_factory=list, description="One for each column.")
    rows: list[list[str]] = Field(description="The first few.")


class DatasetDraft(Reply):
    text: str = Field(description="Of dataset.toml.")
    files: list[DraftedFile]
    questions: list[DraftQuestion]
    lacking: list[str] = Field(description="What a study needs that the files do not hold.")


@dataclass(frozen=True)
class Checked:
    read: Read
    problems: list[str]


def draft_dataset(
    gateway: Gateway,
    caller: Caller,
    names: Sequence[str],
    upload_ids: Mapping[str, str],
    corrections: Corrections,
) -> DatasetDraft:
    wanted, others = sort_files({*names, *upload_ids})
    keys = _keys(gateway, caller, upload_ids, wanted)
    files = [StoredFile(name=name, key=keys[name]) for name in wanted]
    with scratch_storage(gateway.store, "uploads") as out:
        surveying = wire.SurveyBoundariesRequest(out=f"{out}/boundaries", files=files)
        survey = gateway.services.call(surveying, wire.SurveyBoundariesResponse).survey
        survey.unused.update(others)
        drafting = wire.DraftDatasetRequest(
            out=f"{out}/draft",
            files=files,
            survey=survey,
            corrections=to_wire(corrections, wire.Corrections),
        )
        draft = gateway.services.call(drafting, wire.DraftDatasetResponse)
        shapes = {one.file for one in survey.boundaries}
        return DatasetDraft(
            text=gateway.store.path(draft.dataset_key).read_text("utf-8"),
            files=[_with_rows(gateway.store, file, file.file in shapes) for file in draft.files],
            questions=[from_wire(question, DraftQuestion) for question in draft.questions],
            lacking=list(draft.lacking),
        )


def check_dataset(
    gateway: Gateway, caller: Caller, spec: DatasetSpec, upload_ids: Mapping[str, str]
) -> Checked:
    """Reads every row, as a load does."""
    keys = _keys(gateway, caller, upload_ids, spec.files())
    problems = [f"Code group {fault}" for fault in faulty_code_groups(spec)]
    with gateway.database.reading() as session:
        try:
            check_may_replace(session, caller, spec.geography.name)
        except SmallAreaError as error:
            problems.insert(0, error.message)
    with scratch_storage(gateway.store, "uploads") as out:
        read = read_files(partial(_call, gateway), spec, keys, out)
    return Checked(read, problems + read.problems)


def _call(
    gateway: Gateway, doing: str, request: Message, response: type[R], start: float, end: float
) -> R:
    return gateway.services.call(request, response)


def _keys(
    gateway: Gateway, caller: Caller, upload_ids: Mapping[str, str], needed: Sequence[str]
) -> dict[str, str]:
    with gateway.database.reading() as session:
        uploads = find_uploads(session, caller.id, upload_ids, needed)
        return {name: upload.key for name, upload in uploads.items()}


def _with_rows(store: Store, file: wire.DraftedFile, has_shapes: bool) -> DraftedFile:
    rows = store.read_frame(file.rows_key).to_numpy().tolist() if file.rows_key else []
    return DraftedFile.model_validate(as_dict(file) | {"rows": rows, "has_shapes": has_shapes})
