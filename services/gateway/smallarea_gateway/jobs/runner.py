"""Runs one claimed step to its end: recorded, failed, or put back for another attempt."""

import logging
import textwrap
import time
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from prometheus_client import Counter
from sqlalchemy.orm import Session

from smallarea_common.errors import Kind, SmallAreaError, counted
from smallarea_common.rpc.calling import CutOffError
from smallarea_common.rpc.handling import unexpected
from smallarea_common.runtime import logs
from smallarea_gateway.datasets.versions import drop_source_files
from smallarea_gateway.db.tables import JOBS, DatasetRow, ExportRow, Job, StudyRow
from smallarea_gateway.jobs.leases import LeaseLostError, release
from smallarea_gateway.steps.analyse import analyse_study
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.steps.export import export_study
from smallarea_gateway.steps.extract import extract_study
from smallarea_gateway.steps.load import load_dataset

_log = logging.getLogger("smallarea.gateway")
_STEPS = Counter("smallarea_steps", "Attempts at steps of jobs.", ["kind", "outcome"])
# Prometheus misses the first rise of a series that did not start at 0.
for _table, _outcome in product(JOBS, ("done", "failed", "retried", "waiting")):
    _STEPS.labels(_table.__tablename__, _outcome)
_MOST_WARNINGS = 500
_SHORTEST_PAUSE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 15
_LONGEST_TIMEOUT_SECONDS = 60


def run(attempt: Attempt[Any]) -> None:
    job = attempt.job
    study_id = job.id if isinstance(job, StudyRow) else getattr(job, "study_id", "")
    logs.study_id.set(str(study_id))
    ended = _conclude(attempt)
    with suppress(SmallAreaError):
        if ended not in ("done", "unrecorded"):
            attempt.gateway.store.delete(attempt.out)
        if ended in ("done", "failed") and isinstance(job, DatasetRow):
            drop_source_files(attempt.gateway, job)
    _STEPS.labels(job.__tablename__, ended).inc()
    fields = {"job": job.__tablename__, "id": job.id, "attempt": job.attempts, "outcome": ended}
    _log.info("Step ended", extra={"fields": fields})


def _conclude(attempt: Attempt[Any]) -> str:
    try:
        record = partial(_record_outcome, attempt, _next_step(attempt))
    except SmallAreaError as error:
        if error.kind is Kind.FULL:
            _log.warning("A step had no room", exc_info=error)
            # Its outputs may have taken the room that recording the failure needs.
            with suppress(SmallAreaError):
                attempt.gateway.store.delete(attempt.out)
        record = partial(_record_failure, attempt, error)
    except Exception as error:
        _log.error("Step failed", exc_info=error)
        record = partial(_record_failure, attempt, unexpected(error, "The gateway"))
    in_doubt = False
    while True:
        try:
            with attempt.lease.held() as (session, row):
                return record(session, row)
        except LeaseLostError:
            # A commit whose answer was lost may have gone through, so its outputs must stay.
            return "unrecorded" if in_doubt else "lost"
        except SmallAreaError as error:
            in_doubt = True
            passing = error.kind in (Kind.UNAVAILABLE, Kind.FULL)
            if not passing or attempt.abandoned.wait(_SHORTEST_PAUSE_SECONDS):
                return "unrecorded"


def _next_step(attempt: Attempt[Any]) -> Outcome[Any]:
    job: Job = attempt.job
    if job.attempts > attempt.gateway.settings.max_attempts:
        raise CutOffError("The gateway stopped while it was working on this.", Kind.UNAVAILABLE)
    if isinstance(job, StudyRow):
        return extract_study(attempt) if job.state == "C" else analyse_study(attempt)
    return export_study(attempt) if isinstance(job, ExportRow) else load_dataset(attempt)


def _record_outcome(
    attempt: Attempt[Any], outcome: Outcome[Any], session: Session, row: Job
) -> str:
    _keep_warnings(attempt, row)
    row.trace += attempt.trace
    row.attempts, row.waited, row.activity = 0, 0, "Waiting"
    release(row)
    outcome(session, row)
    return "done"


def _record_failure(
    attempt: Attempt[Any], error: SmallAreaError, session: Session, row: Job
) -> str:
    if attempt.abandoned.is_set():
        # This gateway is shutting down, which is no fault of the job's.
        row.attempts, row.activity = row.attempts - 1, "Waiting"
        release(row)
        return "released"
    settings = attempt.gateway.settings
    message = error.message.replace("\x00", "")
    trace = attempt.trace + textwrap.indent(error.trace or logs.stack(error), "  ") + "\n"
    if isinstance(error, CutOffError):
        if row.attempts < settings.max_attempts:
            row.trace += trace
            row.activity = f"{message} Trying again."
            release(row, min(row.attempts, _LONGEST_PAUSE_SECONDS))
            return "retried"
        message += f" Gave up after {counted(settings.max_attempts, 'attempt')}."
    elif error.kind is Kind.UNAVAILABLE or (
        error.kind is Kind.FULL and attempt.gateway.waits_for_room
    ):
        if row.waited < settings.outage_seconds:
            _wait_out(attempt, row, trace)
            row.activity = f"{message} Trying again."
            return "waiting"
        message += f" Gave up after {counted(row.waited, 'second')}."
    _keep_warnings(attempt, row)
    row.trace += trace
    release(row)
    row.finish(message)
    return "failed"


def _wait_out(attempt: Attempt[Any], row: Job, trace: str) -> None:
    """The step lacks a part, or room. That uses up the job's patience, not its attempts."""
    if not row.waited:
        row.trace += trace
    pause = min(max(row.waited / 4, _SHORTEST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)
    # Of a long attempt, only its last wait for an answer was spent on the outage.
    row.waited += pause + min(time.monotonic() - attempt.began, _LONGEST_TIMEOUT_SECONDS)
    row.attempts -= 1
    release(row, pause)


def _keep_warnings(attempt: Attempt[Any], row: Job) -> None:
    row.warnings = _capped([*row.warnings, *attempt.warnings])
    if isinstance(row, StudyRow):
        row.open_warnings = _capped([*row.open_warnings, *attempt.open_warnings])


def _capped(warnings: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(warnings))
    if len(distinct) <= _MOST_WARNINGS:
        return distinct
    return [*distinct[:_MOST_WARNINGS], f"{len(distinct) - _MOST_WARNINGS:,} more are not shown."]
