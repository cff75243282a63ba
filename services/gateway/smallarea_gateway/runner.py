"""Runs one claimed step to its end: recorded, failed, or put back for another attempt."""

import logging
import textwrap
from contextlib import suppress
from typing import Any

from prometheus_client import Counter

from smallarea_common import logs
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.rpc.handling import unexpected
from smallarea_gateway.datasets import drop_source_files
from smallarea_gateway.db.tables import DatasetRow, ExportRow, Job, StudyRow
from smallarea_gateway.leases import LeaseLostError, release
from smallarea_gateway.steps.analyse import analyse_study
from smallarea_gateway.steps.attempt import Attempt, Outcome
from smallarea_gateway.steps.export import export_study
from smallarea_gateway.steps.extract import extract_study
from smallarea_gateway.steps.load import load_dataset

_log = logging.getLogger("smallarea.gateway")
_STEPS = Counter("smallarea_steps", "Attempts at steps of jobs.", ["job", "outcome"])
_MOST_WARNINGS = 500
_LONGEST_PAUSE_SECONDS = 60


def run(attempt: Attempt[Any]) -> None:
    job = attempt.job
    study_id = job.id if isinstance(job, StudyRow) else getattr(job, "study_id", "")
    logs.study_id.set(str(study_id))
    try:
        ended = _conclude(attempt)
    except LeaseLostError:
        ended = "lost"
    except SmallAreaError:
        # The database is away, and may or may not have taken the outputs. So they stay, and the
        # lease runs out by itself.
        ended = "unrecorded"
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
        outcome = _next_step(attempt)
    except SmallAreaError as error:
        return _record_failure(attempt, error)
    except Exception as error:
        _log.error("Step failed", exc_info=error)
        return _record_failure(attempt, unexpected(error, "The gateway"))
    with attempt.lease.held() as (session, row):
        _keep_warnings(attempt, row)
        row.trace += attempt.trace
        row.attempts, row.activity = 0, "Waiting"
        release(row)
        outcome(session, row)
    return "done"


def _next_step(attempt: Attempt[Any]) -> Outcome[Any]:
    job: Job = attempt.job
    if job.attempts > attempt.gateway.settings.max_attempts:
        raise SmallAreaError("The gateway stopped while it was working on this.", Kind.UNAVAILABLE)
    if isinstance(job, StudyRow):
        return extract_study(attempt) if job.state == "C" else analyse_study(attempt)
    return export_study(attempt) if isinstance(job, ExportRow) else load_dataset(attempt)


def _record_failure(attempt: Attempt[Any], error: SmallAreaError) -> str:
    most = attempt.gateway.settings.max_attempts
    with attempt.lease.held() as (_, row):
        if attempt.abandoned.is_set():
            # This gateway is shutting down, which is no fault of the job's.
            row.attempts, row.activity = row.attempts - 1, "Waiting"
            release(row)
            return "released"
        row.trace += attempt.trace + textwrap.indent(error.trace or logs.stack(error), "  ") + "\n"
        if error.kind is Kind.UNAVAILABLE and row.attempts < most:
            row.activity = f"{error.message} Trying again."
            release(row, min(2.0 ** (row.attempts - 1), _LONGEST_PAUSE_SECONDS))
            return "retried"
        tried = f" Gave up after {most} attempts." if error.kind is Kind.UNAVAILABLE else ""
        _keep_warnings(attempt, row)
        release(row)
        row.finish((error.message + tried).replace("\x00", ""))
        return "failed"


def _keep_warnings(attempt: Attempt[Any], row: Job) -> None:
    row.warnings = _capped([*row.warnings, *attempt.warnings])
    if isinstance(row, StudyRow):
        row.open_warnings = _capped([*row.open_warnings, *attempt.open_warnings])


def _capped(warnings: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(warnings))
    if len(distinct) <= _MOST_WARNINGS:
        return distinct
    return [*distinct[:_MOST_WARNINGS], f"{len(distinct) - _MOST_WARNINGS:,} more are not shown."]
