"""Adapts drafting to the wire."""

from smallarea_common.dataset.draft import Boundaries, BoundarySurvey, Corrections, Nesting
from smallarea_common.progress import Progress
from smallarea_common.store import Store
from smallarea_common.v1 import drafting_pb2 as wire
from smallarea_common.wire import from_wire
from smallarea_extraction.drafting.draft import draft_dataset
from smallarea_extraction.drafting.overview import overview
from smallarea_extraction.drafting.writing import dataset_text


def drafted(
    store: Store, request: wire.DraftDatasetRequest, progress: Progress
) -> wire.DraftDatasetResponse:
    corrections = from_wire(request.corrections, Corrections)
    files, survey = store.user_files(request.files), _survey(store, request.survey)
    draft = draft_dataset(files, survey, corrections, progress)
    response = wire.DraftDatasetResponse(
        dataset_key=f"{request.out}/dataset.toml", lacking=draft.lacking
    )
    with store.writing(response.dataset_key) as file:
        file.write_text(dataset_text(draft), "utf-8", errors="replace")
    for number, one in enumerate(overview(draft)):
        shown = response.files.add(
            file=one.file, holds=one.holds, note=one.note, columns=one.columns, roles=one.roles
        )
        if one.sample:
            key = f"{request.out}/rows-{number}.parquet"
            shown.rows_key = store.write_frame(key, one.first_rows())
    for asked in draft.asked:
        response.questions.add(
            id=asked.id,
            file=asked.file,
            text=asked.question.text,
            choices=list(asked.question.choices),
            example=asked.question.example,
            answer=asked.answer,
        )
    return response


def _survey(store: Store, survey: wire.BoundarySurvey) -> BoundarySurvey:
    boundaries = [
        Boundaries(
            one.file,
            one.has_crs,
            store.read_frame(one.attributes_key),
            [Nesting(other.file, list(other.rows), list(other.parents)) for other in one.within],
            one.layer,
        )
        for one in survey.boundaries
    ]
    return BoundarySurvey(boundaries, list(survey.tables), dict(survey.unused))
