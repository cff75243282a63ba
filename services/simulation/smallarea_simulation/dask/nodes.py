"""Dask's scheduler and workers as a cluster runs them: mutual TLS, no pages, quiet logs."""

import asyncio
import logging
import threading
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import dask
from distributed import Status
from distributed.comm.addressing import unparse_host_port

from smallarea_common.errors import SmallAreaError
from smallarea_common.runtime.settings import Settings, require
from smallarea_common.runtime.tls import open_tls
from smallarea_simulation.dask.clients import QUIET, THREADS, BareScheduler, BareWorker
from smallarea_simulation.dask.tls import MutualTls, check_scheme

_log = logging.getLogger("smallarea.dask")
_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_ANSWER_SECONDS = 3
_HAND_OVER_SECONDS = 15
_RENEW_SECONDS = 60


@dataclass(frozen=True)
class Node:
    address: str
    ready: Callable[[], bool]


@contextmanager
def scheduler(settings: Settings) -> Iterator[Node]:
    options = _options(settings)

    async def start() -> BareScheduler:
        node = BareScheduler(**options)
        await node
        return node

    with _event_loop(options["security"]) as loop:
        try:
            node = loop.run(start())
        except (OSError, RuntimeError):
            place = unparse_host_port(settings.host, settings.port)
            raise SmallAreaError(f"Cannot listen on {place}. Is it in use?") from None
        try:
            yield Node(node.address, lambda: node.status == Status.running and loop.answers())
        finally:
            loop.run(node.close())


@contextmanager
def worker(settings: Settings) -> Iterator[Node]:
    """Ready only while it has a scheduler."""
    address = require(settings.dask_scheduler, "dask_scheduler", "the scheduler's address")
    options = _options(settings)
    check_scheme(address, open_tls(settings))
    # With no memory limit, Dask never spills records to disk. Tasks bound their own memory.
    member = _Member(address, options | {"nthreads": THREADS})
    with _event_loop(options["security"]) as loop:
        staying = asyncio.run_coroutine_threadsafe(member.stay(), loop.loop)
        try:
            own = f"{options['protocol']}://{unparse_host_port(settings.host, settings.port)}"
            yield Node(own, lambda: member.joined() and loop.answers())
        finally:
            staying.cancel()
            loop.run(member.leave())


class _Member:
    """A Dask worker ends when its scheduler does. This starts another, with the kernels kept."""

    def __init__(self, address: str, options: dict[str, Any]) -> None:
        self._address = address
        self._options = options
        self._worker: BareWorker | None = None

    def joined(self) -> bool:
        return self._worker is not None and self._worker.status == Status.running

    async def stay(self) -> None:
        while True:
            try:
                self._worker = BareWorker(self._address, memory_limit=0, **self._options)
                await self._worker
                _log.info("Joined the scheduler")
                await self._worker.finished()  # type: ignore[no-untyped-call]
                _log.warning("Lost the scheduler")
            except Exception as error:
                _log.warning("Could not join the scheduler", exc_info=error)
            await asyncio.sleep(1)

    async def leave(self) -> None:
        """Says goodbye first, or the scheduler would blame the running tasks for a death."""
        if self._worker is not None and self.joined():
            with suppress(OSError):
                await asyncio.wait_for(self._worker.close_gracefully(), _HAND_OVER_SECONDS)


def _options(settings: Settings) -> dict[str, Any]:
    tls = open_tls(settings)
    if tls is None and settings.host not in _LOOPBACK:
        raise SmallAreaError(
            f"Whoever reaches Dask can run code on it. Set SMALLAREA_TLS_FOLDER to listen on "
            f"{settings.host}, or leave SMALLAREA_HOST at 127.0.0.1."
        )
    dask.config.set(QUIET)
    logging.getLogger("distributed").setLevel(logging.WARNING)
    return {
        "protocol": "tls" if tls else "tcp",
        "security": MutualTls(tls) if tls else None,
        "host": f"[{settings.host}]" if ":" in settings.host else settings.host,
        "port": settings.port,
        "dashboard": False,
    }


@dataclass(frozen=True)
class _Loop:
    loop: asyncio.AbstractEventLoop

    def run(self, work: Coroutine[Any, Any, Any], seconds: float | None = None) -> Any:
        return asyncio.run_coroutine_threadsafe(work, self.loop).result(seconds)

    def answers(self) -> bool:
        try:
            self.run(asyncio.sleep(0), _ANSWER_SECONDS)
        except TimeoutError:
            return False
        return True


@contextmanager
def _event_loop(security: MutualTls | None) -> Iterator[_Loop]:
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="dask", daemon=True)
    thread.start()

    def renew() -> None:
        loop.call_later(_RENEW_SECONDS, renew)
        if security is not None:
            try:
                security.renew()
            except OSError as error:
                _log.warning("Could not read the certificate", exc_info=error)

    loop.call_soon_threadsafe(renew)
    try:
        yield _Loop(loop)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
