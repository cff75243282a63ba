"""A `smallarea serve` of a benchmark's own."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from measure import MemoryLog, memory_log

import smallarea
from smallarea._home import Home, RunningServer

COMMAND = Path(sys.executable).with_name("smallarea")


@dataclass(frozen=True)
class Served:
    client: smallarea.Client
    address: RunningServer
    home: Path
    memory: MemoryLog


@contextmanager
def served() -> Iterator[Served]:
    warnings.simplefilter("ignore", smallarea.SmallAreaWarning)
    with tempfile.TemporaryDirectory() as home:
        settings = os.environ | {"SMALLAREA_HOME": home, "SMALLAREA_LOG_LEVEL": "error"}
        serve = [COMMAND, "serve", "--port", "0"]
        with subprocess.Popen(serve, env=settings, stdout=subprocess.PIPE) as server:
            try:
                server.stdout.readline()
                with smallarea.connect(home=home) as client, memory_log(server.pid) as memory:
                    yield Served(client, Home(Path(home)).running_server(), Path(home), memory)
            finally:
                server.terminate()
