"""Sahsuland study 1002 and its exports on a running server, and how soon `--help` answers."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import median_seconds, report
from serving import COMMAND, Served, served

from smallarea._study_file import read_study

SAHSULAND = Path(os.environ["SMALLAREA_REFERENCE_DATA"], "sahsuland")


def measure(server: Served, folder: Path) -> None:
    def timed(name: str, work: Callable[[], object], repeats: int, target: str = "") -> None:
        start = time.perf_counter()
        seconds = median_seconds(work, repeats)
        report(name, seconds, megabytes=server.memory.peak(start), target=target)

    client = server.client
    client.load(SAHSULAND / "dataset.toml")
    study = read_study(SAHSULAND / "studies/1002_lung_het.json").study.model_dump()
    for name, smoothing, target in (("empirical Bayes", None, "1.5 s"), ("HET", "het", "3 s")):
        running = partial(client.run, study | {"smoothing": smoothing})
        timed(f"Sahsuland study 1002, {name}", running, 7, target)

    finished, archive = client.run(study).id, folder / "study.zip"
    timed("Its tables, map and report", partial(client.save, finished, folder), 3)
    for width in (2244, 7480):
        drawing = partial(client.map, finished, folder / "map.png", width=width)
        timed(f"A map {width:,} pixels wide", drawing, 3)
    timed("Its full ZIP", partial(client.export, finished, archive), 1, "15 s")
    print(f"The ZIP holds {archive.stat().st_size / 1e6:.0f} MB.")


def main() -> None:
    asking = partial(subprocess.run, [COMMAND, "--help"], stdout=subprocess.DEVNULL, check=True)
    report("smallarea --help", median_seconds(asking, 9), target="0.3 s")
    with served() as server, tempfile.TemporaryDirectory() as folder:
        measure(server, Path(folder))


if __name__ == "__main__":
    main()
