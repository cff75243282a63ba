"""Claims jobs while there is room for them, and keeps their leases alive."""

import logging
import threading
import time
from collections import deque
from typing import Any

from smallarea_common.errors import SmallAreaError
from smallarea_gateway.db.tables import JOBS
from smallarea_gateway.gateway import Gateway
from smallarea_gateway.leases import LeaseLostError, claim
from smallarea_gateway.runner import run
from smallarea_gateway.steps.attempt import Attempt
from smallarea_gateway.sweep import sweep

_log = logging.getLogger("smallarea.gateway")
_TICK_SECONDS = 0.25
_SWEEP_SECONDS = 600


class Dispatcher:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._tables = deque(JOBS)
        self._running: dict[Attempt[Any], threading.Thread] = {}
        self._stopping = threading.Event()
        self._dispatching = threading.Thread(target=self._dispatch, name="dispatcher", daemon=True)
        # Apart from the dispatcher, so that a slow store cannot cost a job its lease.
        self._sweeping = threading.Thread(target=self._sweep, name="sweep", daemon=True)

    def start(self) -> None:
        self._dispatching.start()
        self._sweeping.start()

    def stop(self) -> None:
        """Puts running jobs back, for the next gateway to take up at once."""
        self._stopping.set()
        self._gateway.work_waiting.set()
        self._dispatching.join()
        running = self._running.copy()
        for attempt in running:
            attempt.abandon()
        for thread in (*running.values(), self._sweeping):
            thread.join()

    def _dispatch(self) -> None:
        renewed = time.monotonic()
        while not self._stopping.is_set():
            self._gateway.work_waiting.clear()
            try:
                self._claim()
                if time.monotonic() - renewed >= _TICK_SECONDS:
                    renewed = time.monotonic()
                    self._renew()
            except Exception as error:
                _log.warning("Could not claim or renew jobs", exc_info=error)
                self._stopping.wait(1)
            self._gateway.work_waiting.wait(_TICK_SECONDS)

    def _claim(self) -> None:
        settings = self._gateway.settings
        empty = 0
        while len(self._running) < settings.concurrent_jobs and empty < len(self._tables):
            # Taking each kind in turn keeps a queue of studies from starving loads and exports.
            self._tables.rotate()
            database, table = self._gateway.database, self._tables[0]
            lease = claim(database, table, settings.lease_seconds, settings.running_per_user)
            empty = 0 if lease else empty + 1
            if lease:
                attempt = Attempt(self._gateway, lease)
                thread = threading.Thread(target=self._run, args=(attempt,), daemon=True)
                self._running[attempt] = thread
                thread.start()

    def _run(self, attempt: Attempt[Any]) -> None:
        try:
            run(attempt)
        except Exception as error:
            _log.error("Could not record a step", exc_info=error)
        finally:
            del self._running[attempt]
            self._gateway.work_waiting.set()

    def _renew(self) -> None:
        for attempt in self._running.copy():
            try:
                attempt.lease.renew(*attempt.latest)
            except LeaseLostError:
                attempt.abandon()

    def _sweep(self) -> None:
        while True:
            try:
                sweep(self._gateway)
            except SmallAreaError as error:
                _log.warning("Could not sweep", exc_info=error)
            if self._stopping.wait(_SWEEP_SECONDS):
                return
