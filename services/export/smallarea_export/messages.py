"""Between gRPC messages and the types that drawing and wording take."""

from dataclasses import asdict
from functools import cache, partial

import pandas as pd
import pyarrow.parquet as pq

from smallarea_common.store import Store
from smallarea_common.study.basis import Basis
from smallarea_common.study.definition import Study
from smallarea_common.v1 import export_pb2 as pb
from smallarea_common.wire import from_wire
from smallarea_export.finished import Disclosure, Finished, Frame, Level, Selection, Table
from smallarea_export.report.summary import Summary


def read_finished(store: Store, stored: pb.FinishedStudy) -> Finished:
    def frame(key: str) -> Frame:
        return cache(lambda: store.read_frame(key) if key else pd.DataFrame())

    def table(name: str, key: str) -> Table:
        return Table(
            schema=cache(lambda: store.read_schema(key, study.kind.table(name))),
            whole=frame(key),
            header=cache(lambda: pq.read_schema(store.path(key)).empty_table().to_pandas()),
            only=partial(store.read_frame, key),
        )

    study = Study.model_validate_json(store.path(stored.study_key).read_bytes())
    studied, compared = (
        Selection(chosen.level, frame(chosen.areas_key), frame(chosen.shapes_key))
        for chosen in (stored.study_area, stored.comparison_area)
    )
    rule = Disclosure(stored.disclosure.threshold, stored.disclosure.round_to)
    return Finished(
        id=stored.id,
        study=study,
        finished_at=stored.finished_at,
        warnings=tuple(stored.warnings),
        tables={name: table(name, key) for name, key in stored.tables.items()},
        read_records=frame(stored.records_key),
        geography=tuple(
            Level(level.name, level.areas, frame(level.boundaries_key), frame(level.adjacency_key))
            for level in stored.geography.levels
        ),
        map_crs=stored.geography.map_crs,
        studied=studied,
        compared=compared,
        disclosure=rule if stored.HasField("disclosure") else None,
        bases=tuple(from_wire(basis, Basis) for basis in stored.bases),
    )


def _known(row: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in row.items() if pd.notna(value)}


def summary_message(summary: Summary) -> pb.SummariseResponse:
    message = pb.SummariseResponse(methods=summary.methods, warnings=summary.warnings)
    for topic, text in summary.facts:
        message.facts.add(topic=topic, text=text)
    for caution in summary.cautions:
        message.cautions.add(topic=caution.topic, text=caution.text)
    for outcome in summary.outcomes:
        finding = outcome.finding
        message.outcomes.add(
            investigation=outcome.view.name,
            about=outcome.about,
            headline=finding.headline,
            sentences=finding.sentences,
            beyond_chance=finding.beyond_chance,
            totals=[_known(row) for row in outcome.totals.to_dict("records")],
            doubts=[{"topic": doubt.topic, "text": doubt.text} for doubt in outcome.doubts],
            no_verdict=finding.no_verdict,
            case_flow=[
                asdict(table) | {"rows": [{"cells": row} for row in table.rows]}
                for table in outcome.case_flow
            ],
        )
    return message
