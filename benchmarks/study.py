"""A study from submission to S on a running server, and how soon `--help` answers."""

import os
import subprocess
from functools import partial
from pathlib import Path

from measure import median_seconds, report
from serving import COMMAND, served

from smallarea._study_file import read_study

asking = partial(subprocess.run, [COMMAND, "--help"], stdout=subprocess.DEVNULL, check=True)
report("smallarea --help", median_seconds(asking, 9), target="0.3 s")

sahsuland = Path(os.environ["SMALLAREA_REFERENCE_DATA"], "sahsuland")
study = read_study(sahsuland / "studies/1002_lung_het.json").study.model_dump()
with served() as client:
    client.load(sahsuland / "dataset.toml")
    for name, smoothing, target in (("empirical Bayes", None, "1.5 s"), ("HET", "het", "3 s")):
        seconds = median_seconds(partial(client.run, study | {"smoothing": smoothing}), 7)
        report(f"Sahsuland study 1002, {name}", seconds, target=target)
