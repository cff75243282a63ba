"""Connections to Dask: to a scheduler elsewhere, or to a cluster inside this process."""

import atexit
import logging
import os
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, Scheduler, SpecCluster, Worker
from distributed.client import ClosedClientError
from distributed.comm.core import FatalCommClosedError
from distributed.comm.inproc import global_manager
from distributed.node import ServerNode

from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.runtime.import_lock import serialise_imports
from smallarea_common.runtime.tls import Tls
from smallarea_simulation.dask.tls import MutualTls, check_scheme

THREADS = min(CPU_COUNT, 16)
"""Each thread holds a batch of simulations, which is up to 250 MB for a nation."""
QUIET = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}

_starting = threading.Lock()
_process = os.getpid()

# A job is sent inside the graph on purpose: see Engine.run.
dask.config.set({"distributed.admin.large-graph-warning-threshold": "4GB"})


@contextmanager
def connected(address: str, wait_seconds: float, tls: Tls | None) -> Iterator[Client]:
    """A connection for one job, so that a restarted scheduler troubles no later one."""
    check_scheme(address, tls)
    security = MutualTls(tls) if tls else None
    try:
        client = Client(address, timeout=wait_seconds, set_as_default=False, security=security)
    except (ValueError, TypeError) as error:
        raise SmallAreaError(
            f"SMALLAREA_DASK_SCHEDULER is {quote(address)}, which Dask cannot use: {error}. "
            "An address looks like tcp://127.0.0.1:8786."
        ) from None
    except FatalCommClosedError:
        raise SmallAreaError(
            f"The Dask scheduler at {address} has a certificate that has expired, or is not from "
            "the authority in SMALLAREA_TLS_FOLDER.",
            Kind.UNAVAILABLE,
        ) from None
    except OSError:
        raise SmallAreaError(
            f"No Dask scheduler answered at {address} within {wait_seconds:g} seconds. "
            "Start it, or unset SMALLAREA_DASK_SCHEDULER to simulate in this process.",
            Kind.UNAVAILABLE,
        ) from None
    try:
        yield client
    except KilledWorker:
        raise SmallAreaError(
            "Several Dask workers died in turn on the same task. Give them more memory."
        ) from None
    except (OSError, CancelledError, ClosedClientError):
        raise SmallAreaError(
            f"The Dask scheduler at {address} was lost during the simulations. Run them again.",
            Kind.UNAVAILABLE,
        ) from None
    finally:
        client.close()


def in_process() -> Client:
    """The one cluster of this process, started on first use. It accepts no work from outside."""
    if os.getpid() != _process:
        raise SmallAreaError(
            "Simulations cannot run in a process forked after an earlier one, because Dask's "
            "threads do not survive a fork. Use threads, or multiprocessing's 'spawn' method."
        )
    with _starting:
        return _start()


class _NoPages(ServerNode):
    """Even with no dashboard, Dask serves status pages on the machine's outside address."""

    def start_http_server(self, *_: Any, **__: Any) -> None:
        ServerNode.start_http_server(self, [], "127.0.0.1:0")


class BareScheduler(_NoPages, Scheduler):
    pass


class BareWorker(_NoPages, Worker):
    pass


@cache
def _start() -> Client:
    # Also for the commands that start no service: the worker's threads import as they go.
    serialise_imports()
    # Dask names in-process endpoints after the outside address, and looks for a route to find it.
    global_manager._ip = global_manager._ip or "127.0.0.1"
    logging.getLogger("distributed").setLevel(logging.ERROR)
    common = {"protocol": "inproc", "dashboard": False}
    # The process's memory is not the worker's alone, so the worker must not pause on its account.
    worker = {"nthreads": THREADS, "memory_limit": 0}
    # A laptop that wakes from sleep has missed heartbeats, but has lost no worker.
    with dask.config.set({**QUIET, "distributed.scheduler.worker-ttl": None}):
        cluster = SpecCluster(
            scheduler={"cls": BareScheduler, "options": common},
            workers={0: {"cls": BareWorker, "options": common | worker}},
        )
        client = Client(cluster, set_as_default=False)
    atexit.register(cluster.close)
    atexit.register(client.close)
    return client
