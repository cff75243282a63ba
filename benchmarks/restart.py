"""Kills `smallarea serve` with a scan in state E, on a busy machine, and starts it again.

A round passes if the scan then ends in S with the clusters of an undisturbed run, a disease map
submitted at the restart does too, and the server has logged no error.

    python benchmarks/restart.py [ROUNDS]
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
from serving import COMMAND

import smallarea
from smallarea._demo.country import write_country


@contextmanager
def killed_afterwards(command: list[object], **options: object) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(home: Path, log: Path) -> Iterator[smallarea.Client]:
    # A short lease has run out by the restart, so the scan resumes while the services warm up.
    settings = os.environ | {"SMALLAREA_HOME": str(home), "SMALLAREA_LEASE_SECONDS": "3"}
    serve = [COMMAND, "serve", "--port", "0"]
    with (
        log.open("wb") as errors,
        killed_afterwards(serve, env=settings, stdout=subprocess.PIPE, stderr=errors) as server,
    ):
        if not server.stdout.readline():
            sys.exit(log.read_text())
        with smallarea.connect(home=home) as client:
            yield client


def scan_in_state_e(client: smallarea.Client, study: Path) -> int:
    while True:
        scan = client.submit(study).id
        while (status := client.status(scan)).state == "C":
            time.sleep(0.01)
        if status.state == "E":
            return scan
        if status.state == "F":
            sys.exit(status.error)


def fault_in(client: smallarea.Client, expected: dict[int, pd.DataFrame], log: Path) -> str:
    for study, table in expected.items():
        try:
            if not client.results(client.wait(study).id).equals(table):
                return f"study {study} has other results"
        except smallarea.SmallAreaError as error:
            return error.message
    logged = log.read_text()
    return logged if '"stack"' in logged or "Traceback" in logged else ""


def main(rounds: int) -> bool:
    warnings.simplefilter("ignore", smallarea.SmallAreaWarning)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as busy:
        home, log = Path(folder, "home"), Path(folder, "log")
        country = write_country(Path(folder, "country"), areas=60, years=2, vertices=8)
        scan, disease_map = country.studies["cluster_scan"], country.studies["disease_mapping"]
        with serving(home, log) as client:
            client.load(country.dataset)
            clusters, risks = (client.results(client.run(one).id) for one in (scan, disease_map))
            killed = scan_in_state_e(client, scan)
        busy.enter_context(killed_afterwards([sys.executable, "-c", "while True: pass"]))
        passed = 0
        for number in range(1, rounds + 1):
            with serving(home, log) as client:
                expected = {killed: clusters, client.submit(disease_map).id: risks}
                fault = fault_in(client, expected, log)
                passed += not fault
                load = os.getloadavg()[0]
                print(f"Round {number}, load {load:.1f}: {fault or 'passed'}", flush=True)
                killed = scan_in_state_e(client, scan)
    print(f"{passed} of {rounds} passed.")
    return passed != rounds


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 20))
