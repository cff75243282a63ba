"""Loads the demo country for a first-time user, and runs its studies once it is ready."""

import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import select

from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.study.definition import Study
from smallarea_gateway.access.caller import Caller
from smallarea_gateway.datasets.versions import add_dataset, find_dataset, list_datasets
from smallarea_gateway.db.tables import DatasetRow, StudyRow
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.studies.submission import Submission, submit
from smallarea_gateway.uploads import add_upload

_log = logging.getLogger("smallarea.demo")


@dataclass(frozen=True)
class Demo:
    spec: DatasetSpec
    files: Mapping[str, Path]
    studies: Sequence[Study]


WriteDemo = Callable[[Path], Demo]
"""Writes the country into a folder. The launcher supplies it: the generator is in the SDK."""


class DemoOffer:
    def __init__(self, write: WriteDemo) -> None:
        self._write = write
        self._loading = threading.Lock()
        self._closing = threading.Event()
        # One thread, so that a second request finds the studies of the first.
        self._submitter = ThreadPoolExecutor(1, "demo")

    def load(self, gateway: Gateway, caller: Caller) -> DatasetRow:
        """Adds only what is missing, so that asking again finishes an interrupted demo."""
        with self._loading, gateway.store.scratch() as folder:
            demo = self._write(Path(folder))
            name = demo.spec.geography.name
            loads = [r for r in list_datasets(gateway, caller) if r.name == name and not r.error]
            dataset = loads[-1] if loads else _add(gateway, caller, demo)
        self._submitter.submit(self._submit_when_ready, gateway, caller, dataset, demo.studies)
        return dataset

    def close(self) -> None:
        self._closing.set()
        self._submitter.shutdown(cancel_futures=True)

    def _submit_when_ready(
        self, gateway: Gateway, caller: Caller, dataset: DatasetRow, studies: Sequence[Study]
    ) -> None:
        try:
            while dataset.finished_at is None and not self._closing.wait(0.1):
                dataset = find_dataset(gateway, dataset.id)
            if dataset.version is not None:
                _submit_missing(gateway, caller, dataset, studies)
        except SmallAreaError as error:
            _log.warning("The demo's studies were not run: %s", error.message)
        except Exception as error:
            _log.error("The demo's studies were not run", exc_info=error)


def _add(gateway: Gateway, caller: Caller, demo: Demo) -> DatasetRow:
    ids = {name: add_upload(gateway, caller.id, path).id for name, path in demo.files.items()}
    return add_dataset(gateway, caller, demo.spec, ids)


def _submit_missing(
    gateway: Gateway, caller: Caller, dataset: DatasetRow, studies: Sequence[Study]
) -> None:
    with gateway.database.reading() as session:
        there = set(session.scalars(select(StudyRow.name).where(StudyRow.dataset_id == dataset.id)))
    for study in studies:
        if study.name not in there:
            pinned = study.model_copy(update={"dataset_version": dataset.version})
            submit(gateway, caller, Submission(pinned, {}, None, None))
