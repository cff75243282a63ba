"""Adapts loading, counting and the taxonomies to the wire."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from smallarea_common.counts import Counts
from smallarea_common.dataset.definition import CaseSpec, CovariateSpec, PopulationSpec, RateSpec
from smallarea_common.errors import Kind, SmallAreaError, counted, quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import Problems
from smallarea_common.results import of_counting, of_scans
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import Store
from smallarea_common.study.basis import Conclusion, Doubt
from smallarea_common.v1 import common_pb2, drafting_pb2
from smallarea_common.v1 import extraction_pb2 as wire
from smallarea_common.wire import from_wire, to_wire
from smallarea_extraction import messages
from smallarea_extraction.counting.cube import count_cases
from smallarea_extraction.counting.extract import extract_rows, write_extract
from smallarea_extraction.counting.question import Question
from smallarea_extraction.database import Database, open_database
from smallarea_extraction.people import count_people
from smallarea_extraction.taxonomy import find_taxonomy

_TABLES = {one.name: one for one in (*of_counting.TABLES, of_scans.DATED_CASES, of_scans.COVERAGE)}
_MOST_NOTES = 300
_USUAL_CODES = 100
_MOST_CODES = 1000


class Service:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store

    def warm_up(self) -> None:
        """xarray and DuckDB import much on first use, which would fall on the first study."""
        nothing = np.zeros((1, 1, 1))
        first = np.zeros(1, dtype=int)
        counts = Counts(nothing, nothing, first, first, nothing, nothing, first, first, first)
        with self._store.scratch() as folder, open_database(Path(folder)) as database:
            database.sql("SELECT 1").df()
            counts.save(Path(folder, "counts.nc"))

    def load_tables(
        self, request: wire.LoadTablesRequest, progress: Progress, problems: Problems | None = None
    ) -> wire.LoadTablesResponse:
        """If `problems` gathers them, the reply holds the tables that had none."""
        from smallarea_extraction.loading.dataset import load_tables
        from smallarea_extraction.stand_ins import stand_in_levels

        store, out = self._store, request.out
        problems = problems or Problems(gather=request.gather)
        population = [from_wire(spec, PopulationSpec) for spec in request.population]
        cases = [from_wire(spec, CaseSpec) for spec in request.cases]
        covariates = [from_wire(spec, CovariateSpec) for spec in request.covariates]
        files = store.user_files(request.files)
        if request.unread_levels:
            specs = (*population, *cases, *covariates)
            levels = stand_in_levels(request.unread_levels, specs, files)
        else:
            levels = messages.read_levels(store, request.geography)
        with store.scratch() as folder:
            load = load_tables(
                population,
                cases,
                covariates,
                levels,
                files,
                Path(folder),
                problems,
                progress,
                [from_wire(spec, RateSpec) for spec in request.rates],
            )
            tables = wire.Tables(
                population=[messages.stored_table(store, out, t) for t in load.population],
                cases=[messages.stored_table(store, out, t) for t in load.cases],
                covariates=[messages.stored_covariate(store, out, c) for c in load.covariates],
                rates=[messages.stored_table(store, out, t) for t in load.rates],
            )
        return wire.LoadTablesResponse(
            tables=tables,
            warnings=_capped(load.warnings),
            quality=[wire.Finding(**asdict(finding)) for finding in load.quality[:_MOST_NOTES]],
            problems=problems.messages[:_MOST_NOTES],
        )

    def draft_dataset(
        self, request: drafting_pb2.DraftDatasetRequest, progress: Progress
    ) -> drafting_pb2.DraftDatasetResponse:
        from smallarea_extraction.drafting.messages import drafted

        return drafted(self._store, request, progress)

    def count_cases(
        self, request: wire.CountCasesRequest, progress: Progress
    ) -> wire.CountCasesResponse:
        questions = messages.read_questions(self._store, request.question)
        response = wire.CountCasesResponse()
        frames: dict[str, list[pd.DataFrame]] = {name: [] for name in _TABLES}
        conclusion = cast(Conclusion, request.conclusion or "map")
        warnings, empty = [], []
        doubted: dict[Doubt, list[Question]] = {}
        for number, question in enumerate(questions):
            share = part_of(progress, number / len(questions), (number + 1) / len(questions))
            with self._answering(question) as database:
                found = count_cases(database, question, conclusion, share)
            response.counts_keys.append(
                key := f"{request.out}/counts-{number}{found.counts.suffix}"
            )
            with self._store.writing(key) as file:
                found.counts.save(file)
            for name, parts in frames.items():
                if len(frame := getattr(found, name)):
                    parts.append(frame)
            response.bases.append(to_wire(found.basis, common_pb2.Basis))
            said = [_about(question, note) for note in (found.no_cases, *found.warnings) if note]
            warnings += said
            for doubt in found.basis.doubts:
                doubted.setdefault(doubt, []).append(question)
            if found.no_cases:
                empty.append(" ".join(said[:2]))
        if empty and len(empty) == len(questions):
            raise SmallAreaError(" ".join(empty[:3]))
        made = {
            name: pd.concat(parts, ignore_index=True) for name, parts in frames.items() if parts
        }
        response.tables.update(self._store.write_tables(request.out, made, _TABLES.__getitem__))
        response.warnings.extend(_capped(warnings))
        for doubt, of in doubted.items():
            said = (
                [_about(one, doubt.text) for one in of]
                if len(of) < len(questions)
                else [doubt.text]
            )
            response.warnings.extend(said)
            response.open_warnings.extend(said * (doubt.open_text == doubt.text))
        return response

    def write_extract(
        self, request: wire.WriteExtractRequest, progress: Progress
    ) -> wire.WriteExtractResponse:
        questions = messages.read_questions(self._store, request.question)
        response = wire.WriteExtractResponse()
        for number, question in enumerate(questions):
            share = part_of(progress, number / len(questions), (number + 1) / len(questions))
            with (
                self._store.writing(key := f"{request.out}/extract-{number}.csv") as file,
                file.open("wb") as target,
                self._answering(question) as database,
            ):
                columns = write_extract(database, question, target, share)
            response.extracts.add(key=key, outcome=columns.outcome, covariates=columns.covariates)
        return response

    def preview_extract(
        self, request: wire.PreviewExtractRequest, progress: Progress
    ) -> wire.PreviewExtractResponse:
        (question,) = messages.read_questions(self._store, request.question)
        with self._answering(question) as database:
            rows = extract_rows(database, question, request.start, request.stop, progress)
        key = self._store.write_frame(f"{request.out}/rows.parquet", rows)
        return wire.PreviewExtractResponse(key=key)

    def count_people(
        self, request: wire.CountPeopleRequest, progress: Progress
    ) -> wire.CountPeopleResponse:
        store, table = self._store, request.population
        levels = messages.read_levels(store, request.geography)
        with store.scratch() as folder, open_database(Path(folder)) as database:
            people = count_people(
                database,
                store.path(table.key),
                levels[table.level],
                levels[request.level],
                request.year,
                progress,
            )
        key = store.write_frame(f"{request.out}/people.parquet", pd.DataFrame({"people": people}))
        return wire.CountPeopleResponse(people_key=key)

    def find_codes(
        self, request: wire.FindCodesRequest, progress: Progress
    ) -> wire.FindCodesResponse:
        taxonomy, query = find_taxonomy(request.system), request.query.strip()[:500]
        terms = taxonomy.search(query) if query else taxonomy.children(request.parent.strip()[:500])
        usual = _USUAL_CODES if query else _MOST_CODES
        limit = min(request.limit, _MOST_CODES) if request.limit > 0 else usual
        return wire.FindCodesResponse(
            codes=[
                wire.Code(
                    code=term.code, title=term.title, has_children=taxonomy.has_children(term)
                )
                for term in terms[:limit]
            ]
        )

    @contextmanager
    def _answering(self, question: Question) -> Iterator[Database]:
        """A database to count in. A refusal gains the name of the investigation."""
        try:
            with self._store.scratch() as folder, open_database(Path(folder)) as database:
                yield database
        except SmallAreaError as error:
            if error.kind not in (Kind.INVALID, Kind.TOO_LARGE):
                raise
            raise SmallAreaError(_about(question, error.message), error.kind) from error


def _about(question: Question, note: str) -> str:
    return f"Investigation {quote(question.investigation.name)}: {note}"


def _capped(notes: list[str]) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes if more <= 0 else [*notes[:_MOST_NOTES], f"And {counted(more, 'more warning')}."]
