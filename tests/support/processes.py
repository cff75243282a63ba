"""Real server processes on loopback, which a test can kill and start again."""

import itertools
import json
import os
import random
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

# Below the ports that the system hands to outgoing connections, one of which could otherwise
# take a server's port before it starts or while it is down.
_PORTS = itertools.cycle(random.Random().sample(range(15_000, 32_000), 17_000))


def free_port():
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    return None


def until(check, seconds=120, what="the condition"):
    """The first true value that `check` gives."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    """Everything that it prints, over all its starts, is in `output`."""

    def __init__(self, command, log, port=None, env=None):
        self.command = [str(word) for word in command]
        self.port = port
        self.env = {name: str(value) for name, value in (env or {}).items()}
        self._log = log
        self._process = None

    def start(self):
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                self.command, env=os.environ | self.env, stdout=log, stderr=log
            )
        return self

    def ready(self):
        def up():
            assert self._process.poll() is None, self.output
            return listening(self.port)

        until(up, what=f"port {self.port}")
        return self

    @property
    def output(self):
        return self._log.read_text()

    @property
    def running(self):
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self):
        return self._process.pid

    def logged(self, message, **fields):
        """The entries of its JSON log with that message and those fields."""
        wanted = ({"message": message} | fields).items()
        lines = self.output.split("\n")[:-1]
        entries = (json.loads(line) for line in lines if line.startswith('{"time"'))
        return [entry for entry in entries if wanted <= entry.items()]

    @contextmanager
    def frozen(self):
        """It keeps its connections open and does nothing, as in a paused virtual machine."""
        self.signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.signal(signal.SIGCONT)

    def stop(self):
        """Ask it to stop, and return its exit status."""
        self._process.terminate()
        return self._process.wait(60)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def signal(self, number):
        self._process.send_signal(number)


def smallarea_process(*arguments, log, port, env):
    return Process([sys.executable, "-m", "smallarea", *arguments, "--port", port], log, port, env)
