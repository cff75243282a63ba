"""A `smallarea serve` of a benchmark's own."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import smallarea

COMMAND = Path(sys.executable).with_name("smallarea")


@contextmanager
def served() -> Iterator[smallarea.Client]:
    warnings.simplefilter("ignore", smallarea.SmallAreaWarning)
    with tempfile.TemporaryDirectory() as home:
        settings = os.environ | {"SMALLAREA_HOME": home, "SMALLAREA_LOG_LEVEL": "error"}
        serve = [COMMAND, "serve", "--port", "0"]
        with subprocess.Popen(serve, env=settings, stdout=subprocess.PIPE) as server:
            try:
                server.stdout.readline()
                with smallarea.connect(home=home) as client:
                    yield client
            finally:
                server.terminate()
