"""Claims jobs while there is room for them, and keeps their leases alive."""

import logging
import math
import threading
import time
from collections import deque
from typing import Any

from smallarea_common.runtime.disk import as_disk_full
from smallarea_gateway.db.tables import JOBS
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.jobs.leases import LeaseLostError, claim, tables_with_work
from smallarea_gateway.jobs.runner import run
from smallarea_gateway.jobs.sweep import sweep
from smallarea_gateway.steps.attempt import Attempt

_log = logging.getLogger("smallarea.gateway")
_LOOK_SECONDS = 0.5
_RENEW_SECONDS = 0.25
_SWEEP_SECONDS = 600


class Dispatcher:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._tables = deque(JOBS)
        self._running: dict[Attempt[Any], threading.Thread] = {}
        self._stopping = threading.Event()
        self._out_of_touch_at = -math.inf
        # A thread each, so that neither a slow claim nor a slow store can cost a job its lease.
        self._threads = [
            threading.Thread(target=work, name=work.__name__.strip("_"), daemon=True)
            for work in (self._dispatch, self._renew, self._sweep)
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Puts running jobs back, for the next gateway to take up at once."""
        self._stopping.set()
        self._gateway.work_waiting.set()
        self._threads[0].join()
        running = self._running.copy()
        for attempt in running:
            attempt.abandon()
        for thread in (*running.values(), *self._threads):
            thread.join()

    def _dispatch(self) -> None:
        settings, looked_at = self._gateway.settings, time.time()
        while True:
            self._gateway.work_waiting.clear()
            if self._stopping.is_set():
                return
            try:
                tables = tables_with_work(self._gateway.database)
                if time.time() - looked_at > settings.lease_seconds / 2 + _LOOK_SECONDS:
                    self._out_of_touch_at = time.time()
                looked_at = time.time()
                self._claim(tables)
            except Exception as error:
                _log.warning("Could not claim jobs", exc_info=error)
                if as_disk_full(error):
                    # The database can be read, but no lease can be renewed.
                    self._out_of_touch_at = time.time()
                self._stopping.wait(1)
            self._gateway.work_waiting.wait(_LOOK_SECONDS)

    def _claim(self, tables: set[str]) -> None:
        settings, database = self._gateway.settings, self._gateway.database
        # While the database was away nobody could renew, so a lease that ran out proves nothing.
        take_over = time.time() - self._out_of_touch_at > settings.lease_seconds
        while tables and len(self._running) < settings.concurrent_jobs:
            # Taking each kind in turn keeps a queue of studies from starving loads and exports.
            self._tables.rotate()
            table = self._tables[0]
            if table.__tablename__ not in tables:
                continue
            seconds, most = settings.lease_seconds, settings.running_per_user
            if lease := claim(database, table, seconds, most, take_over=take_over):
                self._start(Attempt(self._gateway, lease))
            else:
                tables.remove(table.__tablename__)

    def _start(self, attempt: Attempt[Any]) -> None:
        thread = threading.Thread(target=self._run, args=(attempt,), daemon=True)
        self._running[attempt] = thread
        try:
            thread.start()
        except RuntimeError:
            # Left there, its lease would be renewed for ever.
            del self._running[attempt]
            raise

    def _run(self, attempt: Attempt[Any]) -> None:
        try:
            run(attempt)
        except Exception as error:
            _log.error("Could not record a step", exc_info=error)
        finally:
            del self._running[attempt]
            self._gateway.work_waiting.set()

    def _renew(self) -> None:
        while not self._stopping.wait(_RENEW_SECONDS):
            failure = None
            for attempt in self._running.copy():
                try:
                    attempt.renew_if_due()
                except LeaseLostError:
                    attempt.abandon()
                except Exception as error:
                    failure = error
            if failure:
                _log.warning("Could not renew leases", exc_info=failure)
                self._stopping.wait(1)

    def _sweep(self) -> None:
        while True:
            try:
                sweep(self._gateway)
            except Exception as error:
                _log.warning("Could not sweep", exc_info=error)
            if self._stopping.wait(_SWEEP_SECONDS):
                return
